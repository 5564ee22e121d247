// The two checksums of a part. A frame has a plain CityHash128. A file has the chained hash: from a state of zeros,
// each piece of 2048 bytes, and then a shorter last one, is hashed with the state as its seed.
import { cityHash128, cityHash128WithSeed } from './city';

const PIECE_BYTES: usize = 2048;
const FOUND = memory.data(16, 16);

/** 1 if the 16 bytes at `expected` are the CityHash128 of the data, otherwise 0. @kernel */
export function cityHash128Matches(data: usize, length: usize, expected: usize): i32 {
  cityHash128(data, length, FOUND);
  return <i32>i8x16.all_true(i8x16.eq(v128.load(FOUND), v128.load(expected)));
}

/** Advances the 16 bytes at `state`. Only the last call for a file may have a length that 2048 does not divide. @kernel */
export function chainedHash(data: usize, length: usize, state: usize): void {
  for (let done: usize = 0; done < length; done += PIECE_BYTES) {
    cityHash128WithSeed(data + done, min(PIECE_BYTES, length - done), load<u64>(state), load<u64>(state, 8), state);
  }
}
