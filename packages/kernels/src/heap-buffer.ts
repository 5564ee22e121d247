import { asBytes } from '@mt/bytes';
import type { Arena } from './arena.js';
import { heap, heapView, type TypedArray, type TypedArrayClass } from './heap.js';

/** Heap bytes that grow at their end. Growing moves them, so take `address` and views afresh after each growth. */
export class HeapBuffer {
  address: number;
  /** The number of bytes in use. */
  length = 0;
  capacity: number;
  readonly #arena: Arena;

  constructor(arena: Arena, capacity = 0) {
    this.#arena = arena;
    this.capacity = capacity;
    this.address = arena.allocate(capacity);
  }

  /** Makes room for `extraBytes` more without using it, and gives the address of that room. */
  reserve(extraBytes: number): number {
    if (this.length + extraBytes > this.capacity) {
      const capacity = Math.max(this.length + extraBytes, this.capacity * 2);
      const address = this.#arena.allocate(capacity);
      heap().bytes.copyWithin(address, this.address, this.address + this.length);
      this.#arena.free(this.address);
      this.address = address;
      this.capacity = capacity;
    }
    return this.address + this.length;
  }

  /** Adds `extraBytes` of arbitrary content, and gives their address. */
  extend(extraBytes: number): number {
    const address = this.reserve(extraBytes);
    this.length += extraBytes;
    return address;
  }

  /** Adds zeros until there are at least `length` bytes. */
  padTo(length: number): void {
    if (length <= this.length) return;
    const address = this.extend(length - this.length);
    heap().bytes.fill(0, address, this.address + length);
  }

  append(view: ArrayBufferView): void {
    heap().bytes.set(asBytes(view), this.extend(view.byteLength));
  }

  /** The bytes in use, as elements of `type`. */
  view<Elements extends TypedArray>(type: TypedArrayClass<Elements>): Elements {
    return heapView(type, this.address, Math.floor(this.length / type.BYTES_PER_ELEMENT));
  }
}
