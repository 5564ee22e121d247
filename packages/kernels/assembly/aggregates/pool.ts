// Memory for states that grow. Blocks are powers of two, cut from chunks of the accumulator's arena, and a freed block
// serves the next of its size. Nothing may be written past a block's end.
import { copyExactly, get, set } from '../memory';

/** New bytes of the arena that `allocatingIn` names. It throws if the budget forbids them. */
@external('env', 'allocate')
export declare function allocate(sizeBytes: f64): usize;

const MIN_BLOCK_BITS: u32 = 4;
const MAX_CHUNK_BYTES: u32 = 1 << 20;

/** The bytes of `Sketches` with the lists that follow it. @shared */
export const SKETCHES_BYTES: usize = 160;

// The states of all groups. It starts as zeros, and is followed by the first free block of each size.
@unmanaged
export class Sketches {
  /** A state of a fixed size for each group, which starts as zeros. */
  states: usize;
  next: usize;
  end: usize;
  chunkBytes: u32;
}

@inline
export function bitsFor(sizeBytes: u64): u32 {
  return max(<u32>(64 - clz(max<u64>(sizeBytes, 1) - 1)), MIN_BLOCK_BITS);
}

@inline
function freeList(sketches: Sketches, bits: u32): usize {
  return changetype<usize>(sketches) + offsetof<Sketches>() + bits * 4;
}

/** A block of 2^bits bytes, with arbitrary content. */
export function takeBlock(sketches: Sketches, bits: u32): usize {
  if (bits >= 32) return allocate(<f64>(<u64>1 << bits));
  const freed = load<u32>(freeList(sketches, bits));
  if (freed) {
    store<u32>(freeList(sketches, bits), load<u32>(freed));
    return freed;
  }
  const size: u32 = 1 << bits;
  if (size > sketches.end - sketches.next) {
    sketches.chunkBytes = min<u32>(sketches.chunkBytes * 2 + 2048, MAX_CHUNK_BYTES);
    if (size * 8 > sketches.chunkBytes || bits >= 20) return allocate(<f64>size);
    sketches.next = allocate(<f64>sketches.chunkBytes);
    sketches.end = sketches.next + sketches.chunkBytes;
  }
  sketches.next += size;
  return sketches.next - size;
}

export function takeZeros(sketches: Sketches, bits: u32): usize {
  const block = takeBlock(sketches, bits);
  memory.fill(block, 0, 1 << bits);
  return block;
}

export function freeBlock(sketches: Sketches, block: usize, bits: u32): void {
  if (block == 0) return;
  store<u32>(block, load<u32>(freeList(sketches, bits)));
  store<u32>(freeList(sketches, bits), <u32>block);
}

@inline
export function copyBytes(target: usize, source: usize, size: usize): void {
  if (size > 256) memory.copy(target, source, size);
  else copyExactly(target, source, size);
}

// Bytes that grow at their end. A state may begin with these fields.
@unmanaged
export class Vector {
  data: usize;
  size: u32;
  room: u32;
}

export function enlarge(sketches: Sketches, vector: Vector, sizeBytes: u64): void {
  const bits = bitsFor(sizeBytes);
  const data = takeBlock(sketches, bits);
  copyBytes(data, vector.data, vector.size);
  freeBlock(sketches, vector.data, ctz(vector.room));
  vector.data = data;
  vector.room = 1 << bits;
}

/** Adds bytes of arbitrary content, and gives their address. */
@inline
export function extend(sketches: Sketches, vector: Vector, extraBytes: u32): usize {
  const size = vector.size;
  if (extraBytes > vector.room - size) enlarge(sketches, vector, <u64>size + extraBytes);
  vector.size = size + extraBytes;
  return vector.data + size;
}

/** Exchanges a vector's bytes for none. */
export function discard(sketches: Sketches, vector: Vector): void {
  freeBlock(sketches, vector.data, ctz(vector.room));
  vector.data = 0;
  vector.size = 0;
  vector.room = 0;
}

/** Joins the vectors with which the states begin into one new array, and gives its address. `offsets` counts items. @kernel */
export function joinVectors(states: usize, stateBytes: usize, count: usize, itemBytes: u32, offsets: usize): usize {
  let total: u64 = 0;
  set<u32>(offsets, 0, 0);
  for (let group: usize = 0; group < count; group++) {
    const size = changetype<Vector>(states + group * stateBytes).size;
    total += size;
    set<u32>(offsets, group + 1, get<u32>(offsets, group) + size / itemBytes);
  }
  const items = allocate(<f64>total);
  for (let group: usize = 0; group < count; group++) {
    const vector = changetype<Vector>(states + group * stateBytes);
    copyBytes(items + get<u32>(offsets, group) * itemBytes, vector.data, vector.size);
  }
  return items;
}
