// Escapes the texts of a whole column, and joins those of several.
//
// A table of escapes has 16 bytes, and then an entry for each ASCII byte:
//     0  u8[16]   for each low nibble, a bit for each high one with which it makes a byte that is escaped
//    16  u64[128] a size in the lowest byte, and up to seven bytes of text
import { copyLoosely, get, set } from '../memory';
import { byteAt, matches } from './characters';

const ENTRIES_OFFSET: usize = 16;
const NIBBLE_BITS = memory.data<u8>([1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0], 16);
/** It starts U+2028 and U+2029, which JSON escapes. */
const SEPARATOR_LEAD: u32 = 0xe2;

/** A bit for each of 16 bytes that may need an escape. `leads` has all bits set if the line separators do. */
@inline
function escapedBits(bytes: v128, table: v128, leads: v128): i32 {
  const nibble = i8x16.splat(15);
  const lows = i8x16.swizzle(table, v128.and(bytes, nibble));
  const highs = i8x16.swizzle(v128.load(NIBBLE_BITS), v128.and(i16x8.shr_u(bytes, 4), nibble));
  const found = v128.or(v128.and(lows, highs), v128.and(matches(bytes, SEPARATOR_LEAD), leads));
  return i8x16.bitmask(i8x16.eq(found, i8x16.splat(0))) ^ 0xffff;
}

/** At least as many as the escapes that some bytes need. @kernel */
export function countEscapes(bytes: usize, size: usize, escapes: usize, escapesSeparators: bool): f64 {
  const table = v128.load(escapes);
  const leads = i8x16.splat(-<i8>escapesSeparators);
  let total: u32 = 0;
  for (let at: usize = 0; at < size; at += 16) {
    const bits = escapedBits(v128.load(bytes + at), table, leads);
    total += popcnt(size - at < 16 ? bits & ((1 << <i32>(size - at)) - 1) : bits);
  }
  return <f64>total;
}

/** @kernel */
export function escapeStrings(
  offsets: usize,
  bytes: usize,
  count: usize,
  escapes: usize,
  escapesSeparators: bool,
  targetOffsets: usize,
  target: usize,
): void {
  const table = v128.load(escapes);
  const leads = i8x16.splat(-<i8>escapesSeparators);
  const end = bytes + get<u32>(offsets, count);
  let output = target;
  let copied = bytes;
  let row: usize = 0;
  for (let chunk = bytes; chunk < end; chunk += 16) {
    for (let bits = escapedBits(v128.load(chunk), table, leads); bits != 0; bits &= bits - 1) {
      const at = chunk + <usize>ctz(bits);
      if (at >= end) break;
      // The rows that start before this byte have moved by what the escapes so far have added.
      const growth = <u32>(output - target - (copied - bytes));
      for (; bytes + get<u32>(offsets, row) <= at; row++) set<u32>(targetOffsets, row, get<u32>(offsets, row) + growth);
      copyLoosely(output, copied, at - copied);
      output += at - copied;
      copied = at;
      if (byteAt(at) != SEPARATOR_LEAD) {
        const entry = load<u64>(escapes + <usize>byteAt(at) * 8, ENTRIES_OFFSET);
        store<u64>(output, entry >> 8);
        output += <usize>(entry & 0xff);
        copied++;
      } else if ((load<u16>(at + 1) & 0xfeff) == 0xa880 && at + 3 <= bytes + get<u32>(offsets, row)) {
        store<u64>(output, 0x38323032755c + (<u64>(byteAt(at + 2) & 1) << 40)); // \u2028
        output += 6;
        copied += 3;
      }
    }
  }
  const growth = <u32>(output - target - (copied - bytes));
  for (; row <= count; row++) set<u32>(targetOffsets, row, get<u32>(offsets, row) + growth);
  copyLoosely(output, copied, end - copied);
}

/** The size of the strings that `indexes` pick. @kernel */
export function measurePicked(offsets: usize, indexes: usize, count: usize): f64 {
  let total: u64 = 0;
  for (let row: usize = 0; row < count; row++) {
    const entry = offsets + <usize>get<u32>(indexes, row) * 4;
    total += load<u32>(entry, 4) - load<u32>(entry);
  }
  return <f64>total;
}

/** Most texts need one move, and a loop costs more than that does. */
@inline
function copyText(target: usize, source: usize, size: usize): void {
  v128.store(target, v128.load(source));
  if (size > 16) {
    v128.store(target, v128.load(source, 16), 16);
    v128.store(target, v128.load(source, 32), 32);
    v128.store(target, v128.load(source, 48), 48);
    if (size > 64) copyLoosely(target + 64, source + 64, size - 64);
  }
}

/** A text that is the same in every row, and then a string column. With `indexes`, its rows are picked by those. */
@unmanaged
class Step {
  text: usize;
  textSize: usize;
  offsets: usize;
  bytes: usize;
  indexes: usize;
}

/** Writes each row's steps end to end. The last step, which is not counted, has only its text. @kernel */
export function joinSteps(steps: usize, stepCount: usize, count: usize, offsets: usize, bytes: usize): void {
  const last = changetype<Step>(steps + stepCount * offsetof<Step>());
  let output = bytes;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    for (let at = steps; at < changetype<usize>(last); at += offsetof<Step>()) {
      const step = changetype<Step>(at);
      const textSize = step.textSize;
      const indexes = step.indexes;
      const entry = step.offsets + (indexes ? <usize>get<u32>(indexes, row) : row) * 4;
      const start = <usize>load<u32>(entry);
      const size = <usize>load<u32>(entry, 4) - start;
      copyText(output, step.text, textSize);
      output += textSize;
      copyText(output, step.bytes + start, size);
      output += size;
    }
    copyText(output, last.text, last.textSize);
    output += last.textSize;
    set<u32>(offsets, row + 1, <u32>(output - bytes));
  }
}

/**
 * Writes each list of items, whose texts each end in a separator. `marks` holds, end to end, the texts that open a list,
 * that close it, and that stand for an empty one. @kernel
 */
export function joinLists(
  listOffsets: usize,
  count: usize,
  itemOffsets: usize,
  itemBytes: usize,
  separatorSize: usize,
  marks: usize,
  openSize: usize,
  closeSize: usize,
  emptySize: usize,
  offsets: usize,
  bytes: usize,
): void {
  let output = bytes;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    const first = get<u32>(listOffsets, row);
    const next = get<u32>(listOffsets, row + 1);
    if (first == next) {
      copyLoosely(output, marks + openSize + closeSize, emptySize);
      output += emptySize;
    } else {
      const start = <usize>get<u32>(itemOffsets, first);
      const size = <usize>get<u32>(itemOffsets, next) - start - separatorSize;
      copyLoosely(output, marks, openSize);
      copyLoosely(output + openSize, itemBytes + start, size);
      copyLoosely(output + openSize + size, marks + openSize, closeSize);
      output += openSize + size + closeSize;
    }
    set<u32>(offsets, row + 1, <u32>(output - bytes));
  }
}
