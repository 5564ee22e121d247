// A stable sort of u64 words by their bytes from `firstByte` up: least significant digit first, a byte at a time.
import { get, set } from '../memory';

const MAX_INSERTION_SORTED: usize = 40;

/** What `sortWords` needs besides room for a copy of the words. @shared */
export const WORD_SORT_BYTES: usize = 8192;

function sortByInsertion(words: usize, count: usize, shift: u64): void {
  for (let next: usize = 1; next < count; next++) {
    const word = get<u64>(words, next);
    let place = next;
    for (; place > 0 && get<u64>(words, place - 1) >> shift > word >> shift; place--) set<u64>(words, place, get<u64>(words, place - 1));
    set<u64>(words, place, word);
  }
}

@inline
function countFourBytes(counts: usize, half: u32): void {
  set<u32>(counts, half & 255, get<u32>(counts, half & 255) + 1);
  set<u32>(counts + 1024, (half >> 8) & 255, get<u32>(counts + 1024, (half >> 8) & 255) + 1);
  set<u32>(counts + 2048, (half >> 16) & 255, get<u32>(counts + 2048, (half >> 16) & 255) + 1);
  set<u32>(counts + 3072, half >> 24, get<u32>(counts + 3072, half >> 24) + 1);
}

@inline
function takePlace(places: usize, word: u64, shift: u64): usize {
  const entry = places + (<usize>(word >> shift) & 255) * 4;
  const place = load<u32>(entry);
  store<u32>(entry, place + 8);
  return place;
}

/** Four words at a time, for the reason that deferred.ts gives. */
function distribute(words: usize, count: usize, shift: u64, places: usize): void {
  const end = words + count * 8;
  for (; end - words >= 32; words += 32) {
    const first = load<u64>(words);
    const second = load<u64>(words, 8);
    const third = load<u64>(words, 16);
    const fourth = load<u64>(words, 24);
    const firstPlace = takePlace(places, first, shift);
    const secondPlace = takePlace(places, second, shift);
    const thirdPlace = takePlace(places, third, shift);
    const fourthPlace = takePlace(places, fourth, shift);
    store<u64>(firstPlace, first);
    store<u64>(secondPlace, second);
    store<u64>(thirdPlace, third);
    store<u64>(fourthPlace, fourth);
  }
  for (; words < end; words += 8) store<u64>(takePlace(places, load<u64>(words), shift), load<u64>(words));
}

/** `firstByte` is 0 or 4. Gives where the sorted words are: in place, or in `spare`. */
export function sortWords(words: usize, count: usize, firstByte: usize, spare: usize): usize {
  if (count <= MAX_INSERTION_SORTED) {
    sortByInsertion(words, count, <u64>firstByte * 8);
    return words;
  }
  const counts = spare;
  let target = spare + WORD_SORT_BYTES;
  memory.fill(counts + firstByte * 1024, 0, (8 - firstByte) * 1024);
  for (let at = words, end = words + count * 8; at < end; at += 8) {
    if (firstByte == 0) countFourBytes(counts, load<u32>(at));
    countFourBytes(counts + 4096, load<u32>(at, 4));
  }
  for (let byte = firstByte; byte < 8; byte++) {
    const places = counts + byte * 1024;
    if (get<u32>(places, load<u8>(words + byte)) == count) continue;
    for (let digit: usize = 0, next = target; digit < 256; digit++) {
      const size = get<u32>(places, digit);
      set<u32>(places, digit, <u32>next);
      next += size * 8;
    }
    distribute(words, count, <u64>byte * 8, places);
    const sorted = target;
    target = words;
    words = sorted;
  }
  return words;
}
