// A blocked Bloom filter of u32 hashes. A hash picks one of `2 ** (32 - shift)` u64 words, and four bits in it.
import { get, set } from '../memory';

@inline
function bitsOf(hash: u32): u64 {
  // The top of the hash picks the word, so the bits come from the top of a product, to which all of it contributes.
  const mixed = <u64>(hash * 0x9e3779b1);
  return (<u64>1 << (mixed >> 26)) | (<u64>1 << (mixed >> 20)) | (<u64>1 << (mixed >> 14)) | (<u64>1 << (mixed >> 8));
}

/** @kernel */
export function addToKeyBloom(hashes: usize, count: usize, shift: u32, words: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const hash = get<u32>(hashes, row);
    set<u64>(words, hash >> shift, get<u64>(words, hash >> shift) | bitsOf(hash));
  }
}

/** Lists the rows whose hashes may have been added, and gives their count. @kernel */
export function rowsInKeyBloom(hashes: usize, count: usize, shift: u32, words: usize, rows: usize): i32 {
  let found: usize = 0;
  for (let row: usize = 0; row < count; row++) {
    const hash = get<u32>(hashes, row);
    set<u32>(rows, found, <u32>row);
    found += <usize>((bitsOf(hash) & ~get<u64>(words, hash >> shift)) == 0);
  }
  return <i32>found;
}
