import { asBytes } from '@mt/bytes';
import { arrayClassOf, type TypedArray, withArena } from '@mt/kernels';
import { heap, heapView, paddedSize } from '@mt/kernels/internal';
import type { Column } from '../column.js';
import { mapArrays } from './ownership.js';

/** A column in a range of the heap that is its own. An arena would take 64 KiB for the smallest. */
export interface HeapCopy {
  readonly column: Column;
  readonly sizeBytes: number;
  free(): void;
}

/** `admits` hears what the copy would take, and may refuse it. */
export function heapCopy(source: Column, admits: (sizeBytes: number) => boolean): HeapCopy | undefined {
  return withArena((scratch) => {
    let sizeBytes = 0;
    const measure = <Elements extends TypedArray>(array: Elements): Elements => {
      sizeBytes += paddedSize(array.byteLength);
      return array;
    };
    const compact = mapArrays(source, measure, scratch);
    if (sizeBytes === 0 || !admits(sizeBytes)) return undefined;
    const { allocator, bytes } = heap();
    const address = allocator.allocate(sizeBytes);
    let next = address;
    const column = mapArrays(compact, (array) => {
      const copy = heapView(arrayClassOf(array), next, array.length);
      bytes.set(asBytes(array), next);
      next += paddedSize(array.byteLength);
      return copy;
    });
    return { column, sizeBytes, free: () => allocator.free(address, sizeBytes) };
  });
}
