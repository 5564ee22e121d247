import { Allocator } from './allocator.js';
import { instance } from './instance.js';
import { thread } from './thread.js';

/** Every allocation is followed by this many spare bytes, so that a SIMD loop needs no scalar tail. */
export const PADDING_BYTES = 64;
const ALIGNMENT_BYTES = 64;
/** A decoder may take a 16-bit distance from any address without wrapping. */
const LOWEST_ADDRESS = 65536;

export type TypedArray =
  | Uint8Array
  | Int8Array
  | Uint16Array
  | Int16Array
  | Uint32Array
  | Int32Array
  | BigUint64Array
  | BigInt64Array
  | Float32Array
  | Float64Array;

export interface TypedArrayClass<Elements extends TypedArray = TypedArray> {
  new (length: number): Elements;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): Elements;
  readonly BYTES_PER_ELEMENT: number;
}

export interface Heap {
  readonly buffer: ArrayBuffer;
  readonly bytes: Uint8Array;
  readonly allocator: Allocator;
}

/** The room that an allocation takes, with its padding. */
export function paddedSize(sizeBytes: number): number {
  return Math.ceil((sizeBytes + PADDING_BYTES) / ALIGNMENT_BYTES) * ALIGNMENT_BYTES;
}

/** This thread's WebAssembly memory. */
export function heap(): Heap {
  if (thread.heap) return thread.heap;
  const { buffer, exports } = instance();
  const allocator = new Allocator(
    Math.max(paddedSize(exports.heapBase()), LOWEST_ADDRESS),
    buffer.byteLength - PADDING_BYTES,
  );
  thread.heap = { buffer, bytes: new Uint8Array(buffer), allocator };
  return thread.heap;
}

export function isInHeap(view: ArrayBufferView): boolean {
  return view.buffer === thread.heap?.buffer;
}

/** A typed view of `length` elements at a heap address, which must be aligned for the type. */
export function heapView<Elements extends TypedArray>(
  type: TypedArrayClass<Elements>,
  address: number,
  length: number,
): Elements {
  return new type(heap().buffer, address, length);
}

/** Keeps things in the heap from one piece of work to the next, and can do without them. */
export interface HeapCache {
  readonly sizeBytes: number;
  /** Frees all that is not in use. */
  clear(): void;
}

export function addHeapCache(cache: HeapCache): void {
  thread.caches.add(cache);
}

export function clearHeapCaches(): void {
  for (const cache of thread.caches) cache.clear();
}

/** Bytes of this thread's heap that work holds now, those that caches hold, and the most that it has ever spanned. */
export function heapUsage(): { usedBytes: number; cachedBytes: number; peakBytes: number } {
  const { usedBytes = 0, peakBytes = 0 } = thread.heap?.allocator ?? {};
  let cachedBytes = 0;
  for (const cache of thread.caches) cachedBytes += cache.sizeBytes;
  return { usedBytes: usedBytes - cachedBytes, cachedBytes, peakBytes };
}

/**
 * A WebAssembly memory never shrinks, so the only way to give its pages back is to leave it to the garbage collector
 * and take a new one. Caches are cleared, and it is then done if nothing is allocated. Says whether it was.
 */
export function renewHeap(): boolean {
  clearHeapCaches();
  if (!thread.heap || thread.heap.allocator.usedBytes > 0) return false;
  thread.instance = undefined;
  thread.fetched = [];
  thread.heap = undefined;
  try {
    // Reserving so much makes V8 collect garbage at once, which an idle thread might not do for a long time.
    instance();
  } catch {
    // The next use tries again, and has a statement to fail.
  }
  return true;
}
