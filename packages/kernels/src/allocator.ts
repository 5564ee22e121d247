import { MergeTreeError } from '@mt/bytes';
import { claimHeap, returnHeap } from '@mt/bytes/internal';

/**
 * Hands out ranges of an address space. It takes the lowest range that fits, so that pages already touched are used
 * again (a first touch costs 0.5 ms a MiB), and joins neighbours when they are freed.
 */
export class Allocator {
  /** The free ranges in address order, as start and end in turn. */
  readonly #free: number[];
  usedBytes = 0;
  /** The end of the highest range ever handed out, which is about how much memory is resident. */
  peakBytes = 0;

  constructor(start: number, end: number) {
    this.#free = [start, end];
  }

  allocate(sizeBytes: number): number {
    const free = this.#free;
    for (let index = 0; index < free.length; index += 2) {
      const start = free[index];
      if (!(start + sizeBytes <= free[index + 1])) continue;
      claimHeap(sizeBytes, Math.max(start + sizeBytes - this.peakBytes, 0));
      if (start + sizeBytes === free[index + 1]) free.splice(index, 2);
      else free[index] += sizeBytes;
      this.usedBytes += sizeBytes;
      this.peakBytes = Math.max(this.peakBytes, start + sizeBytes);
      return start;
    }
    // A budget may have a better answer than failing, such as trying fewer rows.
    claimHeap(sizeBytes, 0);
    returnHeap(sizeBytes);
    const message = `Cannot allocate ${sizeBytes} bytes: this thread's heap is full, with ${this.usedBytes} bytes in use`;
    throw new MergeTreeError('MEMORY_LIMIT_EXCEEDED', message);
  }

  free(start: number, sizeBytes: number): void {
    const free = this.#free;
    const end = start + sizeBytes;
    const next = this.#firstRangeAfter(start);
    const joinsPrevious = free[next - 1] === start;
    const joinsNext = free[next] === end;
    if (joinsPrevious && joinsNext) free.splice(next - 1, 2);
    else if (joinsPrevious) free[next - 1] = end;
    else if (joinsNext) free[next] = start;
    else free.splice(next, 0, start, end);
    this.usedBytes -= sizeBytes;
    returnHeap(sizeBytes);
  }

  #firstRangeAfter(address: number): number {
    let low = 0;
    let high = this.#free.length / 2;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#free[middle * 2] < address) low = middle + 1;
      else high = middle;
    }
    return low * 2;
  }
}
