import { yieldIfDue } from './executor.js';

export interface FlippedBit {
  readonly offsetBytes: number;
  /** From 0, the lowest, to 7. */
  readonly bit: number;
}

/** Is asked now and then, with the share that has been searched, whether to go on. */
export type Persistence = (searchedShare: number) => boolean;

const BYTES_BETWEEN_PAUSES = 64;

/** Flips each bit in turn until `isSound` holds. It leaves the bytes as they were. */
export async function findFlippedBit(
  bytes: Uint8Array,
  isSound: () => boolean,
  goesOn: Persistence = () => true,
): Promise<FlippedBit | undefined> {
  for (let offsetBytes = 0; offsetBytes < bytes.length; offsetBytes++) {
    if (offsetBytes % BYTES_BETWEEN_PAUSES === 0) {
      if (!goesOn(offsetBytes / bytes.length)) return undefined;
      await yieldIfDue();
    }
    for (let bit = 0; bit < 8; bit++) {
      bytes[offsetBytes] ^= 1 << bit;
      const isFound = isSound();
      bytes[offsetBytes] ^= 1 << bit;
      if (isFound) return { offsetBytes, bit };
    }
  }
  return undefined;
}
