// A marks file has one record for each granule. Integers are little-endian u64, and a position is two of them.
//   .mrk    a position
//   .mrk2   a position, then the granule's rows
//   .mrk3   a position for each column, then the rows
//   .mrk4   a position for each stream of each column, then the rows
// With a `c` in the extension, the same bytes are in frames. A last record of 0 rows, the final mark, may follow.

import { ByteWriter, CorruptDataError, firstIndexWhere, MergeTreeError, requireBytes } from '@mt/bytes';
import { type CodecOptions, compress, decompress, type FrameRange, type Position } from '@mt/codec';

export const MARK_EXTENSIONS = ['mrk', 'mrk2', 'mrk3', 'mrk4', 'cmrk', 'cmrk2', 'cmrk3', 'cmrk4'] as const;

export type MarkExtension = (typeof MARK_EXTENSIONS)[number];

/** The content of a marks file, as plain data. */
export interface Marks {
  /** The number of records, counting a final mark. */
  readonly markCount: number;
  /** Positions in one record. */
  readonly streamCount: number;
  /** Record by record, then stream by stream: a frame offset and an inner offset. */
  readonly offsets: Float64Array;
  /** The rows of each record. Absent for `.mrk` and `.cmrk`, whose granules have a size that only the table knows. */
  readonly rowCounts?: Float64Array;
}

export interface Mark {
  readonly positions: readonly Position[];
  readonly rowCount: number;
}

const FIELD_BYTES = 8;
// ClickHouse's marks_compression_codec and marks_compress_block_size.
const DEFAULT_CODEC = 'ZSTD(3)';
const DEFAULT_FRAME_BYTES = 65536;

function requireExtension(extension: MarkExtension): void {
  if (MARK_EXTENSIONS.includes(extension)) return;
  const message = `The extension of a marks file is one of ${MARK_EXTENSIONS.join(', ')}; found '${extension}'`;
  throw new MergeTreeError('BAD_ARGUMENTS', message);
}

function isCompressed(extension: MarkExtension): boolean {
  return extension.startsWith('c');
}

export function hasRowCounts(extension: MarkExtension): boolean {
  return !extension.endsWith('mrk');
}

export interface DecodeMarksOptions extends CodecOptions {
  /** Positions in one record: more than 1 only for the data of a Compact part. */
  readonly streamCount?: number;
  /** Names the file in errors. */
  readonly file?: string;
}

/** From each record, `count` fields from the `first` on. A `ByteReader` would cost a call for each, which a cold start feels. */
function readFields(records: DataView, first: number, count: number, recordBytes: number): Float64Array {
  const values = new Float64Array((records.byteLength / recordBytes) * count);
  for (let start = first * FIELD_BYTES, filled = 0; filled < values.length; start += recordBytes) {
    for (let at = start; at < start + count * FIELD_BYTES; at += FIELD_BYTES)
      values[filled++] = records.getUint32(at, true) + records.getUint32(at + 4, true) * 2 ** 32;
  }
  return values;
}

export async function decodeMarks(
  bytes: Uint8Array,
  extension: MarkExtension,
  options: DecodeMarksOptions = {},
): Promise<Marks> {
  const { streamCount = 1, file = `.${extension} file` } = options;
  requireExtension(extension);
  requireBytes(bytes, file);
  const records = isCompressed(extension) ? await decompress(bytes, { ...options, file }) : bytes;
  const recordBytes = (2 * streamCount + Number(hasRowCounts(extension))) * FIELD_BYTES;
  const markCount = records.length / recordBytes;
  if (!Number.isInteger(markCount)) {
    const expected = `a multiple of ${recordBytes} bytes`;
    throw new CorruptDataError({ file, what: 'size of the marks', expected, found: `${records.length}` });
  }
  const fields = new DataView(records.buffer, records.byteOffset, records.length);
  const offsets = readFields(fields, 0, 2 * streamCount, recordBytes);
  const rowCounts = hasRowCounts(extension) ? readFields(fields, 2 * streamCount, 1, recordBytes) : undefined;
  return { markCount, streamCount, offsets, rowCounts };
}

/** The records of a marks file, before any compression. */
export function markRecords(marks: readonly Mark[], extension: MarkExtension): Uint8Array {
  const writer = new ByteWriter();
  for (const { positions, rowCount } of marks) {
    if (positions.length !== marks[0].positions.length) {
      throw new MergeTreeError('BAD_ARGUMENTS', 'Every mark of a file must have the same number of positions');
    }
    for (const { frameOffset, innerOffset } of positions) {
      writer.uint64(frameOffset);
      writer.uint64(innerOffset);
    }
    if (hasRowCounts(extension)) writer.uint64(rowCount);
  }
  return writer.written();
}

export async function encodeMarks(marks: readonly Mark[], extension: MarkExtension): Promise<Uint8Array> {
  requireExtension(extension);
  const records = markRecords(marks, extension);
  return isCompressed(extension) ? compress(records, DEFAULT_CODEC, { maxFrameBytes: DEFAULT_FRAME_BYTES }) : records;
}

/** The position of a stream at a mark. Past the last stream come those of the next mark. */
export function positionAt(marks: Marks, markIndex: number, streamIndex = 0): Position {
  const index = 2 * (markIndex * marks.streamCount + streamIndex);
  if (marks.offsets[index] === undefined) {
    throw new MergeTreeError('ARGUMENT_OUT_OF_BOUND', `There is no mark ${markIndex} among ${marks.markCount}`);
  }
  return { frameOffset: marks.offsets[index], innerOffset: marks.offsets[index + 1] };
}

/**
 * What to read of a data file of `fileBytes`, to get from one of its positions to a later one. Positions are numbered
 * through all records, so with one stream these are mark indexes. One past the last is the end of the file.
 */
export function frameRangeOf(marks: Marks, beginIndex: number, endIndex: number, fileBytes: number): FrameRange {
  const count = marks.markCount * marks.streamCount;
  const at = (index: number): Position =>
    index < count ? positionAt(marks, 0, index) : { frameOffset: fileBytes, innerOffset: 0 };
  const end = at(endIndex);
  const inLaterFrame = firstIndexWhere(endIndex, count, (index) => marks.offsets[2 * index] > end.frameOffset);
  return { begin: at(beginIndex), end, limitBytes: at(inLaterFrame).frameOffset };
}
