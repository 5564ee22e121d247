// Kernels check no address, so one that writes too far damages whatever comes next, and may go unnoticed.
// Tests put a guard, a known word, just past the padding of each allocation, and check it when that is freed.
import { assert } from '@mt/bytes';
import { heap, PADDING_BYTES } from './heap.js';
import { thread } from './thread.js';

export const GUARD_BYTES = 8;
const PATTERN = 0xa5;

/** From now on, this thread's arenas fail on release if something has written past the padding of an allocation. */
export function guardAllocations(): void {
  thread.guardsAllocations = true;
}

/** The guards of one arena. */
export class Guards {
  /** The sizes of the allocations, by address. */
  readonly #sizes = new Map<number, number>();
  #damage: string | undefined;

  place(address: number, sizeBytes: number): void {
    const start = address + sizeBytes + PADDING_BYTES;
    heap().bytes.fill(PATTERN, start, start + GUARD_BYTES);
    this.#sizes.set(address, sizeBytes);
  }

  /** Looks at one guard for the last time. */
  remove(address: number): void {
    const sizeBytes = this.#sizes.get(address);
    if (sizeBytes === undefined) return;
    this.#sizes.delete(address);
    const { bytes } = heap();
    const start = Math.floor(address + sizeBytes + PADDING_BYTES);
    for (let at = start; at < start + GUARD_BYTES; at++)
      if (bytes[at] !== PATTERN) this.#damage ??= `an allocation of ${sizeBytes} bytes is written at ${at - address}`;
  }

  requireIntact(): void {
    for (const address of this.#sizes.keys()) this.remove(address);
    assert(!this.#damage, `writes stay within the padding, but ${this.#damage}`);
  }
}
