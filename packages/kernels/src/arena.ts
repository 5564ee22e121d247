import { asBytes, assert } from '@mt/bytes';
import { GUARD_BYTES, Guards } from './guards.js';
import { heap, heapView, isInHeap, paddedSize, type TypedArray, type TypedArrayClass } from './heap.js';
import { thread } from './thread.js';

const CHUNK_BYTES = 65536;
const MAX_SHARED_BYTES = CHUNK_BYTES / 8;

/**
 * Owns heap memory, and frees it all at once. Arenas are released in any order.
 *
 * New memory holds arbitrary bytes. It is aligned to 64 bytes, and a kernel may write up to 64 bytes past its end.
 * A view of it is valid until the arena is released, and must never be given to `structuredClone` or `postMessage`,
 * which would copy the whole heap.
 */
export class Arena {
  /** Sizes by address. Small allocations share a chunk; a large one has a range to itself. Most arenas have none. */
  #ranges: Map<number, number> | undefined;
  readonly #chunks: number[] = [];
  readonly #children: Arena[] = [];
  #releases: (() => void)[] | undefined;
  #remembered: Map<object, unknown> | undefined;
  #guards: Guards | undefined;
  #next = 0;
  #chunkEnd = 0;
  #rangeBytes = 0;
  #outsideBytes = 0;

  /** How much memory it holds, with its children. */
  get sizeBytes(): number {
    let total = this.#rangeBytes + this.#outsideBytes + this.#chunks.length * CHUNK_BYTES;
    for (const child of this.#children) total += child.sizeBytes;
    return total;
  }

  /** Gives the address of `sizeBytes` new bytes. */
  allocate(sizeBytes: number): number {
    assert(sizeBytes >= 0, 'an allocation has a size');
    if (!thread.guardsAllocations) return this.#take(paddedSize(sizeBytes));
    const address = this.#take(paddedSize(sizeBytes + GUARD_BYTES));
    this.#guards ??= new Guards();
    this.#guards.place(address, sizeBytes);
    return address;
  }

  #take(size: number): number {
    if (size > MAX_SHARED_BYTES) {
      const address = heap().allocator.allocate(size);
      this.#ranges ??= new Map();
      this.#ranges.set(address, size);
      this.#rangeBytes += size;
      return address;
    }
    if (this.#next + size > this.#chunkEnd) {
      this.#next = heap().allocator.allocate(CHUNK_BYTES);
      this.#chunkEnd = this.#next + CHUNK_BYTES;
      this.#chunks.push(this.#next);
    }
    this.#next += size;
    return this.#next - size;
  }

  /** Counts in its size some JavaScript values that are dropped when it is released. */
  countOutside(changeBytes: number): void {
    this.#outsideBytes += changeBytes;
  }

  /** Frees a large allocation ahead of the rest. A small one stays until `release`. */
  free(address: number): void {
    const size = this.#ranges?.get(address);
    if (size === undefined) return;
    this.#guards?.remove(address);
    this.#ranges?.delete(address);
    this.#rangeBytes -= size;
    heap().allocator.free(address, size);
  }

  /** A new array with arbitrary content. Its `byteOffset` is its address. */
  array<Elements extends TypedArray>(type: TypedArrayClass<Elements>, length: number): Elements {
    return heapView(type, this.allocate(length * type.BYTES_PER_ELEMENT), length);
  }

  /** A new array of zeros. */
  zeros<Elements extends TypedArray>(type: TypedArrayClass<Elements>, length: number): Elements {
    const array = this.array(type, length);
    asBytes(array).fill(0);
    return array;
  }

  /** A copy that this arena owns. */
  copy<Elements extends TypedArray>(source: Elements): Elements {
    const array = this.array(arrayClassOf(source), source.length);
    heap().bytes.set(asBytes(source), array.byteOffset);
    return array;
  }

  /** `view` itself if it lies in the heap, or else a copy that does. */
  inHeap<Elements extends TypedArray>(view: Elements): Elements {
    return isInHeap(view) ? view : this.copy(view);
  }

  /** The address at which a kernel can read `view`. */
  address(view: TypedArray): number {
    return this.inHeap(view).byteOffset;
  }

  /** What `make` gave when this arena was first asked for `key`. It may lie here, as it is forgotten on `release`. */
  remember<Made>(key: object, make: () => Made): Made {
    this.#remembered ??= new Map();
    if (!this.#remembered.has(key)) this.#remembered.set(key, make());
    return this.#remembered.get(key) as Made;
  }

  /** An arena that is released with this one, and may be released sooner and used again. */
  child(): Arena {
    this.#children.push(new Arena());
    return this.#children[this.#children.length - 1];
  }

  /** For memory that is only borrowed: `giveBack` is called once, at the next `release`. */
  onRelease(giveBack: () => void): void {
    this.#releases ??= [];
    this.#releases.push(giveBack);
  }

  /** Frees everything. The arena can then be used again. */
  release(): void {
    for (let giveBack = this.#releases?.pop(); giveBack; giveBack = this.#releases?.pop()) giveBack();
    for (let child = this.#children.pop(); child; child = this.#children.pop()) child.release();
    for (let chunk = this.#chunks.pop(); chunk; chunk = this.#chunks.pop()) heap().allocator.free(chunk, CHUNK_BYTES);
    if (this.#ranges) for (const [address, size] of this.#ranges) heap().allocator.free(address, size);
    this.#ranges = undefined;
    this.#remembered = undefined;
    this.#rangeBytes = 0;
    this.#outsideBytes = 0;
    this.#next = 0;
    this.#chunkEnd = 0;
    const guards = this.#guards;
    this.#guards = undefined;
    guards?.requireIntact();
  }
}

/** The plain class of a typed array. For a Node Buffer that is Uint8Array. */
export function arrayClassOf<Elements extends TypedArray>(array: Elements): TypedArrayClass<Elements> {
  return (array instanceof Uint8Array ? Uint8Array : array.constructor) as unknown as TypedArrayClass<Elements>;
}

/** Runs synchronous work with an arena that is released afterwards, so the result must not be a view of it. */
export function withArena<Result>(work: (arena: Arena) => Result): Result {
  const arena = new Arena();
  try {
    return work(arena);
  } finally {
    arena.release();
  }
}
