// Yann Collet's xxHash.

export const A32: u32 = 2654435761;
export const B32: u32 = 2246822519;
export const C32: u32 = 3266489917;
const D32: u32 = 668265263;
const E32: u32 = 374761393;
export const A64: u64 = 0x9e3779b185ebca87;
export const B64: u64 = 0xc2b2ae3d27d4eb4f;
export const C64: u64 = 0x165667b19e3779f9;
export const D64: u64 = 0x85ebca77c2b2ae63;
export const E64: u64 = 0x27d4eb2f165667c5;

@inline
function round32(lane: u32, word: u32): u32 {
  return rotl<u32>(lane + word * B32, 13) * A32;
}

export function xxHash32(data: usize, length: usize): u32 {
  const end = data + length;
  let hash = E32;
  if (length >= 16) {
    let first = A32 + B32;
    let second = B32;
    let third: u32 = 0;
    let fourth = <u32>0 - A32;
    for (; data + 16 <= end; data += 16) {
      first = round32(first, load<u32>(data));
      second = round32(second, load<u32>(data, 4));
      third = round32(third, load<u32>(data, 8));
      fourth = round32(fourth, load<u32>(data, 12));
    }
    hash = rotl<u32>(first, 1) + rotl<u32>(second, 7) + rotl<u32>(third, 12) + rotl<u32>(fourth, 18);
  }
  hash += <u32>length;
  for (; data + 4 <= end; data += 4) hash = rotl<u32>(hash + load<u32>(data) * C32, 17) * D32;
  for (; data < end; data++) hash = rotl<u32>(hash + <u32>load<u8>(data) * E32, 11) * A32;
  hash = (hash ^ (hash >> 15)) * B32;
  hash = (hash ^ (hash >> 13)) * C32;
  return hash ^ (hash >> 16);
}

@inline
function round64(lane: u64, word: u64): u64 {
  return rotl<u64>(lane + word * B64, 31) * A64;
}

@inline
function joinLane(hash: u64, lane: u64): u64 {
  return (hash ^ round64(0, lane)) * A64 + D64;
}

export function xxHash64(data: usize, length: usize, seed: u64 = 0): u64 {
  const end = data + length;
  let hash = seed + E64;
  if (length >= 32) {
    let first = seed + A64 + B64;
    let second = seed + B64;
    let third = seed;
    let fourth = seed - A64;
    for (; data + 32 <= end; data += 32) {
      first = round64(first, load<u64>(data));
      second = round64(second, load<u64>(data, 8));
      third = round64(third, load<u64>(data, 16));
      fourth = round64(fourth, load<u64>(data, 24));
    }
    hash = rotl<u64>(first, 1) + rotl<u64>(second, 7) + rotl<u64>(third, 12) + rotl<u64>(fourth, 18);
    hash = joinLane(joinLane(joinLane(joinLane(hash, first), second), third), fourth);
  }
  hash += <u64>length;
  for (; data + 8 <= end; data += 8) hash = rotl<u64>(hash ^ round64(0, load<u64>(data)), 27) * A64 + D64;
  for (; data + 4 <= end; data += 4) hash = rotl<u64>(hash ^ (<u64>load<u32>(data) * A64), 23) * B64 + C64;
  for (; data < end; data++) hash = rotl<u64>(hash ^ (<u64>load<u8>(data) * E64), 11) * A64;
  return avalanche64(hash);
}

@inline
export function avalanche64(hash: u64): u64 {
  hash = (hash ^ (hash >> 33)) * B64;
  hash = (hash ^ (hash >> 29)) * C64;
  return hash ^ (hash >> 32);
}
