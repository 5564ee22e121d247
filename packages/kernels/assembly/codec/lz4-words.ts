// Columns of 64-bit numbers mostly differ only in their low bytes. Such a block can be written as plain LZ4 in which
// nearly every sequence is alike: a word's low bytes as literals, and the rest as a match with an earlier word. Each
// sequence then lies at a known place, which lets a decoder take it in a third of the instructions.
import { decodeOne, decodeRest, Progress, UNFINISHED } from './lz4-decode';
import { MAX_DISTANCE, writeLiterals, writeSequence } from './lz4-sequences';

export const NO_COUNT: usize = 4;
const SLOT_BITS: u64 = 12;
const WORDS_PER_MISS: usize = 32;
const TRIAL_WORDS: usize = 1024;
const MAX_TRIAL_MISSES: usize = 192;
/** A match stays the first of its kind, which is in the cache, until it is about to be out of reach. */
const RENEWED_DISTANCE: usize = 49152;
/** How many regular sequences make up for one that is not. */
const MISS_COST: i32 = 6;
const FIRST_CREDIT: i32 = 2048;

@inline
function tokenOf(literalCount: usize): usize {
  return (literalCount << 4) | (4 - literalCount);
}

function clear(table: usize, source: usize): void {
  for (let slot: usize = 0; slot < <usize>4 << <usize>SLOT_BITS; slot += 16) v128.store(table + slot, i32x4.splat(<i32>source));
}

/** An earlier word with the same high bytes, or 0. */
@inline
function findWord(table: usize, word: usize, shift: u64): usize {
  const high = load<u64>(word) >> shift;
  const slot = table + (<usize>((high * 0x9e3779b97f4a7c15) >> (64 - SLOT_BITS)) << 2);
  const match = load<usize>(slot);
  const isSame = load<u64>(match) >> shift == high;
  if (isSame && word - match < RENEWED_DISTANCE) return match;
  store<usize>(slot, word);
  return isSame && word - match <= MAX_DISTANCE ? match : 0;
}

/** The fewest literals with which the first words are regular and the block would fit `maxBytes`. `table` is 16 KiB. */
export function likelyLiteralCount(source: usize, sourceBytes: usize, maxBytes: usize, table: usize): usize {
  if (sourceBytes & 7 || sourceBytes < TRIAL_WORDS * 8) return NO_COUNT;
  for (let literalCount: usize = 0; literalCount < NO_COUNT && (sourceBytes / 8) * (literalCount + 3) <= maxBytes; literalCount++) {
    clear(table, source);
    let misses: usize = 0;
    for (let word: usize = 1; word < TRIAL_WORDS && misses <= MAX_TRIAL_MISSES; word++) {
      misses += <usize>(findWord(table, source + word * 8, <u64>literalCount * 8) == 0);
    }
    if (misses <= MAX_TRIAL_MISSES) return literalCount;
  }
  return NO_COUNT;
}

/** Gives the size of the block, or 0 if too many words had no match. The first and the last word are literals. */
export function encodeWords(source: usize, sourceBytes: usize, literalCount: usize, target: usize, table: usize): usize {
  clear(table, source);
  const end = source + sourceBytes;
  let literals = source;
  let output = target;
  let spareMisses = sourceBytes / 8 / WORDS_PER_MISS;
  for (let word = source + 8; word < end - 8; word += 8) {
    const match = findWord(table, word, <u64>literalCount * 8);
    if (match == 0) {
      if (spareMisses-- == 0) return 0;
      continue;
    }
    output = writeSequence(output, literals, word + literalCount, match + literalCount, 8 - literalCount);
    literals = word + 8;
  }
  return writeLiterals(output, literals, end - literals, 0) - target;
}

/** Tells from the last few sequences whether a block seems to be regular. A wrong guess only costs time. */
export function literalCountOf(source: usize, sourceBytes: usize): usize {
  if (sourceBytes < 1024) return NO_COUNT;
  const last = source + sourceBytes - 9;
  for (let literalCount: usize = 0; literalCount < NO_COUNT && load<u8>(last) == 0x80; literalCount++) {
    let found: usize = 0;
    while (found < 4 && load<u8>(last - (found + 1) * (literalCount + 3)) == tokenOf(literalCount)) found++;
    if (found == 4) return literalCount;
  }
  return NO_COUNT;
}

/** Takes up to `count` regular sequences, and gives how many it took. At least one word must have been written. */
@inline
function decodeRegular(block: Progress, count: usize, literalCount: usize): usize {
  const first = block.output;
  const end = first + count * 8;
  const second = block.target + 8;
  let input = block.input;
  let output = first;
  for (; output < end; input += literalCount + 3, output += 8) {
    if (load<u8>(input) != tokenOf(literalCount)) break;
    const distance = <usize>load<u16>(input + literalCount, 1);
    // One test for a match that overlaps its word, and for one before the block.
    if (distance - 8 > output - second) break;
    store<u64>(output, load<u64>(output - distance));
    if (literalCount & 2) store<u16>(output, load<u16>(input, 1));
    if (literalCount & 1) store<u8>(output + literalCount - 1, load<u8>(input + literalCount));
  }
  block.input = input;
  block.output = output;
  return (output - first) / 8;
}

/** Each constant count gets a loop of its own. */
function decodeStretch(block: Progress, count: usize, literalCount: usize): usize {
  if (literalCount == 0) return decodeRegular(block, count, 0);
  if (literalCount == 1) return decodeRegular(block, count, 1);
  return literalCount == 2 ? decodeRegular(block, count, 2) : decodeRegular(block, count, 3);
}

/** Decodes a whole block that seems to be regular. */
export function decodeWords(block: Progress, literalCount: usize): i32 {
  for (let credit = FIRST_CREDIT; credit > 0; credit -= MISS_COST) {
    const outcome = decodeOne(block);
    if (outcome != UNFINISHED) return outcome;
    // The last sequence, which has no match, is never taken for a regular one.
    const count = min(<i32>(block.sourceEnd - block.input) / <i32>(literalCount + 3), <i32>(block.targetEnd - block.output) / 8) - 1;
    if (count > 0 && block.output >= block.target + 8) credit += <i32>decodeStretch(block, count, literalCount);
  }
  return decodeRest(block);
}
