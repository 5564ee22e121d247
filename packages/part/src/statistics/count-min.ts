// `countmin`: a u64 size, and then a sketch as Apache DataSketches stores it.
//   u8 2; u8 version, 1; u8 family, 18; u8 1 if it is empty; u32 0
//   u32 buckets; u8 rows; u16 hash of the seed; u8 0
//   unless it is empty: u64 count of values; u64 for each bucket of each row
import { asBytes, type ByteReader, ByteWriter, MergeTreeError } from '@mt/bytes';
import { type Column, type FixedColumn, flatten, type StringColumn } from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { COUNT_MIN_BUCKETS, COUNT_MIN_ROWS, kernels } from '@mt/kernels/internal';

export const COUNTER_COUNT: number = COUNT_MIN_ROWS * COUNT_MIN_BUCKETS;
const PREAMBLE = [2, 1, 18];
const HEADER_BYTES = 16;
/** Of the library's default seed, 9001. */
const SEED_HASH = 0x93cc;
/** The library draws them from that seed by C++'s default generator. These are libc++'s, which ClickHouse is built with. */
const SEEDS = BigUint64Array.of(
  0x2dff30ff0baccc82n,
  0x8a1aef7ce825e16en,
  0x87e09eedcf8e1ca1n,
  0x1c2bd789b02d88a3n,
  0x1086d22e32b51c08n,
  0xe13bbdb698854226n,
  0xfb33710cc8a6c01en,
);

/** `counters` lie in the heap, and `values` has no NULL. */
export function countValues(counters: BigUint64Array, values: Column, arena: Arena): void {
  const column = flatten(values, arena) as FixedColumn | StringColumn;
  const [bytes, offsets, width] =
    column.kind === 'fixed' ? [column.data, 0, column.width] : [column.bytes, arena.address(column.offsets), 0];
  kernels.addToCountMin(counters.byteOffset, arena.address(SEEDS), arena.address(bytes), offsets, width, column.length);
}

/** At least how often the one value of a column was counted, and seldom over a thousandth of all more. */
export function countOf(counters: Float64Array, value: Column): number {
  return withArena((arena) => {
    const marked = arena.zeros(BigUint64Array, COUNTER_COUNT);
    countValues(marked, value, arena);
    const words = new Uint32Array(marked.buffer, marked.byteOffset, 2 * COUNTER_COUNT);
    let least = Infinity;
    for (let word = words.indexOf(1); word >= 0; word = words.indexOf(1, word + 1))
      least = Math.min(least, counters[word / 2]);
    return least;
  });
}

export function encodeCountMin(counters: BigUint64Array, valueCount: number): Uint8Array {
  const writer = new ByteWriter();
  writer.uint64(HEADER_BYTES + (valueCount > 0 ? 8 + counters.byteLength : 0));
  writer.bytes(Uint8Array.of(...PREAMBLE, Number(valueCount === 0), 0, 0, 0, 0));
  writer.uint32(COUNT_MIN_BUCKETS);
  writer.uint8(COUNT_MIN_ROWS);
  writer.uint16(SEED_HASH);
  writer.uint8(0);
  if (valueCount === 0) return writer.written();
  writer.uint64(valueCount);
  writer.bytes(asBytes(counters));
  return writer.written();
}

export function readCountMin(reader: ByteReader): Float64Array {
  reader.size64();
  const [first, version, family, flags] = reader.bytes(8);
  const found = [first, version, family, reader.uint32(), reader.uint8(), reader.uint16(), reader.uint8()].join();
  const expected = [...PREAMBLE, COUNT_MIN_BUCKETS, COUNT_MIN_ROWS, SEED_HASH, 0].join();
  if (found !== expected)
    throw new MergeTreeError('INCORRECT_DATA', `A count-min sketch starts with ${found}, not ${expected}`);
  const counters = new Float64Array(COUNTER_COUNT);
  if (flags & 1) return counters;
  reader.size64();
  return counters.map(() => reader.size64());
}
