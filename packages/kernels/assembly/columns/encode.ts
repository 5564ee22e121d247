// Writes columns row by row, as RowBinary. A piece is one column's share of each row:
//   with `nulls`    a flag byte, and nothing more for a NULL
//   with `counts`   a varint of `counts[row + 1] - counts[row]`
//   then the bytes  from `offsets[row]` to `offsets[row + 1]`, or `width` of them if there are no offsets
// An address of 0 means that the array is absent.
import { copyLoosely, get, set } from '../memory';

// encode-rows.ts in @mt/columns fills these in as five u32 values.
@unmanaged
class Piece {
  nulls: usize;
  counts: usize;
  offsets: usize;
  width: u32;
  bytes: usize;
}

@inline
function lengthAt(offsets: usize, row: usize): u32 {
  return get<u32>(offsets, row + 1) - get<u32>(offsets, row);
}

@inline
function fourLengthsAt(offsets: usize, row: usize): v128 {
  return i32x4.sub(v128.load(offsets + row * 4, 4), v128.load(offsets + row * 4));
}

/** Five bytes, less one for each group of seven high bits that is empty. A true comparison is -1. */
@inline
function varintSizes(values: v128): v128 {
  const zero = i32x4.splat(0);
  const short = i32x4.add(i32x4.eq(i32x4.shr_u(values, 7), zero), i32x4.eq(i32x4.shr_u(values, 14), zero));
  const long = i32x4.add(i32x4.eq(i32x4.shr_u(values, 21), zero), i32x4.eq(i32x4.shr_u(values, 28), zero));
  return i32x4.add(i32x4.splat(5), i32x4.add(short, long));
}

/** Adds the size of a piece to each row's u32 in `sizes`. @kernel */
export function measurePiece(nulls: usize, counts: usize, offsets: usize, width: u32, count: usize, sizes: usize): void {
  for (let row: usize = 0; row < count; row += 4) {
    let size = offsets ? fourLengthsAt(offsets, row) : i32x4.splat(width);
    if (counts) size = i32x4.add(size, varintSizes(fourLengthsAt(counts, row)));
    if (nulls) {
      const flags = i32x4.extend_low_i16x8_u(v128.load8x8_u(nulls + row));
      size = i32x4.add(v128.and(size, i32x4.eq(flags, i32x4.splat(0))), i32x4.splat(1));
    }
    v128.store(sizes + row * 4, i32x4.add(v128.load(sizes + row * 4), size));
  }
}

/** Replaces each size with the sum of those up to it, and gives the total, which may pass 32 bits. @kernel */
export function sizesToEnds(sizes: usize, count: usize): f64 {
  let total: u64 = 0;
  for (let row: usize = 0; row < count; row++) {
    total += get<u32>(sizes, row);
    set<u32>(sizes, row, <u32>total);
  }
  return <f64>total;
}

@inline
function writeLength(length: u32, target: usize): usize {
  for (; length >= 0x80; length >>= 7) store<u8>(target++, <u8>(length | 0x80));
  store<u8>(target, <u8>length);
  return target + 1;
}

@inline
function writePiece(piece: Piece, row: usize, target: usize): usize {
  if (piece.nulls) {
    const isNull = load<u8>(piece.nulls + row) != 0;
    store<u8>(target++, <u8>isNull);
    if (isNull) return target;
  }
  if (piece.counts) target = writeLength(lengthAt(piece.counts, row), target);
  const size = piece.offsets ? lengthAt(piece.offsets, row) : piece.width;
  copyLoosely(target, piece.bytes + (piece.offsets ? get<u32>(piece.offsets, row) : <u32>row * size), size);
  return target + size;
}

/** Writes the rows one after another, so that what a copy writes past its end is overwritten by the next. @kernel */
export function writeRows(pieces: usize, pieceCount: usize, count: usize, target: usize): void {
  const end = pieces + pieceCount * offsetof<Piece>();
  for (let row: usize = 0; row < count; row++) {
    for (let piece = pieces; piece < end; piece += offsetof<Piece>()) target = writePiece(changetype<Piece>(piece), row, target);
  }
}

/** Writes each value after a byte, as a Variant or a Dynamic has it. @kernel */
export function tagFixedValues(tag: u32, source: usize, width: usize, count: usize, offsets: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const at = row * (width + 1);
    store<u8>(target + at, tag);
    copyLoosely(target + at + 1, source + row * width, width);
    set<u32>(offsets, row, at);
  }
  set<u32>(offsets, count, count * (width + 1));
}

/** The same for strings. @kernel */
export function tagStrings(tag: u32, starts: usize, bytes: usize, haveLengths: bool, count: usize, offsets: usize, target: usize): void {
  let at = target;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    const size = lengthAt(starts, row);
    store<u8>(at++, tag);
    if (haveLengths) at = writeLength(size, at);
    copyLoosely(at, bytes + get<u32>(starts, row), size);
    at += size;
    set<u32>(offsets, row + 1, at - target);
  }
}
