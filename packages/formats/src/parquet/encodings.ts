// The values of a page, as a column of strings or of raw bytes of a fixed width. Pages lie in the heap.
import { asBytes, ByteReader, notSupported } from '@mt/bytes';
import { type Column, columnFromValues, dictionaryColumn, fixedColumn, stringColumn, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { SchemaElement } from 'hyparquet';
import { badParquet, checkedCount, decoding } from './damage.js';

export const Encoding = {
  plain: 0,
  plainDictionary: 2,
  runs: 3,
  deltaIntegers: 5,
  deltaLengths: 6,
  deltaStrings: 7,
  runsDictionary: 8,
  splitBytes: 9,
} as const;

const MAX_FIXED_BYTES = 0xffffff;
const WIDTHS: Readonly<Record<string, number>> = { BOOLEAN: 1, INT32: 4, INT64: 8, INT96: 12, FLOAT: 4, DOUBLE: 8 };

/** Bytes in one value, or `undefined` for strings. */
function physicalWidth({ type, type_length: length }: SchemaElement): number | undefined {
  if (type === 'BYTE_ARRAY') return undefined;
  const width =
    type === 'FIXED_LEN_BYTE_ARRAY' ? checkedCount('a fixed length', length, MAX_FIXED_BYTES) : WIDTHS[type ?? ''];
  if (!width) throw badParquet('a column has no known type');
  return width;
}

/** Fills `target` from run-length and bit-packed runs. No value may be above `most`. */
export function decodeRuns(source: Uint8Array, bitWidth: number, target: Uint8Array | Uint32Array, most: number): void {
  const decode = kernels.decodeParquetRuns[target instanceof Uint8Array ? 'u8' : 'u32'];
  checkedCount('a bit width', bitWidth, target.BYTES_PER_ELEMENT * 8);
  const greatest = decode(source.byteOffset, source.length, bitWidth, target.length, target.byteOffset);
  if (greatest < 0) throw badParquet(`a page ends before its ${target.length} levels or indexes do`);
  if (target.length > 0) checkedCount('a level or an index', greatest, most);
}

function decodePlain(page: Uint8Array, element: SchemaElement, count: number, arena: Arena): Column {
  const width = physicalWidth(element);
  const reader = new ByteReader(page);
  if (element.type === 'BOOLEAN') {
    const bits = reader.bytes(Math.ceil(count / 8));
    const truths = arena.array(Uint8Array, count);
    kernels.unpackParquetBits.u8(bits.byteOffset, 1, count, truths.byteOffset);
    return fixedColumn(truths);
  }
  if (width) return fixedColumn(arena.copy(reader.bytes(count * width)), width);
  const offsets = arena.array(Uint32Array, checkedCount('the strings of a page', count, page.length) + 1);
  const bytes = arena.array(Uint8Array, page.length);
  const sizeBytes = kernels.decodeParquetStrings(
    page.byteOffset,
    page.length,
    count,
    offsets.byteOffset,
    bytes.byteOffset,
  );
  if (sizeBytes < 0) throw badParquet(`a page ends before its ${count} strings do`);
  return stringColumn(offsets, bytes.subarray(0, sizeBytes));
}

/** The first bytes of all the values, then all the second bytes, and so on. */
function joinSplitBytes(page: Uint8Array, width: number, count: number): Column {
  const source = new ByteReader(page).bytes(count * width);
  const bytes = new Uint8Array(source.length);
  for (let byte = 0; byte < width; byte++)
    for (let row = 0; row < count; row++) bytes[row * width + byte] = source[byte * count + row];
  return fixedColumn(bytes, width);
}

/** The library trusts these sizes, and would loop or allocate without end on bad ones. */
function checkDeltaHeader(page: Uint8Array, count: number): void {
  const reader = new ByteReader(page);
  const blockSize = checkedCount('the size of a delta block', reader.varint(), 2 ** 20);
  const miniblockCount = reader.varint();
  if (blockSize === 0 || !Number.isInteger(blockSize / miniblockCount / 8) || reader.varint() !== count)
    throw badParquet('the header of a delta page is not valid');
}

async function decodeDelta(
  page: Uint8Array,
  encoding: number,
  width: number | undefined,
  count: number,
): Promise<Column> {
  const { deltaBinaryUnpack } = await import('hyparquet/src/delta.js');
  const source = page.slice();
  const reader = { view: new DataView(source.buffer), offset: 0 };
  function readIntegers<Integers extends Int32Array | BigInt64Array>(integers: Integers): Integers {
    checkDeltaHeader(source.subarray(reader.offset), count);
    decoding('a delta page', () => deltaBinaryUnpack(reader, count, integers));
    return integers;
  }
  if (encoding === Encoding.deltaIntegers) {
    if (width !== 4 && width !== 8) throw badParquet('a delta page is not of integers');
    return fixedColumn(asBytes(readIntegers(width === 4 ? new Int32Array(count) : new BigInt64Array(count))), width);
  }
  const prefixSizes = encoding === Encoding.deltaStrings ? readIntegers(new Int32Array(count)) : undefined;
  const suffixSizes = readIntegers(new Int32Array(count));
  const suffixes = new ByteReader(source, reader.offset);
  let previous = new Uint8Array();
  const strings = Array.from(suffixSizes, (suffixSize, row) => {
    const prefix = previous.subarray(0, checkedCount('a shared prefix', prefixSizes?.[row] ?? 0, previous.length));
    const suffix = suffixes.bytes(suffixSize);
    previous = new Uint8Array(prefix.length + suffix.length);
    previous.set(prefix);
    previous.set(suffix, prefix.length);
    if (width && previous.length !== width) throw badParquet(`a value is not ${width} bytes long`);
    return previous;
  });
  const column = columnFromValues(types.String, strings);
  return width && column.kind === 'string' ? fixedColumn(column.bytes, width) : column;
}

export interface PageValues {
  readonly bytes: Uint8Array;
  readonly encoding: unknown;
  /** Those that are not NULL. */
  readonly count: number;
}

/** The result shares no memory with the page. */
export async function decodeValues(
  { bytes, encoding, count }: PageValues,
  element: SchemaElement,
  dictionary: Column | undefined,
  arena: Arena,
): Promise<Column> {
  const width = physicalWidth(element);
  if (encoding === Encoding.plain || count === 0) return decodePlain(bytes, element, count, arena);
  if (encoding === Encoding.plainDictionary || encoding === Encoding.runsDictionary) {
    if (!dictionary) throw badParquet('a page needs a dictionary, and none came before it');
    const indexes = arena.array(Uint32Array, count);
    decodeRuns(bytes.subarray(1), bytes[0], indexes, dictionary.length - 1);
    return dictionaryColumn(dictionary, indexes);
  }
  if (encoding === Encoding.runs && element.type === 'BOOLEAN') {
    const truths = arena.array(Uint8Array, count);
    decodeRuns(bytes.subarray(4), 1, truths, 1);
    return fixedColumn(truths);
  }
  if (encoding === Encoding.splitBytes && width) return joinSplitBytes(bytes, width, count);
  if (encoding === Encoding.deltaIntegers || encoding === Encoding.deltaLengths || encoding === Encoding.deltaStrings)
    return decodeDelta(bytes, encoding, width, count);
  throw notSupported(`The Parquet encoding ${Number(encoding)} of ${element.type}`);
}
