// The forms in which a vector index holds its vectors, and the distances between two of one form.
import { get, set } from '../memory';

/** `code` is never stored: it is a quicker stand-in while a graph is built. @shared */
export const enum VectorForm { f64, f32, f16, bf16, i8, b1, code }

/** Less is nearer, so `dot` is the product negated. `l2` is squared. Bits have Hamming's distance whichever is named. @shared */
export const enum VectorDistance { l2, cosine, dot }

/** Why a vector cannot be stored. @shared */
export const enum VectorFault { none, notFinite, zero }

/** A code is an f64 scale, the f64 square of the vector's length, and an i16 for each number. @shared */
export const CODE_HEADER_BYTES: usize = 16;
/** The length of every code's i16s, so that the product of two fits an i32. */
const CODE_LENGTH: f64 = 32700;
/** A number whose code is below this has kept under 6 bits. */
const MIN_FINE_CODE: f64 = 32;
/** The processor sees by then that the rest is wanted too. */
const MAX_FETCHED_BYTES: usize = 1024;
const MAX_SQUARE: f64 = 1e32;

function toHalf(value: f32): u16 {
  const sign = (reinterpret<u32>(value) >> 16) & 0x8000;
  const size = abs(value);
  if (size >= 65520) return <u16>(sign | 0x7c00);
  if (size < 6.103515625e-5) return <u16>(sign | <u32>nearest(size * 16777216));
  const bits = reinterpret<u32>(size) - (112 << 23);
  return <u16>(sign | ((bits + 0xfff + ((bits >> 13) & 1)) >> 13));
}

/** Each lane has a half in its top 16 bits. */
@inline
function fromHalves(lanes: v128): v128 {
  const bits = i32x4.shr_u(v128.and(lanes, i32x4.splat(0x7fff0000)), 3);
  const size = f32x4.mul(bits, i32x4.splat(239 << 23));
  const infinite = v128.and(i32x4.gt_s(bits, i32x4.splat((31 << 23) - 1)), i32x4.splat(255 << 23));
  return v128.or(v128.or(size, infinite), v128.and(lanes, i32x4.splat(1 << 31)));
}

function quantizeOne<T>(form: VectorForm, source: usize, dimensions: usize, target: usize): VectorFault {
  let square: f64 = 0;
  for (let at: usize = 0; at < dimensions; at++) {
    const value = <f64>get<T>(source, at);
    if (!isFinite(value)) return VectorFault.notFinite;
    square += value * value;
  }
  if (form == VectorForm.i8 && square == 0) return VectorFault.zero;
  if (form == VectorForm.b1) memory.fill(target, 0, dimensions >> 3);
  const length = sqrt(square);
  for (let at: usize = 0; at < dimensions; at++) {
    const value = get<T>(source, at);
    if (form == VectorForm.bf16) set<u16>(target, at, <u16>((reinterpret<u32>(<f32>value) + 0x8000) >> 16));
    else if (form == VectorForm.f32) set<f32>(target, at, <f32>value);
    else if (form == VectorForm.f64) set<f64>(target, at, <f64>value);
    else if (form == VectorForm.f16) set<u16>(target, at, toHalf(<f32>value));
    else if (form == VectorForm.i8) set<i8>(target, at, <i8>((<f64>value * 127) / length));
    else if (value > 0) set<u8>(target, at >> 3, get<u8>(target, at >> 3) | <u8>((<u32>128) >> <u32>(at & 7)));
  }
  return VectorFault.none;
}

/** Converts vectors of floats that lie end to end. It stops at the first with a fault. @kernel T=float */
export function quantizeVectors<T>(
  form: VectorForm,
  source: usize,
  count: usize,
  dimensions: usize,
  target: usize,
  vectorBytes: usize,
): VectorFault {
  for (let row: usize = 0; row < count; row++) {
    const fault = quantizeOne<T>(form, source + row * dimensions * sizeof<T>(), dimensions, target + row * vectorBytes);
    if (fault != VectorFault.none) return fault;
  }
  return VectorFault.none;
}

@inline
function numberAt(form: VectorForm, vector: usize, at: usize): f64 {
  if (form == VectorForm.bf16) return reinterpret<f32>(<u32>get<u16>(vector, at) << 16);
  if (form == VectorForm.f32) return get<f32>(vector, at);
  if (form == VectorForm.f64) return get<f64>(vector, at);
  return f32x4.extract_lane(fromHalves(i32x4.splat(<u32>get<u16>(vector, at) << 16)), 0);
}

/**
 * Makes the codes of some stored vectors of floats, in zeroed memory. Gives how many numbers other than zero lost
 * most of their bits, being small beside the rest of their vector. @kernel
 */
export function encodeVectors(
  form: VectorForm,
  distance: VectorDistance,
  vectors: usize,
  vectorBytes: usize,
  count: usize,
  dimensions: usize,
  codes: usize,
  codeBytes: usize,
): f64 {
  let coarseCount: u64 = 0;
  for (let row: usize = 0; row < count; row++, vectors += vectorBytes, codes += codeBytes) {
    let square: f64 = 0;
    for (let at: usize = 0; at < dimensions; at++) square += numberAt(form, vectors, at) * numberAt(form, vectors, at);
    const factor = square > 0 ? CODE_LENGTH / sqrt(square) : 0;
    let codeSquare: f64 = 0;
    for (let at: usize = 0; at < dimensions; at++) {
      const scaled = numberAt(form, vectors, at) * factor;
      const code = nearest(scaled);
      coarseCount += <u64>(<u32>(scaled != 0) & <u32>(abs(code) < MIN_FINE_CODE));
      codeSquare += code * code;
      set<i16>(codes + CODE_HEADER_BYTES, at, <i16>code);
    }
    const scale = distance == VectorDistance.cosine ? 1 / sqrt(codeSquare) : factor > 0 ? 1 / factor : 0;
    store<f64>(codes, scale);
    store<f64>(codes, scale * scale * codeSquare, 8);
  }
  return <f64>coarseCount;
}

@inline
function sumOfLanes(form: VectorForm, lanes: v128): f64 {
  if (form == VectorForm.f64) return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
  const swapped = v128.shuffle<u64>(lanes, lanes, 1, 0);
  if (form >= VectorForm.i8) {
    const pairs = i32x4.add(lanes, swapped);
    return <f64>(i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1));
  }
  const pairs = f32x4.add(lanes, swapped);
  return <f64>(f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1));
}

/** Half of the numbers in 16 bytes, each in a lane twice as wide. */
@inline
function widened(form: VectorForm, bytes: v128, isSecond: bool): v128 {
  if (form == VectorForm.i8) return isSecond ? i16x8.extend_high_i8x16_s(bytes) : i16x8.extend_low_i8x16_s(bytes);
  const lanes = isSecond ? v128.and(bytes, i32x4.splat(0xffff0000)) : i32x4.shl(bytes, 16);
  return form == VectorForm.f16 ? fromHalves(lanes) : lanes;
}

@inline
function lanesProduct(form: VectorForm, isOfDifference: bool, left: v128, right: v128): v128 {
  if (isOfDifference) {
    if (form == VectorForm.i8) left = i16x8.sub(left, right);
    else left = form == VectorForm.f64 ? f64x2.sub(left, right) : f32x4.sub(left, right);
    right = left;
  }
  if (form == VectorForm.i8) return i32x4.dot_i16x8_s(left, right);
  return form == VectorForm.f64 ? f64x2.mul(left, right) : f32x4.mul(left, right);
}

@inline
function lanesSum(form: VectorForm, left: v128, right: v128): v128 {
  if (form >= VectorForm.i8) return i32x4.add(left, right);
  return form == VectorForm.f64 ? f64x2.add(left, right) : f32x4.add(left, right);
}

/** What 16 bytes of each vector add to a sum of products, or of squared differences. */
@inline
function term(form: VectorForm, isOfDifference: bool, left: v128, right: v128): v128 {
  if (form == VectorForm.b1)
    return i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(i8x16.popcnt(v128.xor(left, right))));
  if (form <= VectorForm.f32) return lanesProduct(form, isOfDifference, left, right);
  return lanesSum(
    form,
    lanesProduct(form, isOfDifference, widened(form, left, false), widened(form, right, false)),
    lanesProduct(form, isOfDifference, widened(form, left, true), widened(form, right, true)),
  );
}

/** `form` and `isOfDifference` are constants, so that each use keeps only its own arithmetic. */
@inline
function sumOver(form: VectorForm, isOfDifference: bool, left: usize, right: usize, sizeBytes: usize): f64 {
  let even = i32x4.splat(0);
  let odd = even;
  let at: usize = 0;
  for (; at + 32 <= sizeBytes; at += 32) {
    even = lanesSum(form, even, term(form, isOfDifference, v128.load(left + at), v128.load(right + at)));
    odd = lanesSum(form, odd, term(form, isOfDifference, v128.load(left + at, 16), v128.load(right + at, 16)));
  }
  for (; at < sizeBytes; at += 16) {
    const kept = i8x16.lt_s(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), i8x16.splat(<i8>min<usize>(sizeBytes - at, 16)));
    const last = term(form, isOfDifference, v128.and(v128.load(left + at), kept), v128.and(v128.load(right + at), kept));
    even = lanesSum(form, even, last);
  }
  return sumOfLanes(form, lanesSum(form, even, odd));
}

@inline
function sumInForm(form: VectorForm, isOfDifference: bool, left: usize, right: usize, sizeBytes: usize): f64 {
  if (form == VectorForm.bf16) return sumOver(VectorForm.bf16, isOfDifference, left, right, sizeBytes);
  if (form == VectorForm.f32) return sumOver(VectorForm.f32, isOfDifference, left, right, sizeBytes);
  if (form == VectorForm.f64) return sumOver(VectorForm.f64, isOfDifference, left, right, sizeBytes);
  if (form == VectorForm.f16) return sumOver(VectorForm.f16, isOfDifference, left, right, sizeBytes);
  return sumOver(VectorForm.i8, isOfDifference, left, right, sizeBytes);
}

function product(form: VectorForm, left: usize, right: usize, sizeBytes: usize): f64 {
  return sumInForm(form, false, left, right, sizeBytes);
}

function squaredDifference(form: VectorForm, left: usize, right: usize, sizeBytes: usize): f64 {
  if (form == VectorForm.b1) return sumOver(VectorForm.b1, true, left, right, sizeBytes);
  return sumInForm(form, true, left, right, sizeBytes);
}

/**
 * Writes an f64 for each of some stored vectors of floats: the square of its length. Says whether distances to them
 * fit an f32: that none is vast, or tiny without being zero. @kernel
 */
export function squareVectors(form: VectorForm, vectors: usize, vectorBytes: usize, count: usize, dimensions: usize, squares: usize): bool {
  for (let row: usize = 0; row < count; row++, vectors += vectorBytes) {
    const square = product(form, vectors, vectors, vectorBytes);
    set<f64>(squares, row, square);
    if (!(square < MAX_SQUARE)) return false;
    for (let at: usize = 0; square < 1 / MAX_SQUARE && at < dimensions; at++) if (numberAt(form, vectors, at) != 0) return false;
  }
  return true;
}

/** What has no distance, as a vector of zeros has no angle, is the farthest of all. */
@inline
function orFarthest(distance: f64): f32 {
  return distance == distance ? <f32>distance + 0 : Infinity;
}

@inline
function codeDistance(distance: VectorDistance, left: usize, right: usize, lanes: v128): f32 {
  const dot = load<f64>(left) * load<f64>(right) * sumOfLanes(VectorForm.code, lanes);
  if (distance == VectorDistance.l2) return orFarthest(load<f64>(left, 8) + load<f64>(right, 8) - 2 * dot);
  return orFarthest(distance == VectorDistance.cosine ? 1 - dot : -dot);
}

/** Four at a time: they share the loads of the target, and wait for memory together. */
function measureCodes(space: VectorSpace, target: usize, slots: usize, count: usize, distances: usize): void {
  const codes = space.vectors;
  const codeBytes = space.vectorBytes;
  const distance = space.distance;
  for (let place: usize = 0; place < count; place += 4) {
    const first = codes + get<u32>(slots, place) * codeBytes;
    const second = codes + get<u32>(slots, min(place + 1, count - 1)) * codeBytes;
    const third = codes + get<u32>(slots, min(place + 2, count - 1)) * codeBytes;
    const fourth = codes + get<u32>(slots, min(place + 3, count - 1)) * codeBytes;
    let firstSum = i32x4.splat(0);
    let secondSum = firstSum;
    let thirdSum = firstSum;
    let fourthSum = firstSum;
    for (let at = CODE_HEADER_BYTES; at < codeBytes; at += 32) {
      const low = v128.load(target + at);
      const high = v128.load(target + at, 16);
      firstSum = i32x4.add(firstSum, codeTerm(low, high, first + at));
      secondSum = i32x4.add(secondSum, codeTerm(low, high, second + at));
      thirdSum = i32x4.add(thirdSum, codeTerm(low, high, third + at));
      fourthSum = i32x4.add(fourthSum, codeTerm(low, high, fourth + at));
    }
    set<f32>(distances, place, codeDistance(distance, target, first, firstSum));
    set<f32>(distances, place + 1, codeDistance(distance, target, second, secondSum));
    set<f32>(distances, place + 2, codeDistance(distance, target, third, thirdSum));
    set<f32>(distances, place + 3, codeDistance(distance, target, fourth, fourthSum));
  }
}

@inline
function codeTerm(low: v128, high: v128, other: usize): v128 {
  return i32x4.add(i32x4.dot_i16x8_s(low, v128.load(other)), i32x4.dot_i16x8_s(high, v128.load(other, 16)));
}

/** Vectors of one form, end to end. A vector's number there is its slot. */
@unmanaged
export class VectorSpace {
  vectors: usize;
  vectorBytes: usize;
  form: VectorForm;
  distance: VectorDistance;
  /** What `squareVectors` gave, or 0. */
  squares: usize;
}

/** WebAssembly has no prefetch. Loads that nothing waits for do as well: all the vectors are then on their way at once. */
@inline
function fetchAhead(space: VectorSpace, slots: usize, count: usize, sink: usize): void {
  const sizeBytes = space.vectorBytes;
  let sum: u32 = 0;
  for (let place: usize = 0; place < count; place++) {
    const vector = space.vectors + get<u32>(slots, place) * sizeBytes;
    for (let at: usize = 0; at < min(sizeBytes, MAX_FETCHED_BYTES); at += 64) sum += load<u32>(vector + at);
  }
  store<u32>(sink, sum);
}

/** Writes an f32 for each slot, and up to three more: how far its vector is from `target`. */
export function measureSlots(space: VectorSpace, target: usize, slots: usize, count: usize, distances: usize): void {
  const form = space.form;
  if (form == VectorForm.code) {
    measureCodes(space, target, slots, count, distances);
    return;
  }
  const sizeBytes = space.vectorBytes;
  const kind = form == VectorForm.b1 ? VectorDistance.l2 : space.distance;
  fetchAhead(space, slots, count, distances);
  const targetSquare = kind == VectorDistance.cosine ? product(form, target, target, sizeBytes) : 0;
  for (let place: usize = 0; place < count; place++) {
    const vector = space.vectors + get<u32>(slots, place) * sizeBytes;
    let distance: f64;
    if (kind == VectorDistance.l2) distance = squaredDifference(form, target, vector, sizeBytes);
    else if (kind == VectorDistance.dot) distance = -product(form, target, vector, sizeBytes);
    else {
      const square = space.squares ? get<f64>(space.squares, get<u32>(slots, place)) : product(form, vector, vector, sizeBytes);
      const lengths = sqrt(targetSquare * square);
      distance = lengths > 0 && lengths < Infinity ? max(1 - product(form, target, vector, sizeBytes) / lengths, 0) : NaN;
    }
    set<f32>(distances, place, orFarthest(distance));
  }
}
