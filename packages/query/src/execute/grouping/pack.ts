import { asBytes, giveAway } from '@mt/bytes';
import { type Column, mapArrays } from '@mt/columns';
import { arrayClassOf, type TypedArray } from '@mt/kernels';

/** Copies of the columns in one buffer, which an executor moves whole. `spare` serves as that if it is large enough. */
export function packForSending(
  columns: readonly Column[],
  spare?: ArrayBuffer,
): { columns: Column[]; buffer: ArrayBuffer } {
  const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;
  let size = 0;
  for (const column of columns) {
    mapArrays(column, (array) => {
      size += aligned(array.byteLength);
      return array;
    });
  }
  // A little extra lets the buffer serve again for a message of about the same size.
  const buffer = spare && spare.byteLength >= size ? spare : new ArrayBuffer(aligned(size * 1.25));
  const bytes = new Uint8Array(buffer);
  let offset = 0;
  const place = <Elements extends TypedArray>(array: Elements): Elements => {
    bytes.set(asBytes(array), offset);
    offset += aligned(array.byteLength);
    return giveAway(new (arrayClassOf(array))(buffer, offset - aligned(array.byteLength), array.length));
  };
  return { columns: columns.map((column) => mapArrays(column, place)), buffer };
}
