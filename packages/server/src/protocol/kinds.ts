// ClickHouse sends a column as it holds it, which may be sparse or replicated. A byte gives the column's kind, and for a
// Tuple those of its elements follow. Then come the prefix, and the rows:
//   sparse      for each value a varint, the defaults before it; one with bit 62 set, for the defaults that are left;
//               then the values. The default is all zero bytes, the empty string, or NULL
//   replicated  varint rows, u8 width, an index of that width for each row; varint count, and that many values
// Defined by ClickHouse in src/DataTypes/Serializations/SerializationInfo.cpp, -Sparse.cpp and -Replicated.cpp.
import { type ByteReader, MergeTreeError, notSupported } from '@mt/bytes';
import {
  type Column,
  copyColumn,
  dictionaryColumn,
  type FixedColumn,
  flatBytes,
  integerType,
  isFixed,
  moveToHeap,
  sliceColumn,
  takeRows,
  tupleColumn,
} from '@mt/columns';
import { canBeSparse, type Layout, spreadSparse } from '@mt/columns/internal';
import { type InputWindow, readPieces, readPrefix } from '@mt/formats/internal/native';
import { withArena } from '@mt/kernels';

interface Kinds {
  readonly own: number;
  readonly elements: readonly Kinds[];
}

const KINDS = { dense: 0, sparse: 1, replicated: 4 };
const REFUSED_KINDS: Readonly<Record<number, string>> = { 2: 'Detached', 3: 'DetachedOverSparse', 5: 'Combination' };
const END_FLAG_BYTE = 0x40;
const INDEX_WIDTHS = [1, 2, 4, 8];
/** A few bytes of these kinds can stand for any number. */
const MAX_EXPANDED_BYTES = 2 ** 28;

const damaged = (problem: string): MergeTreeError => new MergeTreeError('INCORRECT_DATA', problem);

function checkExpansion(sizeBytes: number): void {
  if (sizeBytes > MAX_EXPANDED_BYTES)
    throw new MergeTreeError('LIMIT_EXCEEDED', `Once expanded, it is larger than ${MAX_EXPANDED_BYTES} bytes`);
}

function readKinds(reader: ByteReader, layout: Layout): Kinds {
  const own = reader.uint8();
  if (!Object.values(KINDS).includes(own)) throw notSupported(`The kind of serialization ${REFUSED_KINDS[own] ?? own}`);
  return { own, elements: layout.kind === 'tuple' ? layout.elements.map((each) => readKinds(reader, each)) : [] };
}

/** The rows that have a value. */
function readSparseRows(reader: ByteReader, rowCount: number): Uint32Array {
  const rows: number[] = [];
  for (let row = 0; row <= rowCount; rows.push(row++)) {
    // The flag is the whole of a ninth byte. Added to the count, it would leave a double none of its low bits.
    let byte = 0x80;
    for (let place = 0; place < 8 && byte >= 0x80; place++) {
      byte = reader.uint8();
      row += (byte & 0x7f) * 128 ** place;
    }
    if (byte < 0x80) continue;
    if (reader.uint8() === END_FLAG_BYTE && row === rowCount) return Uint32Array.from(rows);
    break;
  }
  throw damaged(`Its sparse index is not one of ${rowCount} rows`);
}

async function readSparse(input: InputWindow, layout: Layout, rowCount: number): Promise<Column> {
  const values = layout.kind === 'nullable' ? layout.values : layout;
  if (!canBeSparse(values.type)) throw damaged(`${layout.type.name} cannot be sparse`);
  const rows = await input.parse((reader) => readSparseRows(reader, rowCount));
  checkExpansion(rowCount * (isFixed(values.type) ? values.type.width : 4));
  const [column] = await readPieces(input, values, [rows.length]);
  const sparse = { kind: 'sparse', type: layout.type, index: { name: '' }, values } as const;
  return withArena((arena) =>
    copyColumn(spreadSparse(sparse, rowCount, arena.copy(rows), moveToHeap(column, arena), arena)),
  );
}

async function readReplicated(input: InputWindow, layout: Layout, kinds: Kinds, rowCount: number): Promise<Column> {
  const [statedRows, width] = await input.parse((reader) => [reader.varint(), reader.uint8()]);
  if (statedRows !== rowCount || !INDEX_WIDTHS.includes(width))
    throw damaged(`Expected ${rowCount} replicated rows, found ${statedRows} with indexes of ${width} bytes`);
  const type = integerType(false, width);
  const [stored] = await readPieces(input, { kind: 'fixed', type, data: { name: '' } }, [rowCount]);
  const valueCount = await input.parse((reader) => reader.varint());
  const numbers = (stored as FixedColumn<Uint32Array>).data;
  if (valueCount >= 2 ** 31 || numbers.some((index) => index >= valueCount))
    throw damaged(`The indexes of its replicated rows do not fit ${valueCount} values`);
  const indexes = Uint32Array.from(numbers, Number);
  const values = await readByKinds(input, layout, { ...kinds, own: KINDS.dense }, valueCount);
  checkExpansion(flatBytes(dictionaryColumn(values, indexes)));
  return withArena((arena) => copyColumn(takeRows(values, indexes, arena)));
}

async function readByKinds(input: InputWindow, layout: Layout, kinds: Kinds, rowCount: number): Promise<Column> {
  if (rowCount > 0 && kinds.own === KINDS.sparse) return readSparse(input, layout, rowCount);
  if (rowCount > 0 && kinds.own === KINDS.replicated) return readReplicated(input, layout, kinds, rowCount);
  if (layout.kind !== 'tuple') return (await readPieces(input, layout, [rowCount]))[0];
  const elements: Column[] = [];
  for (const [index, element] of layout.elements.entries())
    elements.push(await readByKinds(input, element, kinds.elements[index], rowCount));
  return tupleColumn(elements, rowCount);
}

/** Reads a column's kinds, prefix and rows, and gives a dense piece of each size. */
export async function readWithKinds(input: InputWindow, layout: Layout, sizes: readonly number[]): Promise<Column[]> {
  const rowCount = sizes.reduce((sum, size) => sum + size, 0);
  const kinds = await input.parse((reader) => readKinds(reader, layout));
  const whole = await readByKinds(input, rowCount > 0 ? await readPrefix(input, layout) : layout, kinds, rowCount);
  if (sizes.length === 1) return [whole];
  let end = 0;
  return sizes.map((size) => {
    end += size;
    return withArena((arena) => copyColumn(sliceColumn(whole, end - size, end, arena)));
  });
}
