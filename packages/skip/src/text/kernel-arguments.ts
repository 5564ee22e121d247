// Columns of strings and structures, as the text kernels take them.
import type { StringColumn } from '@mt/columns';

/** The column must lie in the heap. */
export function addressesOf({ offsets, bytes }: StringColumn): [offsets: number, bytes: number] {
  return [offsets.byteOffset, bytes.byteOffset];
}

export function tokenAt({ offsets, bytes }: StringColumn, place: number): Uint8Array {
  return bytes.subarray(offsets[place], offsets[place + 1]);
}

/** The word of a structure in which each of its fields lies. */
export function placesOf<Name extends string>(fields: readonly Name[]): Record<Name, number> {
  return Object.fromEntries(fields.map((name, place) => [name, place])) as Record<Name, number>;
}
