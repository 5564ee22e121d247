// MD5, SHA-1, SHA-256 and RIPEMD-160 of eight strings at a time, one in each 32-bit lane of two vectors. One digest
// cannot use vectors, since each of its steps waits for the last. SHA-512 has words of 64 bits, and goes one by one.
//
// `constants` are the first state, in eight words, and then those of the steps. The caller works them out.
import { Bytes, lengthOf, startOf } from '../bytes';
import { get, set } from '../memory';
import { Result } from '../scalar';

/** @shared */
export const enum Digest { md5, ripemd160, sha1, sha256 }

const LANES: usize = 8;
/** A word of the state or of a block, for all lanes. */
const WORD: usize = 32;
const STATE = memory.data(8 * 32, 16);
/** What a block made of the state. */
const NEXT = memory.data(8 * 32, 16);
const WORDS = memory.data(80 * 32, 16);
const BLOCKS = memory.data(8 * 64, 16);

@inline
function rotated(value: v128, bits: i32): v128 {
  return v128.or(i32x4.shl(value, bits), i32x4.shr_u(value, 32 - bits));
}

@inline
function add3(first: v128, second: v128, third: v128): v128 {
  return i32x4.add(i32x4.add(first, second), third);
}

@inline
function xor3(first: v128, second: v128, third: v128): v128 {
  return v128.xor(v128.xor(first, second), third);
}

@inline
function wordAt(words: usize, index: usize): v128 {
  return v128.load(words + index * WORD);
}

@inline
function swapped(words: v128): v128 {
  return i8x16.shuffle(words, words, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
}

/** Copies 64 bytes of a message from `offset`. After its end come a one bit and zeros. */
@inline
function copyBlock(data: usize, size: usize, offset: usize, target: usize): void {
  const source = data + min(offset, size);
  let left = i8x16.splat(offset > size ? -1 : <i8>min<usize>(size - offset, 64));
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (let at: usize = 0; at < 64; at += 16, left = i8x16.sub(left, i8x16.splat(16))) {
    v128.store(target + at, v128.or(v128.and(v128.load(source + at), i8x16.lt_s(places, left)), v128.and(i8x16.eq(places, left), i8x16.splat(-128))));
  }
}

/** Transposes four rows of four words. */
@inline
function transpose(source: usize, sourceStep: usize, target: usize, targetStep: usize, swaps: bool): void {
  const first = v128.load(source);
  const second = v128.load(source + sourceStep);
  const third = v128.load(source + sourceStep * 2);
  const fourth = v128.load(source + sourceStep * 3);
  const frontLow = i32x4.shuffle(first, second, 0, 4, 1, 5);
  const frontHigh = i32x4.shuffle(first, second, 2, 6, 3, 7);
  const backLow = i32x4.shuffle(third, fourth, 0, 4, 1, 5);
  const backHigh = i32x4.shuffle(third, fourth, 2, 6, 3, 7);
  v128.store(target, i64x2.shuffle(frontLow, backLow, 0, 2));
  v128.store(target + targetStep, i64x2.shuffle(frontLow, backLow, 1, 3));
  v128.store(target + targetStep * 2, i64x2.shuffle(frontHigh, backHigh, 0, 2));
  v128.store(target + targetStep * 3, i64x2.shuffle(frontHigh, backHigh, 1, 3));
  if (swaps) for (let row: usize = 0; row < 4; row++) v128.store(target + targetStep * row, swapped(v128.load(target + targetStep * row)));
}

@inline
function md5Step(round: usize, a: v128, b: v128, c: v128, d: v128, word: v128, bits: i32): v128 {
  const mixed = round == 0 ? v128.xor(d, v128.and(b, v128.xor(c, d))) : round == 1 ? v128.xor(c, v128.and(d, v128.xor(b, c))) : round == 2 ? xor3(c, d, b) : v128.xor(c, v128.or(b, v128.not(d)));
  return i32x4.add(b, rotated(add3(a, word, mixed), bits));
}

@inline
function md5Word(half: usize, constants: usize, step: usize, first: usize, stride: usize): v128 {
  return i32x4.add(wordAt(WORDS + half, (first + step * stride) & 15), v128.load32_splat(constants + step * 4));
}

/** Sixteen steps, on both vectors side by side, so that one's steps fill the other's waits. */
@inline
function md5Round(round: usize, constants: usize, first: usize, stride: usize, bits0: i32, bits1: i32, bits2: i32, bits3: i32): void {
  let a = v128.load(NEXT), b = v128.load(NEXT, 32), c = v128.load(NEXT, 64), d = v128.load(NEXT, 96);
  let e = v128.load(NEXT, 16), f = v128.load(NEXT, 48), g = v128.load(NEXT, 80), h = v128.load(NEXT, 112);
  for (let step = round * 16; step < round * 16 + 16; step += 4) {
    a = md5Step(round, a, b, c, d, md5Word(0, constants, step, first, stride), bits0);
    e = md5Step(round, e, f, g, h, md5Word(16, constants, step, first, stride), bits0);
    d = md5Step(round, d, a, b, c, md5Word(0, constants, step + 1, first, stride), bits1);
    h = md5Step(round, h, e, f, g, md5Word(16, constants, step + 1, first, stride), bits1);
    c = md5Step(round, c, d, a, b, md5Word(0, constants, step + 2, first, stride), bits2);
    g = md5Step(round, g, h, e, f, md5Word(16, constants, step + 2, first, stride), bits2);
    b = md5Step(round, b, c, d, a, md5Word(0, constants, step + 3, first, stride), bits3);
    f = md5Step(round, f, g, h, e, md5Word(16, constants, step + 3, first, stride), bits3);
  }
  v128.store(NEXT, a); v128.store(NEXT, b, 32); v128.store(NEXT, c, 64); v128.store(NEXT, d, 96);
  v128.store(NEXT, e, 16); v128.store(NEXT, f, 48); v128.store(NEXT, g, 80); v128.store(NEXT, h, 112);
}

function md5Block(constants: usize): void {
  for (let at: usize = 0; at < 4 * WORD; at += 16) v128.store(NEXT + at, v128.load(STATE + at));
  md5Round(0, constants, 0, 1, 7, 12, 17, 22);
  md5Round(1, constants, 1, 5, 5, 9, 14, 20);
  md5Round(2, constants, 5, 3, 4, 11, 16, 23);
  md5Round(3, constants, 0, 7, 6, 10, 15, 21);
  for (let at: usize = 0; at < 4 * WORD; at += 16) v128.store(NEXT + at, i32x4.add(v128.load(NEXT + at), v128.load(STATE + at)));
}

@inline
function addToState(half: usize, index: usize, value: v128): void {
  v128.store(NEXT + half + index * WORD, i32x4.add(wordAt(STATE + half, index), value));
}

function sha1Block(half: usize, constants: usize): void {
  const state = STATE + half;
  for (let at = WORDS + half; at < WORDS + 64 * WORD; at += WORD) {
    v128.store(at + 16 * WORD, rotated(v128.xor(xor3(wordAt(at, 0), wordAt(at, 2), wordAt(at, 8)), wordAt(at, 13)), 1));
  }
  let a = wordAt(state, 0), b = wordAt(state, 1), c = wordAt(state, 2), d = wordAt(state, 3), e = wordAt(state, 4);
  for (let round: usize = 0, at = WORDS + half; round < 4; round++) {
    const constant = v128.load32_splat(constants + round * 4);
    for (const end = at + 20 * WORD; at < end; at += WORD) {
      const mixed = round & 1 ? xor3(b, c, d) : round == 0 ? v128.bitselect(c, d, b) : v128.bitselect(d, b, v128.xor(b, c));
      const next = add3(add3(e, constant, v128.load(at)), mixed, rotated(a, 5));
      e = d; d = c; c = rotated(b, 30); b = a; a = next;
    }
  }
  addToState(half, 0, a); addToState(half, 1, b); addToState(half, 2, c); addToState(half, 3, d); addToState(half, 4, e);
}

function sha256Block(half: usize, constants: usize): void {
  const state = STATE + half;
  for (let at = WORDS + half; at < WORDS + 48 * WORD; at += WORD) {
    const early = wordAt(at, 1);
    const late = wordAt(at, 14);
    const spread = i32x4.add(xor3(rotated(early, 25), rotated(early, 14), i32x4.shr_u(early, 3)), xor3(rotated(late, 15), rotated(late, 13), i32x4.shr_u(late, 10)));
    v128.store(at + 16 * WORD, add3(wordAt(at, 0), wordAt(at, 9), spread));
  }
  let a = wordAt(state, 0), b = wordAt(state, 1), c = wordAt(state, 2), d = wordAt(state, 3);
  let e = wordAt(state, 4), f = wordAt(state, 5), g = wordAt(state, 6), h = wordAt(state, 7);
  for (let step: usize = 0; step < 64; step++) {
    const given = add3(h, v128.load32_splat(constants + step * 4), wordAt(WORDS + half, step));
    const sum = add3(given, v128.bitselect(f, g, e), xor3(rotated(e, 26), rotated(e, 21), rotated(e, 7)));
    const next = add3(sum, v128.bitselect(c, a, v128.xor(a, b)), xor3(rotated(a, 30), rotated(a, 19), rotated(a, 10)));
    h = g; g = f; f = e; e = i32x4.add(d, sum); d = c; c = b; b = a; a = next;
  }
  addToState(half, 0, a); addToState(half, 1, b); addToState(half, 2, c); addToState(half, 3, d);
  addToState(half, 4, e); addToState(half, 5, f); addToState(half, 6, g); addToState(half, 7, h);
}

/** One of the two lines of 80 steps. Each step has four constants: its mix, its word, its rotation and its addend. */
function ripemdLine(half: usize, steps: usize, target: usize): void {
  const state = STATE + half;
  let a = wordAt(state, 0), b = wordAt(state, 1), c = wordAt(state, 2), d = wordAt(state, 3), e = wordAt(state, 4);
  for (const end = steps + 80 * 16; steps < end; steps += 16) {
    const mix = get<u32>(steps, 0);
    const mixed = mix == 0 ? xor3(b, c, d) : mix == 1 ? v128.bitselect(c, d, b) : mix == 2 ? v128.xor(v128.or(b, v128.not(c)), d) : mix == 3 ? v128.bitselect(b, c, d) : v128.xor(b, v128.or(c, v128.not(d)));
    const sum = i32x4.add(add3(a, wordAt(WORDS + half, get<u32>(steps, 1)), v128.load32_splat(steps, 12)), mixed);
    const next = i32x4.add(rotated(sum, get<i32>(steps, 2)), e);
    a = e; e = d; d = rotated(c, 10); c = b; b = next;
  }
  v128.store(target, a); v128.store(target, b, 32); v128.store(target, c, 64); v128.store(target, d, 96); v128.store(target, e, 128);
}

function ripemdBlock(half: usize, constants: usize): void {
  const left = WORDS + 16 * WORD;
  const right = left + 5 * WORD;
  ripemdLine(half, constants, left);
  ripemdLine(half, constants + 80 * 16, right);
  for (let index: usize = 0; index < 5; index++) {
    v128.store(NEXT + half + index * WORD, add3(wordAt(STATE + half, (index + 1) % 5), wordAt(left, (index + 2) % 5), wordAt(right, (index + 3) % 5)));
  }
}

/** Fills `WORDS` with a block of each lane's message, and gives a bit for each lane that has such a block. */
function gatherBlock(offsets: usize, bytes: usize, laneCount: usize, offset: usize, isBigEndian: bool): i32 {
  let active = 0;
  for (let lane: usize = 0; lane < laneCount; lane++) {
    const start = get<u32>(offsets, lane);
    const size = get<u32>(offsets, lane + 1) - start;
    if (offset > size + 8) continue;
    active |= 1 << <i32>lane;
    copyBlock(bytes + start, size, offset, BLOCKS + lane * 64);
    if (offset + 56 > size) store<u64>(BLOCKS + lane * 64, isBigEndian ? bswap<u64>(<u64>size << 3) : <u64>size << 3, 56);
  }
  if (active == 0) return 0;
  for (let part: usize = 0; part < 8; part++) transpose(BLOCKS + (part & 1) * 256 + (part >> 1) * 16, 64, WORDS + (part & 1) * 16 + (part >> 1) * 4 * WORD, WORD, isBigEndian);
  return active;
}

/** Writes the first `width` bytes of each string's digest. @kernel */
export function digestStrings(digest: Digest, constants: usize, offsets: usize, bytes: usize, count: usize, width: usize, target: usize): void {
  const isBigEndian = digest >= Digest.sha1;
  const stateBytes: usize = (digest == Digest.md5 ? 4 : 8) * WORD;
  for (let row: usize = 0; row < count; row += LANES) {
    const laneCount = min(count - row, LANES);
    for (let at: usize = 0; at < stateBytes; at += 16) v128.store(STATE + at, v128.load32_splat(constants + (at >> 5) * 4));
    for (let offset: usize = 0, active = 0; (active = gatherBlock(offsets + row * 4, bytes, laneCount, offset, isBigEndian)) != 0; offset += 64) {
      if (digest == Digest.md5) md5Block(constants + 32);
      for (let half: usize = 0; half < WORD; half += 16) {
        const lanes = (active >> <i32>(half >> 2)) & 15;
        if (lanes == 0) continue;
        if (digest == Digest.sha1) sha1Block(half, constants + 32);
        else if (digest == Digest.sha256) sha256Block(half, constants + 32);
        else if (digest == Digest.ripemd160) ripemdBlock(half, constants + 32);
        const moves = i32x4.ne(v128.and(i32x4.splat(lanes), i32x4(1, 2, 4, 8)), i32x4.splat(0));
        for (let at = half; at < stateBytes; at += WORD) v128.store(STATE + at, v128.bitselect(v128.load(NEXT + at), v128.load(STATE + at), moves));
      }
    }
    for (let part: usize = 0; part < stateBytes >> 6; part++) transpose(STATE + (part & 1) * 16 + (part >> 1) * 4 * WORD, WORD, BLOCKS + (part & 1) * 128 + (part >> 1) * 16, 32, isBigEndian);
    for (let lane: usize = 0; lane < laneCount; lane++, target += width) {
      v128.store(target, v128.load(BLOCKS + lane * 32));
      v128.store(target, v128.load(BLOCKS + lane * 32, 16), 16);
    }
  }
}

function sha512Block(constants: usize): void {
  for (let index: usize = 0; index < 16; index++) set<u64>(WORDS, index, bswap<u64>(get<u64>(BLOCKS, index)));
  for (let at = WORDS; at < WORDS + 64 * 8; at += 16) {
    const early = v128.load(at, 8);
    const late = v128.load(at, 112);
    const spread = i64x2.add(xor3(rotatedRight(early, 1), rotatedRight(early, 8), i64x2.shr_u(early, 7)), xor3(rotatedRight(late, 19), rotatedRight(late, 61), i64x2.shr_u(late, 6)));
    v128.store(at, i64x2.add(i64x2.add(v128.load(at), v128.load(at, 72)), spread), 128);
  }
  let a = get<u64>(STATE, 0), b = get<u64>(STATE, 1), c = get<u64>(STATE, 2), d = get<u64>(STATE, 3);
  let e = get<u64>(STATE, 4), f = get<u64>(STATE, 5), g = get<u64>(STATE, 6), h = get<u64>(STATE, 7);
  for (let step: usize = 0; step < 80; step++) {
    const sum = h + get<u64>(constants, step) + get<u64>(WORDS, step) + (g ^ (e & (f ^ g))) + (rotr<u64>(e, 14) ^ rotr<u64>(e, 18) ^ rotr<u64>(e, 41));
    const next = sum + ((a & b) | (c & (a | b))) + (rotr<u64>(a, 28) ^ rotr<u64>(a, 34) ^ rotr<u64>(a, 39));
    h = g; g = f; f = e; e = d + sum; d = c; c = b; b = a; a = next;
  }
  addToWord(0, a); addToWord(1, b); addToWord(2, c); addToWord(3, d);
  addToWord(4, e); addToWord(5, f); addToWord(6, g); addToWord(7, h);
}

@inline
function rotatedRight(value: v128, bits: i32): v128 {
  return v128.or(i64x2.shr_u(value, bits), i64x2.shl(value, 64 - bits));
}

@inline
function addToWord(index: usize, value: u64): void {
  set<u64>(STATE, index, get<u64>(STATE, index) + value);
}

/** The first `width` bytes, a multiple of eight. @scalar */
export function sha512(message: Bytes, constants: usize, width: usize, result: Result): void {
  const size = lengthOf(message);
  for (let at: usize = 0; at < 64; at += 16) v128.store(STATE + at, v128.load(constants + at));
  for (let offset: usize = 0; offset <= size + 16; offset += 128) {
    copyBlock(startOf(message), size, offset, BLOCKS);
    copyBlock(startOf(message), size, offset + 64, BLOCKS + 64);
    if (offset + 112 > size) store<u64>(BLOCKS, bswap<u64>(<u64>size << 3), 120);
    sha512Block(constants + 64);
  }
  for (let at: usize = 0; at < width; at += 8) store<u64>(result + at, bswap<u64>(load<u64>(STATE + at)));
}
