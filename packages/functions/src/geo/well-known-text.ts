// WKT, such as `POLYGON((0 0,0 1,1 1,0 0))`, of the OGC's Simple Feature Access.
import { BadValue } from '../define/formula.js';
import { type Coordinates, type Point, SHAPE_LEVELS, type Shape, type ShapeName } from './shapes.js';

const SIGNIFICANT_DIGITS = 6;
const TOKEN = /[(),]|[^\s(),]+/g;
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const MAX_SHOWN_CHARACTERS = 40;

/** A ring is written as a polygon with no holes. */
const keywordOf = (name: ShapeName): string => (name === 'Ring' ? 'POLYGON' : name.toUpperCase());

/** As C's `%g`, which is what ClickHouse writes. */
function numberText(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value > 0 ? 'inf' : '-inf';
  if (Object.is(value, -0)) return '-0';
  // Digits enough to tell an exact half, which goes to the even neighbour.
  const isHalfOverEven = /^-?\d\.\d{4}[02468]50*e/.test(value.toExponential(60));
  const rounded = isHalfOverEven
    ? value.toExponential(SIGNIFICANT_DIGITS).replace('5e', 'e')
    : value.toExponential(SIGNIFICANT_DIGITS - 1);
  const [digits, exponent] = rounded.split('e').map(Number);
  if (exponent >= -4 && exponent < SIGNIFICANT_DIGITS) return String(Number(rounded));
  return `${digits}e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

function closed(ring: readonly Point[]): readonly Point[] {
  const [first, last] = [ring[0], ring[ring.length - 1]];
  return ring.length > 1 && (first[0] !== last[0] || first[1] !== last[1]) ? [...ring, first] : ring;
}

function listText(coordinates: Coordinates, levels: number, closesRings: boolean): string {
  if (levels === 0) return (coordinates as Point).map(numberText).join(' ');
  const items = (levels === 1 && closesRings ? closed(coordinates as Point[]) : coordinates) as readonly Coordinates[];
  // A polygon with nothing in its outline is `()`.
  if (levels === 2 && closesRings && items.length === 1 && items[0].length === 0) return '()';
  return `(${items.map((item) => listText(item, levels - 1, closesRings)).join(',')})`;
}

export function writeWkt({ name, coordinates }: Shape): string {
  const text = listText(coordinates, SHAPE_LEVELS[name], name.endsWith('Polygon'));
  const needsBrackets = name === 'Point' || (name === 'Ring' && coordinates.length > 0);
  return keywordOf(name) + (needsBrackets ? `(${text})` : text);
}

class WktReader {
  readonly #tokens: readonly string[];
  #place = 0;

  constructor(text: string) {
    this.#tokens = text.match(TOKEN) ?? [];
  }

  shape(name: ShapeName): Coordinates {
    this.#expect(keywordOf(name));
    const coordinates = this.#body(name);
    if (this.#place < this.#tokens.length) throw this.#failure('the end');
    return coordinates;
  }

  #body(name: ShapeName): Coordinates {
    if (name === 'Point') {
      this.#expect('(');
      const point = this.#list(0);
      this.#expect(')');
      return point;
    }
    const list = this.#list(name === 'Ring' ? 2 : SHAPE_LEVELS[name]) as readonly Coordinates[];
    if (name === 'Polygon' && list.length === 0) return [[]];
    if (name !== 'Ring') return list;
    if (list.length > 1) throw new BadValue('a Ring has no holes', 'CANNOT_PARSE_TEXT');
    return list[0] ?? [];
  }

  #list(levels: number): Coordinates {
    if (levels === 0) return [this.#number(), this.#number()];
    const items: Coordinates[] = [];
    if (this.#accept('EMPTY')) return items;
    this.#expect('(');
    if (this.#accept(')')) return items;
    do items.push(this.#list(levels - 1));
    while (this.#accept(','));
    this.#expect(')');
    return items;
  }

  #number(): number {
    if (!NUMBER.test(this.#tokens[this.#place] ?? '')) throw this.#failure('a number');
    return Number(this.#tokens[this.#place++]);
  }

  #accept(token: string): boolean {
    const isNext = this.#tokens[this.#place]?.toUpperCase() === token;
    if (isNext) this.#place++;
    return isNext;
  }

  #expect(token: string): void {
    if (!this.#accept(token)) throw this.#failure(token);
  }

  #failure(expected: string): BadValue {
    const found = this.#tokens[this.#place]?.slice(0, MAX_SHOWN_CHARACTERS) ?? 'the end';
    return new BadValue(
      `at token ${this.#place + 1} of the WKT, expected ${expected}, found ${found}`,
      'CANNOT_PARSE_TEXT',
    );
  }
}

/** Without a `name`, the text says which shape it is. */
export function readWkt(text: string, name: ShapeName = shapeNamedIn(text)): Shape {
  return { name, coordinates: new WktReader(text).shape(name) };
}

function shapeNamedIn(text: string): ShapeName {
  const keyword = /[a-z]+/i.exec(text)?.[0].toUpperCase();
  const name = (Object.keys(SHAPE_LEVELS) as ShapeName[]).find(
    (each) => each !== 'Ring' && keywordOf(each) === keyword,
  );
  if (name) return name;
  throw new BadValue(`'${text.slice(0, MAX_SHOWN_CHARACTERS)}' is not the WKT of a point, of lines or of polygons`);
}
