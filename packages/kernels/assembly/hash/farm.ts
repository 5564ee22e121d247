// Google's FarmHash 1.1. Its fingerprint never changes; its hash is the one that x86-64 with SSE 4.2 gives.

const K0: u64 = 0xc3a5c85c97cb3127;
const K1: u64 = 0xb492b66fbe98f273;
const K2: u64 = 0x9ae16a3b2f90404f;
const FOLD: u64 = 0x9ddfea08eb382d69;

// Long inputs keep two pairs of words, and x, y and z.
const V = memory.data(56, 8);
const W = V + 16;
const X = V + 32;
const Y = V + 40;
const Z = V + 48;
const LANES = memory.data(12 * 16, 16);
const ENDING = memory.data(8 * 16, 16);

@inline function word(address: usize): u64 {
  return load<u64>(address);
}

@inline function spread(value: u64): u64 {
  return value ^ (value >> 47);
}

function halfJoin(first: u64, second: u64, factor: u64): u64 {
  return (second ^ spread((first ^ second) * factor)) * factor;
}

function join(first: u64, second: u64, factor: u64): u64 {
  return spread(halfJoin(first, second, factor)) * factor;
}

function hashUpTo16(data: usize, length: usize): u64 {
  const factor = K2 + <u64>length * 2;
  if (length >= 8) {
    const first = word(data) + K2;
    const last = word(data + length - 8);
    return join(rotr(last, 37) * factor + first, (rotr(first, 25) + last) * factor, factor);
  }
  if (length >= 4) return join(<u64>length + (<u64>load<u32>(data) << 3), <u64>load<u32>(data + length - 4), factor);
  if (length == 0) return K2;
  const front = <u64>load<u8>(data) + (<u64>load<u8>(data + (length >> 1)) << 8);
  return spread((front * K2) ^ ((<u64>length + (<u64>load<u8>(data + length - 1) << 2)) * K0)) * K2;
}

/** Of the first and the last 16 bytes. The result lacks its last multiplication. */
function mixEnds(data: usize, end: usize, factor: u64, firstSeed: u64, secondSeed: u64): u64 {
  const first = word(data) * K1;
  const last = word(end - 8) * factor;
  const low = rotr(first + word(data + 8), 43) + rotr(last, 30) + word(end - 16) * K2 + firstSeed;
  return spread(halfJoin(low, first + rotr(word(data + 8) + K2, 18) + last + secondSeed, factor));
}

function fingerprintUpTo64(data: usize, end: usize, factor: u64): u64 {
  const first = word(data) * K2;
  const last = word(end - 8) * factor;
  const outer = rotr(first + word(data + 8), 43) + rotr(last, 30) + word(end - 16) * K2;
  const joined = join(outer, first + rotr(word(data + 8) + K2, 18) + last, factor);
  const third = word(data + 16) * factor;
  const inner = (outer + word(end - 32)) * factor;
  const low = rotr(third + word(data + 24), 43) + rotr(inner, 30) + (joined + word(end - 24)) * factor;
  return join(low, third + rotr(word(data + 24) + first, 18) + inner, factor);
}

function storeWeak(pair: usize, data: usize, firstSeed: u64, secondSeed: u64): void {
  const start = firstSeed + word(data);
  const total = start + word(data + 8) + word(data + 16);
  store<u64>(pair, total + word(data + 24));
  store<u64>(pair + 8, rotr(secondSeed + start + word(data + 24), 21) + rotr(total, 44) + start);
}

/** Mixes 64 bytes into the state. `x` and `y` are the sums that it starts from. */
function absorb(data: usize, x: u64, y: u64, factor: u64, weight: u64, pairWeight: u64): void {
  x = (rotr(x + word(V) + word(data + 8), 37) * factor) ^ (word(W + 8) * weight);
  y = rotr(y, 42) * factor + word(V) * pairWeight + word(data + 40);
  const z = rotr(word(Z) + word(W), 33) * factor;
  storeWeak(V, data, word(V + 8) * factor, x + word(W));
  storeWeak(W, data + 32, z + word(W + 8), y + word(data + 16));
  store<u64>(X, z);
  store<u64>(Y, y);
  store<u64>(Z, x);
}

function fingerprintLong(data: usize, length: usize): u64 {
  const last = data + length - 64;
  memory.fill(V, 0, 32);
  store<u64>(X, 81 * K2 + word(data));
  store<u64>(Y, 81 * K1 + 113);
  store<u64>(Z, spread(word(Y) * K2 + 113) * K2);
  for (; data < last; data += 64) absorb(data, word(X) + word(Y), word(Y) + word(V + 8) + word(data + 48), K1, 1, 1);
  const factor = K1 + ((word(Z) & 255) << 1);
  store<u64>(W, word(W) + <u64>((length - 1) & 63));
  store<u64>(V, word(V) + word(W));
  store<u64>(W, word(W) + word(V));
  absorb(last, word(X) + word(Y), word(Y) + word(V + 8) + word(last + 48), factor, 9, 9);
  const low = join(word(V), word(W), factor) + spread(word(Y)) * K0 + word(Z);
  return join(low, join(word(V + 8), word(W + 8), factor) + word(X), factor);
}

export function farmFingerprint64(data: usize, length: usize): u64 {
  const factor = K2 + <u64>length * 2;
  if (length <= 16) return hashUpTo16(data, length);
  if (length <= 32) return mixEnds(data, data + length, factor, 0, 0) * factor;
  return length <= 64 ? fingerprintUpTo64(data, data + length, factor) : fingerprintLong(data, length);
}

export function foldFingerprints(first: u64, second: u64): u64 {
  let hash = halfJoin(first, second, FOLD);
  hash = (hash ^ (hash >> 44)) * FOLD;
  return (hash ^ (hash >> 41)) * FOLD;
}

/** For more than 256 bytes. */
function hashByWords(data: usize, length: usize): u64 {
  const last = data + length - 64;
  let x: u64 = 81 * K2, y: u64 = 113, z = spread(113 * K2) * K2, spare = 81 - z;
  let vLow: u64 = 81, vHigh: u64 = 0, wLow: u64 = 0, wHigh: u64 = 0;
  const factor = K2 + (spare & 0x82);
  for (; data < last; data += 64) {
    x = rotr(x + word(data) + word(data + 8), 26) * 9;
    const nextZ = rotr(y + word(data + 16), 29);
    wHigh += word(data + 56);
    z = rotr((z + word(data + 24)) * factor, 32) + wHigh;
    wHigh += z + word(data + 40) + word(data + 48);
    wLow = ((wLow + word(data + 48)) ^ x) * 9 + word(data + 32);
    vLow = rotr(vLow + word(data + 32), 33) + word(data + 16);
    vHigh = rotr(vHigh + word(data + 40) + word(data + 8), 30) + word(data + 24) + wLow;
    x += word(data + 8);
    y = spare + word(data + 56) + vLow;
    vLow += x - y;
    wLow += vHigh;
    wHigh += x - y;
    x += wHigh;
    wHigh = rotr(wHigh, 34);
    spare = z * 9 + word(data) + word(data + 48);
    z = nextZ;
  }
  spare = spare * 9 + y;
  y += spare;
  store<u64>(V, rotr(vLow, 20));
  store<u64>(V + 8, rotr(vHigh, 28));
  store<u64>(W, wLow + <u64>((length - 1) & 63));
  store<u64>(W + 8, wHigh);
  store<u64>(Z, z);
  absorb(last, y - x, y ^ word(V + 8) ^ word(last + 48), factor, 9, 1);
  const low = join(word(V) + word(Z), word(W) ^ word(Y), factor) + word(X) - spare;
  const high = (rotr(halfJoin(word(V + 8) + word(Y), word(W + 8) + word(X), K2), 30) * K2) ^ word(Z);
  return rotr(halfJoin(low, high, K2), 31) * K2;
}

function hashUnder512(data: usize, length: usize): u64 {
  if (length > 256) return hashByWords(data, length);
  if (length <= 32 || length > 96) return farmFingerprint64(data, length);
  const end = data + length;
  const base = K2 - <u64>(length <= 64 ? 30 : 114);
  const factor = base + <u64>length * 2;
  const first = mixEnds(data, data + 32, base, 0, 0);
  if (length <= 64) return (mixEnds(end - 32, end, factor, 0, 0) * factor + first) * factor;
  const second = mixEnds(data + 32, data + 64, factor, 0, 0);
  return (mixEnds(end - 32, end, factor, first, second) * 9 + (first >> 17) + (second >> 21)) * factor;
}

@inline function shuffled(lane: v128): v128 {
  return i8x16.shuffle(lane, lane, 1, 3, 7, 0, 13, 14, 2, 12, 9, 6, 15, 8, 5, 10, 11, 4);
}

@inline function multiplied(lane: v128): v128 {
  return i32x4.mul(lane, i32x4(<i32>0xcc9e2d51, 0x343e33ed, 0x4554fa03, <i32>0xbdd63339));
}

// Operations on twelve lanes. A step is three bytes: the operation, the lane that it changes, and another lane or a piece of input.
const ADD: u8 = 0, XOR: u8 = 1, SHUFFLE: u8 = 2, MULTIPLY: u8 = 3, SWAP: u8 = 4, LOAD: u8 = 5, STOP: u8 = 6;
/** The lane that stands for the current 16 bytes of input. */
const IN: u8 = 12;

function runSteps(steps: usize, data: usize): void {
  for (let input = i32x4.splat(0); load<u8>(steps) != STOP; steps += 3) {
    const operation = load<u8>(steps);
    const target = LANES + <usize>load<u8>(steps, 1) * 16;
    const source = <usize>load<u8>(steps, 2);
    const own = v128.load(target);
    const other = source == IN ? input : v128.load(LANES + source * 16);
    if (operation == LOAD) input = v128.load((data += 16) - 16);
    else if (operation == ADD) v128.store(target, i64x2.add(own, other));
    else if (operation == XOR) v128.store(target, v128.xor(own, other));
    else if (operation == SHUFFLE) v128.store(target, shuffled(own));
    else if (operation == MULTIPLY) v128.store(target, multiplied(own));
    else {
      v128.store(target, other);
      v128.store(LANES + source * 16, own);
    }
  }
}

const ROUND = memory.data<u8>([
  LOAD, 0, 0, ADD, 0, IN, SHUFFLE, 1, 0, XOR, 2, 0, XOR, 4, IN, XOR, 4, 1, SWAP, 0, 6,
  LOAD, 0, 0, ADD, 5, IN, SHUFFLE, 6, 0, SHUFFLE, 8, 0, XOR, 7, 5, XOR, 0, IN, XOR, 0, 6, SWAP, 5, 11,
  LOAD, 0, 0, ADD, 1, IN, SHUFFLE, 2, 0, SHUFFLE, 4, 0, XOR, 5, IN, XOR, 5, 2, SWAP, 10, 4,
  LOAD, 0, 0, ADD, 6, IN, SHUFFLE, 7, 0, SHUFFLE, 0, 0, XOR, 8, 6, XOR, 1, IN, ADD, 1, 7,
  LOAD, 0, 0, ADD, 2, IN, SHUFFLE, 5, 0, ADD, 4, 2, XOR, 6, IN, XOR, 6, 11, SWAP, 8, 2,
  LOAD, 0, 0, XOR, 7, IN, SHUFFLE, 8, 0, SHUFFLE, 1, 0, ADD, 0, 7, ADD, 2, IN, ADD, 2, 8, SWAP, 1, 7,
  LOAD, 0, 0, SHUFFLE, 4, 0, SHUFFLE, 6, 0, MULTIPLY, 8, 0, XOR, 5, 11, XOR, 7, IN, ADD, 7, 4, SWAP, 6, 0,
  LOAD, 0, 0, ADD, 8, IN, SHUFFLE, 0, 0, SHUFFLE, 2, 0, XOR, 1, 8, XOR, 10, IN, XOR, 10, 0, SWAP, 11, 5,
  LOAD, 0, 0, ADD, 4, IN, SHUFFLE, 5, 0, SHUFFLE, 7, 0, ADD, 6, 4, XOR, 8, IN, XOR, 8, 5, SWAP, 4, 10,
  LOAD, 0, 0, ADD, 0, IN, SHUFFLE, 1, 0, ADD, 2, 0, XOR, 4, IN, XOR, 4, 1,
  LOAD, 0, 0, ADD, 5, IN, SHUFFLE, 6, 0, SHUFFLE, 8, 0, XOR, 7, 5, XOR, 0, IN, XOR, 0, 6, SWAP, 2, 8,
  LOAD, 0, 0, ADD, 1, IN, SHUFFLE, 2, 0, SHUFFLE, 4, 0, MULTIPLY, 5, 0, XOR, 5, IN, XOR, 5, 2, SWAP, 7, 1,
  LOAD, 0, 0, ADD, 6, IN, SHUFFLE, 7, 0, SHUFFLE, 0, 0, ADD, 8, 6, XOR, 1, IN, XOR, 1, 7, SWAP, 0, 6,
  LOAD, 0, 0, ADD, 2, IN, SHUFFLE, 5, 0, XOR, 4, 2, XOR, 6, IN, XOR, 6, 9, SWAP, 5, 11,
  LOAD, 0, 0, ADD, 7, IN, SHUFFLE, 8, 0, SHUFFLE, 1, 0, XOR, 0, 7, XOR, 2, IN, XOR, 2, 8, SWAP, 10, 4,
  LOAD, 0, 0, ADD, 3, IN, SHUFFLE, 4, 0, SHUFFLE, 6, 0, MULTIPLY, 7, 0, ADD, 5, 3, XOR, 7, IN, XOR, 7, 4, SWAP, 3, 9,
  STOP,
]);
const FINISH = memory.data<u8>([
  MULTIPLY, 0, 0, SHUFFLE, 0, 0, MULTIPLY, 0, 0, ADD, 0, 11, ADD, 2, 0,
  MULTIPLY, 3, 0, SHUFFLE, 3, 0, MULTIPLY, 3, 0, XOR, 3, 7, ADD, 4, 3,
  MULTIPLY, 9, 0, SHUFFLE, 9, 0, MULTIPLY, 9, 0, ADD, 9, 8, ADD, 5, 9,
  MULTIPLY, 1, 0, SHUFFLE, 1, 0, MULTIPLY, 1, 0, ADD, 1, 10, XOR, 6, 1,
  STOP,
]);

@inline function lane(index: usize): v128 {
  return v128.load(LANES + index * 16);
}

@inline function setLane(index: usize, value: v128): void {
  v128.store(LANES + index * 16, value);
}

@inline function lowLane(value: u64): v128 {
  return i64x2.replace_lane(i64x2.splat(0), 0, value);
}

function hashByLanes(data: usize, length: usize): u64 {
  const product = (K2 + 113) * (K1 + 9);
  const rotated = (rotr(K2, 23) + 27) * (rotr(K1, 30) + 111);
  setLane(0, lowLane(K2));
  setLane(1, lowLane(K1));
  setLane(2, shuffled(lane(0)));
  setLane(3, shuffled(lane(1)));
  setLane(4, v128.xor(lane(0), lane(1)));
  setLane(5, v128.xor(lane(1), lane(2)));
  setLane(6, v128.xor(lane(2), lane(4)));
  setLane(7, i32x4.splat(<i32>(product >> 32)));
  setLane(8, multiplied(lane(2)));
  setLane(9, i32x4.splat(<i32>(rotated >> 32)));
  setLane(10, i32x4.splat(<i32>rotated));
  setLane(11, i64x2.add(lane(2), i32x4.splat(<i32>product)));
  for (const end = data + (length & ~255); data < end; data += 256) runSteps(ROUND, data);
  setLane(6, i64x2.add(multiplied(lane(6)), lowLane(<u64>length)));
  if (length & 255) {
    setLane(7, i64x2.add(i32x4.shuffle(lane(8), lane(8), 1, 2, 3, 0), lane(7)));
    setLane(8, i64x2.add(multiplied(lane(8)), lowLane(hashUnder512(data, length & 255))));
  }
  runSteps(FINISH, 0);
  for (let place: usize = 0; place < 8; place++) v128.store(ENDING + place * 16, lane((0x26541930 >> (place * 4)) & 15));
  return hashUnder512(ENDING, 128);
}

export function farmHash64(data: usize, length: usize): u64 {
  return length >= 512 ? hashByLanes(data, length) : hashUnder512(data, length);
}
