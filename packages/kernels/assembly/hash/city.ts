// CityHash, version 1.0.2. ClickHouse froze this version in its files; later ones give other results.
// A 128-bit hash is stored as its low u64, then its high u64.

const K0: u64 = 0xc3a5c85c97cb3127;
const K1: u64 = 0xb492b66fbe98f273;
const K2: u64 = 0x9ae16a3b2f90404f;
const K3: u64 = 0xc949d7c7509e6557;
const FOLD: u64 = 0x9ddfea08eb382d69;

// Long inputs keep seven words of state: two pairs, then x, y and z. Between the stages they lie here.
const V = memory.data(56, 8);
const W = V + 16;
const X = V + 32;
const Y = V + 40;
const Z = V + 48;

@inline function word(address: usize): u64 {
  return load<u64>(address);
}

@inline function spread(value: u64): u64 {
  return value ^ (value >> 47);
}

/** Folds two words into one. @kernel */
export function hash128to64(low: u64, high: u64): u64 {
  return spread((high ^ spread((low ^ high) * FOLD)) * FOLD) * FOLD;
}

/** From 4 to 16 bytes. Lengths vary from row to row, so it chooses between its two cases without a branch. */
@inline
export function hashFrom4To16(data: usize, length: usize): u64 {
  const size = <u64>length;
  const isLong = length > 8;
  const last = word(data + length - 8);
  const low = select<u64>(word(data), size + (<u64>load<u32>(data) << 3), isLong);
  const high = select<u64>(rotr(last + size, size), last >> 32, isLong);
  return inline.always(hash128to64(low, high)) ^ select<u64>(last, 0, isLong);
}

function hashUpTo16(data: usize, length: usize): u64 {
  const size = <u64>length;
  if (length >= 4) return hashFrom4To16(data, length);
  if (length === 0) return K2;
  const front = <u64>load<u8>(data) + (<u64>load<u8>(data + (length >> 1)) << 8);
  const back = size + (<u64>load<u8>(data + length - 1) << 2);
  return spread((front * K2) ^ (back * K3)) * K2;
}

function hashUpTo32(data: usize, length: usize): u64 {
  const first = word(data) * K1;
  const second = word(data + 8);
  const last = word(data + length - 8) * K2;
  const low = rotr(first - second, 43) + rotr(last, 30) + word(data + length - 16) * K0;
  return hash128to64(low, first + rotr(second ^ K3, 20) - last + <u64>length);
}

/** Mixes two words at `middle` between `start` and `end`, into the pair at `pair`. */
@inline function mixHalf(pair: usize, start: u64, middle: usize, end: u64): void {
  const partial = start + word(middle);
  const total = partial + word(middle + 8);
  store<u64>(pair, total + end);
  store<u64>(pair + 8, rotr(start + end, 52) + rotr(total, 31) + rotr(start, 37) + rotr(partial, 7));
}

function hashUpTo64(data: usize, length: usize): u64 {
  const end = data + length;
  mixHalf(V, word(data) + (<u64>length + word(end - 16)) * K0, data + 8, word(data + 24));
  mixHalf(W, word(data + 16) + word(end - 32), end - 24, word(end - 8));
  const joined = spread((word(V) + word(W + 8)) * K2 + (word(W) + word(V + 8)) * K0);
  return spread(joined * K0 + word(V + 8)) * K2;
}

// The two halves of the weak hash of 32 bytes. `start` is the first seed plus the first word.
@inline function weakLow(data: usize, start: u64): u64 {
  return start + load<u64>(data, 8) + load<u64>(data, 16) + load<u64>(data, 24);
}

@inline function weakHigh(data: usize, start: u64, seed: u64): u64 {
  return rotr(seed + start + load<u64>(data, 24), 21) + rotr(start + load<u64>(data, 8) + load<u64>(data, 16), 44) + start;
}

function storeWeak(pair: usize, data: usize, firstSeed: u64, secondSeed: u64): void {
  const start = firstSeed + word(data);
  store<u64>(pair, weakLow(data, start));
  store<u64>(pair + 8, weakHigh(data, start, secondSeed));
}

/** Mixes `length` bytes, a multiple of 64, into the state. */
function absorb(data: usize, length: usize): void {
  let vLow = word(V), vHigh = word(V + 8), wLow = word(W), wHigh = word(W + 8);
  let x = word(X), y = word(Y), z = word(Z);
  for (const end = data + length; data < end; data += 64) {
    const nextZ = (rotr(x + y + vLow + load<u64>(data, 16), 37) * K1) ^ wHigh;
    y = (rotr(y + vHigh + load<u64>(data, 48), 42) * K1) ^ vLow;
    x = rotr(z ^ wLow, 33);
    z = nextZ;
    const vStart = vHigh * K1 + word(data);
    vLow = weakLow(data, vStart);
    vHigh = weakHigh(data, vStart, z + wLow);
    const wStart = x + wHigh + load<u64>(data, 32);
    wLow = weakLow(data + 32, wStart);
    wHigh = weakHigh(data + 32, wStart, y);
  }
  store<u64>(V, vLow);
  store<u64>(V + 8, vHigh);
  store<u64>(W, wLow);
  store<u64>(W + 8, wHigh);
  store<u64>(X, x);
  store<u64>(Y, y);
  store<u64>(Z, z);
}

function hashLong(data: usize, length: usize): u64 {
  const end = data + length;
  const y = word(end - 16) ^ K1;
  storeWeak(V, end - 64, <u64>length, y);
  storeWeak(W, end - 32, <u64>length * K1, K0);
  const z = (word(end - 56) ^ K0) + spread(word(V + 8)) * K1;
  store<u64>(X, rotr(z + word(data), 39) * K1);
  store<u64>(Y, rotr(y, 33) * K1);
  store<u64>(Z, z);
  absorb(data, (length - 1) & ~63);
  const low = hash128to64(word(V), word(W)) + spread(word(Y)) * K1 + word(Z);
  return hash128to64(low, hash128to64(word(V + 8), word(W + 8)) + word(X));
}

/** SQL's `cityHash64` of one String. @kernel */
export function cityHash64(data: usize, length: usize): u64 {
  if (length <= 16) return hashUpTo16(data, length);
  if (length <= 32) return hashUpTo32(data, length);
  return length <= 64 ? hashUpTo64(data, length) : hashLong(data, length);
}

/** Gives a `cityHash64` its seed afterwards, so that several seeds share one pass over the bytes. */
@inline export function seedCityHash64(hash: u64, seed: u64): u64 {
  return hash128to64(hash - K2, seed);
}

/** @kernel */
export function cityHash64WithSeed(data: usize, length: usize, seed: u64): u64 {
  return seedCityHash64(cityHash64(data, length), seed);
}

function hash128Short(data: usize, length: usize, low: u64, high: u64, target: usize): void {
  let lane: u64;
  let laneSum: u64;
  if (length <= 16) {
    low = spread(low * K1) * K1;
    lane = high * K1 + hashUpTo16(data, length);
    laneSum = spread(low + (length >= 8 ? word(data) : lane));
  } else {
    lane = hash128to64(word(data + length - 8) + K1, low);
    laneSum = hash128to64(high + <u64>length, lane + word(data + length - 16));
    low += laneSum;
    for (const end = data + length - 16; data < end; data += 16) {
      low = (low ^ (spread(word(data) * K1) * K1)) * K1;
      high ^= low;
      lane = (lane ^ (spread(word(data + 8) * K1) * K1)) * K1;
      laneSum ^= lane;
    }
  }
  const first = hash128to64(low, lane);
  const second = hash128to64(laneSum, high);
  store<u64>(target, first ^ second);
  store<u64>(target + 8, hash128to64(second, first));
}

function hash128Long(data: usize, length: usize, low: u64, high: u64, target: usize): void {
  store<u64>(X, low);
  store<u64>(Y, high);
  store<u64>(Z, <u64>length * K1);
  store<u64>(V, rotr(high ^ K1, 49) * K1 + word(data));
  store<u64>(V + 8, rotr(word(V), 42) * K1 + word(data + 8));
  store<u64>(W, rotr(high + word(Z), 35) * K1 + low);
  store<u64>(W + 8, rotr(low + word(data + 88), 53) * K1);
  absorb(data, length & ~127);

  let wLow = word(W);
  let y = word(Y) + rotr(wLow, 37) * K0 + word(Z);
  let x = word(X) + rotr(word(V) + word(Z), 49) * K0;
  // The rest is taken 32 bytes at a time from the end, and may overlap what was absorbed.
  for (let taken: usize = 0; taken < (length & 127); taken += 32) {
    const piece = data + length - taken - 32;
    y = rotr(y - x, 42) * K0 + word(V + 8);
    wLow += word(piece + 16);
    x = rotr(x, 49) * K0 + wLow;
    wLow += word(V);
    storeWeak(V, piece, word(V), word(V + 8));
  }
  x = hash128to64(x, word(V));
  y = hash128to64(y, wLow);
  store<u64>(target, hash128to64(x + word(V + 8), word(W + 8)) + y);
  store<u64>(target + 8, hash128to64(x + word(W + 8), y + word(V + 8)));
}

/** Writes 16 bytes to `target`. @kernel */
export function cityHash128WithSeed(data: usize, length: usize, seedLow: u64, seedHigh: u64, target: usize): void {
  if (length < 128) hash128Short(data, length, seedLow, seedHigh, target);
  else hash128Long(data, length, seedLow, seedHigh, target);
}

/** Writes 16 bytes to `target`. @kernel */
export function cityHash128(data: usize, length: usize, target: usize): void {
  if (length >= 16) cityHash128WithSeed(data + 16, length - 16, word(data) ^ K3, word(data + 8), target);
  else if (length >= 8) hash128Short(data, 0, word(data) ^ (<u64>length * K0), word(data + length - 8) ^ K1, target);
  else hash128Short(data, length, K0, K1, target);
}
