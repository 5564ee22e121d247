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
/** How far words are taken one by one, where four could not be taken together. */
const SINGLE_BYTES: usize = 32;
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

/** For each count of literals, three shuffles of two sequences: their heads into either half, and their literals. */
const SHUFFLES = memory.data(4 * 48, 16);

/** A head is a u32 of a sequence's distance and then its token. */
function fillShuffles(literalCount: usize): void {
  const shuffles = SHUFFLES + literalCount * 48;
  memory.fill(shuffles, 0xff, 48);
  for (let place: usize = 0; place < 2; place++) {
    const token = place * (literalCount + 3);
    const head = <u32>((token + literalCount + 1) | ((token + literalCount + 2) << 8) | (token << 16)) | 0xff000000;
    store<u32>(shuffles + place * 4, head);
    store<u32>(shuffles + place * 4, head, 24);
    for (let byte: usize = 0; byte < literalCount; byte++) store<u8>(shuffles + place * 8 + byte, <u8>(token + 1 + byte), 32);
  }
}
for (let literalCount: usize = 0; literalCount < NO_COUNT; literalCount++) fillShuffles(literalCount);

@inline
function matchOf(sequence: usize, word: usize, literalCount: usize): usize {
  return word - <usize>load<u16>(sequence + literalCount, 1);
}

/** Writes the words of two sequences. The second must not match the first. */
@inline
function copyTwoWords(input: usize, output: usize, literalCount: usize, literals: v128, matched: v128): void {
  const first = v128.load64_zero(matchOf(input, output, literalCount));
  const both = v128.load64_lane(matchOf(input + literalCount + 3, output, literalCount) + 8, first, 1);
  v128.store(output, literalCount == 0 ? both : v128.or(v128.and(both, matched), i8x16.swizzle(v128.load(input), literals)));
}

/** Takes regular sequences four at a time, up to the word at `end`. */
@inline
function decodeFours(block: Progress, end: usize, literalCount: usize): void {
  const stride = literalCount + 3;
  const shuffles = SHUFFLES + literalCount * 48;
  const firstHeads = v128.load(shuffles);
  const lastHeads = v128.load(shuffles, 16);
  const literals = v128.load(shuffles, 32);
  const matched = i8x16.shr_s(literals, 7);
  let input = block.input;
  let output = block.output;
  // A head, less the least sound one, is at most how far its pair lies past the second word. So one test finds another
  // token, a match that overlaps the pair, and one before the block.
  const leastHeads = i32x4.add(i32x4.splat(<i32>tokenOf(literalCount) << 16), i32x4(8, 16, 8, 16));
  const farthest = i32x4.splat(<i32>MAX_DISTANCE - 16);
  const step = i32x4.splat(32);
  let reaches = i32x4.add(i32x4.splat(<i32>(output - block.target - 8)), i32x4(0, 0, 16, 16));
  for (; output + 32 <= end; input += stride * 4, output += 32, reaches = i32x4.add(reaches, step)) {
    const heads = v128.or(i8x16.swizzle(v128.load(input), firstHeads), i8x16.swizzle(v128.load(input + stride * 2), lastHeads));
    const limits = i32x4.min_u(reaches, farthest);
    if (v128.any_true(v128.xor(i32x4.max_u(i32x4.sub(heads, leastHeads), limits), limits))) break;
    copyTwoWords(input, output, literalCount, literals, matched);
    copyTwoWords(input + stride * 2, output + 16, literalCount, literals, matched);
  }
  block.input = input;
  block.output = output;
}

/** Takes regular sequences one by one, up to the word at `end`. Says whether it got there. */
@inline
function decodeSingly(block: Progress, end: usize, literalCount: usize): bool {
  const second = block.target + 8;
  let input = block.input;
  let output = block.output;
  for (; output < end; input += literalCount + 3, output += 8) {
    if (load<u8>(input) != tokenOf(literalCount)) break;
    const distance = <usize>load<u16>(input + literalCount, 1);
    if (distance - 8 > output - second) break;
    store<u64>(output, load<u64>(output - distance));
    if (literalCount & 2) store<u16>(output, load<u16>(input, 1));
    if (literalCount & 1) store<u8>(output + literalCount - 1, load<u8>(input + literalCount));
  }
  block.input = input;
  block.output = output;
  return output == end;
}

/** Takes up to `count` regular sequences, and gives how many it took. At least one word must have been written. */
@inline
function decodeRegular(block: Progress, count: usize, literalCount: usize): usize {
  const first = block.output;
  const end = first + count * 8;
  do decodeFours(block, end, literalCount);
  while (decodeSingly(block, min(block.output + SINGLE_BYTES, end), literalCount) && block.output < end);
  return (block.output - first) / 8;
}

/** Each count gets a loop of its own. The optimiser would fold loops that differ only in a constant back into one. */
function decodeWithCount<Count>(block: Progress, count: usize): usize {
  return decodeRegular(block, count, alignof<Count>());
}

function decodeStretch(block: Progress, count: usize, literalCount: usize): usize {
  if (literalCount == 0) return decodeWithCount<u8>(block, count);
  if (literalCount == 1) return decodeWithCount<u16>(block, count);
  return literalCount == 2 ? decodeWithCount<u32>(block, count) : decodeWithCount<u64>(block, count);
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
