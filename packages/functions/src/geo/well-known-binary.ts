// WKB, of the OGC's Simple Feature Access:
//   u8   1 if the numbers are little-endian, and 0 if they are big-endian
//   u32  the shape's code
//   …    a point is two f64, and a list a u32 count and its items. Each item of a Multi- shape is a whole WKB
import { ByteWriter } from '@mt/bytes';
import { BadValue } from '../define/formula.js';
import { type Coordinates, type Point, SHAPE_LEVELS, type Shape, type ShapeName } from './shapes.js';

export const WKB_CODES: Partial<Record<ShapeName, number>> = {
  Point: 1,
  LineString: 2,
  Polygon: 3,
  MultiLineString: 5,
  MultiPolygon: 6,
};
const MEMBERS: Partial<Record<ShapeName, ShapeName>> = { MultiLineString: 'LineString', MultiPolygon: 'Polygon' };
const COUNT_BYTES = 4;

function writeList(writer: ByteWriter, coordinates: Coordinates, levels: number, member?: ShapeName): void {
  if (levels === 0) {
    for (const number of coordinates as Point) writer.float64(number);
    return;
  }
  writer.uint32(coordinates.length);
  for (const item of coordinates as readonly Coordinates[]) {
    if (member) writeShape(writer, { name: member, coordinates: item });
    else writeList(writer, item, levels - 1);
  }
}

function writeShape(writer: ByteWriter, { name, coordinates }: Shape): void {
  const code = WKB_CODES[name];
  if (code === undefined) throw new BadValue(`WKB has no ${name}`);
  writer.uint8(1);
  writer.uint32(code);
  writeList(writer, coordinates, SHAPE_LEVELS[name], MEMBERS[name]);
}

export function writeWkb(shape: Shape): Uint8Array {
  const writer = new ByteWriter(32);
  writeShape(writer, shape);
  return writer.written();
}

class WkbReader {
  offset = 0;
  readonly #view: DataView;
  #isLittleEndian = true;

  constructor(bytes: Uint8Array) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  shape(expected?: ShapeName): Shape {
    const order = this.#view.getUint8(this.#skip(1));
    if (order > 1) throw new BadValue(`a WKB begins with the byte 0 or 1, found ${order}`);
    this.#isLittleEndian = order === 1;
    const code = this.#uint32();
    const name = (Object.keys(WKB_CODES) as ShapeName[]).find((each) => WKB_CODES[each] === code);
    if (!name || (expected && name !== expected))
      throw new BadValue(
        `expected the WKB of ${expected ? `a ${expected}` : 'a point, of lines or of polygons'}, found the code ${code}`,
      );
    return { name, coordinates: this.#list(SHAPE_LEVELS[name], MEMBERS[name]) };
  }

  /** Each item takes some bytes, so a false count ends with them. */
  #list(levels: number, member?: ShapeName): Coordinates {
    if (levels === 0) return [this.#float64(), this.#float64()];
    const items: Coordinates[] = [];
    for (let left = this.#uint32(); left > 0; left--)
      items.push(member ? this.shape(member).coordinates : this.#list(levels - 1));
    return items;
  }

  #uint32(): number {
    return this.#view.getUint32(this.#skip(COUNT_BYTES), this.#isLittleEndian);
  }

  #float64(): number {
    return this.#view.getFloat64(this.#skip(8), this.#isLittleEndian);
  }

  #skip(sizeBytes: number): number {
    if (this.offset + sizeBytes > this.#view.byteLength)
      throw new BadValue(`the WKB ends early, at byte ${this.#view.byteLength}`, 'CANNOT_READ_ALL_DATA');
    this.offset += sizeBytes;
    return this.offset - sizeBytes;
  }
}

export function readWkb(bytes: Uint8Array, expected?: ShapeName): Shape {
  const reader = new WkbReader(bytes);
  const shape = reader.shape(expected);
  if (reader.offset < bytes.length) throw new BadValue(`the WKB goes on after its shape ends at byte ${reader.offset}`);
  return shape;
}
