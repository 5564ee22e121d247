// An allocator whose whole state lies in the buffer that it manages, so that every thread can use it.
// An address counts 64-byte units, and 0 means none. The first four units are the header, in u32 words:
//    0  lock        1 while a thread is inside `locked`
//    1  top         the first unit never handed out
//    2  usedUnits
//    3  free lists  for each power of two, the first free block of that many units; it holds the next one's address
import { MergeTreeError } from '@mt/bytes';

const UNIT_BYTES = 64;
export const HEADER_UNITS = 4;
const LOCK = 0;
const TOP = 1;
const USED_UNITS = 2;
const FREE_LISTS = 3;
const FIRST_BYTES = 65536;

/** Growable buffers, which TypeScript's ES2023 library does not describe. */
interface Growable {
  readonly maxByteLength: number;
  grow?(sizeBytes: number): void;
  resize?(sizeBytes: number): void;
}
type GrowableClass = new (sizeBytes: number, options: { maxByteLength: number }) => ArrayBufferLike;

/** Takes address space only. A page that is not isolated has no shared memory, and gets the ordinary kind. */
export function reserveBuffer(capacityBytes: number): ArrayBufferLike {
  const Growable: GrowableClass = globalThis.SharedArrayBuffer ?? ArrayBuffer;
  for (let maxByteLength = capacityBytes; maxByteLength >= FIRST_BYTES; maxByteLength = Math.floor(maxByteLength / 2)) {
    try {
      return new Growable(FIRST_BYTES, { maxByteLength });
    } catch {
      // The host refused this much, and may accept half.
    }
  }
  throw new MergeTreeError('NOT_ENOUGH_SPACE', `Cannot reserve a memory disk: it needs at least ${FIRST_BYTES} bytes`);
}

function sizeClassOf(sizeBytes: number): number {
  return 32 - Math.clz32(Math.ceil(sizeBytes / UNIT_BYTES) - 1);
}

export class SharedHeap {
  readonly buffer: ArrayBufferLike;
  readonly #view: DataView;
  readonly #lock: Int32Array;

  constructor(buffer: ArrayBufferLike) {
    this.buffer = buffer;
    this.#view = new DataView(buffer);
    this.#lock = new Int32Array(buffer, 0, 1);
  }

  get capacityBytes(): number {
    return (this.buffer as unknown as Growable).maxByteLength;
  }

  get usedBytes(): number {
    return this.word(0, USED_UNITS) * UNIT_BYTES;
  }

  /** Runs short, synchronous work while no other thread does. It spins, since a page's main thread may not sleep. */
  locked<Result>(work: () => Result): Result {
    while (Atomics.compareExchange(this.#lock, LOCK, 0, 1) !== 0);
    try {
      return work();
    } finally {
      Atomics.store(this.#lock, LOCK, 0);
    }
  }

  word(address: number, index: number): number {
    return this.#view.getUint32(address * UNIT_BYTES + index * 4, true);
  }

  setWord(address: number, index: number, value: number): void {
    this.#view.setUint32(address * UNIT_BYTES + index * 4, value, true);
  }

  /** A float that takes two words. */
  number(address: number, index: number): number {
    return this.#view.getFloat64(address * UNIT_BYTES + index * 4, true);
  }

  setNumber(address: number, index: number, value: number): void {
    this.#view.setFloat64(address * UNIT_BYTES + index * 4, value, true);
  }

  bytes(address: number, offsetBytes: number, length: number): Uint8Array {
    return new Uint8Array(this.buffer, address * UNIT_BYTES + offsetBytes, length);
  }

  /** A block with arbitrary content. Hold the lock. */
  allocate(sizeBytes: number): number {
    const sizeClass = sizeClassOf(sizeBytes);
    const reused = this.word(0, FREE_LISTS + sizeClass);
    if (reused) this.setWord(0, FREE_LISTS + sizeClass, this.word(reused, 0));
    const address = reused || this.#extend(2 ** sizeClass);
    this.setWord(0, USED_UNITS, this.word(0, USED_UNITS) + 2 ** sizeClass);
    return address;
  }

  /** Hold the lock. */
  free(address: number, sizeBytes: number): void {
    const sizeClass = sizeClassOf(sizeBytes);
    this.setWord(address, 0, this.word(0, FREE_LISTS + sizeClass));
    this.setWord(0, FREE_LISTS + sizeClass, address);
    this.setWord(0, USED_UNITS, this.word(0, USED_UNITS) - 2 ** sizeClass);
  }

  #extend(units: number): number {
    const address = this.word(0, TOP) || HEADER_UNITS;
    const endBytes = (address + units) * UNIT_BYTES;
    if (endBytes > this.capacityBytes) {
      throw new MergeTreeError('NOT_ENOUGH_SPACE', `The memory disk is full: it holds ${this.capacityBytes} bytes`);
    }
    if (endBytes > this.buffer.byteLength) {
      const growable = this.buffer as unknown as Growable;
      (growable.grow ?? growable.resize)?.call(growable, Math.min(endBytes * 2, this.capacityBytes));
    }
    this.setWord(0, TOP, address + units);
    return address;
  }
}
