import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

/** The length of each string or array, as a stream stores it. */
export function lengthsOf(offsets: Uint32Array, arena: Arena): BigUint64Array {
  const lengths = arena.array(BigUint64Array, offsets.length - 1);
  kernels.offsetsToStreamLengths(arena.address(offsets), lengths.length, lengths.byteOffset);
  return lengths;
}
