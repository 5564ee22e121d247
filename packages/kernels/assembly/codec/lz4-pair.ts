// Decodes two LZ4 blocks side by side. Where a sequence begins is known only once the one before it has been read, so
// a single block of short sequences leaves the processor waiting. With two, it works on one while it waits for the other.
//
// The quick loops copy every match as if it were 16, 32 or 64 bytes long, so that its length needs no branch. A pair
// starts with the narrowest, and moves on to the next when too many of its sequences do not fit. In the same way it
// starts with loops for matches that end before their copy begins, as those need no shuffle.
//
// The kernels for one block and for a pair are here. Both first try the decoders of regular sequences and of runs.
import { begin, DAMAGED, DECODED, decodeOne, decodeRest, Progress, shuffled, UNFINISHED } from './lz4-decode';
import { decodeWhileRuns } from './lz4-runs';
import { decodeWords, literalCountOf, NO_COUNT } from './lz4-words';

const MAX_MATCH_WIDTH: usize = 64;
const FIRST_CREDIT: i32 = 384;
/** How many sequences that need no shuffle make up for one that stopped the loop as it does. */
const OVERLAP_COST: i32 = 16;

const FIRST_BLOCK = memory.data(offsetof<Progress>());
const SECOND_BLOCK = memory.data(offsetof<Progress>());

/** 1 if a byte after the distance adds to the match's length. A match that needs more than one does not fit. */
@inline
function lengthBytesOf(token: usize, width: usize): usize {
  return width == 16 ? 0 : ((token & 15) + 1) >> 4;
}

@inline
function matchLengthAt(input: usize, token: usize, width: usize): usize {
  const extra = width == 16 ? 0 : <usize>load<u8>(input + (token >> 4), 3) & (0 - lengthBytesOf(token, width));
  return (token & 15) + 4 + extra;
}

/** Whether the match is one that `copyMatch` cannot make. With `overlaps` it may repeat up to a vector of bytes. */
@inline
function isTooNear(distance: usize, length: usize, overlaps: bool): bool {
  return overlaps ? <bool>(<u32>(distance == 0) | (<u32>(distance > 16) & <u32>(distance < length))) : distance < length;
}

@inline
function vectorOf(output: usize, distance: usize, vector: usize, overlaps: bool): v128 {
  if (!overlaps) return v128.load(output - distance + vector * 16);
  return shuffled(v128.load(output - distance + (<usize>(distance > 16) << 4) * vector), distance, vector);
}

/** All the loads come first: one that meets a store just made, and does not lie within it, waits for that to finish. */
@inline
function copyMatch(output: usize, distance: usize, width: usize, overlaps: bool): void {
  const first = vectorOf(output, distance, 0, overlaps);
  if (width >= 32) {
    const second = vectorOf(output, distance, 1, overlaps);
    if (width == 64) {
      const third = vectorOf(output, distance, 2, overlaps);
      v128.store(output, vectorOf(output, distance, 3, overlaps), 48);
      v128.store(output, third, 32);
    }
    v128.store(output, second, 16);
  }
  v128.store(output, first);
}

/**
 * Takes sequences from the blocks in turn, as long as they have at most 14 literals and a match of at most `width`.
 * Gives how many of `turns` are left: an odd number if it stopped at the second block. Taking a distance from an
 * address cannot wrap, as the heap begins past the greatest one.
 */
@inline
function decodeFitting(first: Progress, second: Progress, turns: i32, width: usize, overlaps: bool): i32 {
  let firstInput = first.input;
  let firstOutput = first.output;
  let secondInput = second.input;
  let secondOutput = second.output;
  let token: usize, length: usize, distance: usize;
  do {
    token = load<u8>(firstInput);
    if (token >= 0xf0) break;
    length = matchLengthAt(firstInput, token, width);
    if (length > width) break;
    distance = load<u16>(firstInput + (token >> 4), 1);
    if (isTooNear(distance, length, overlaps)) break;
    v128.store(firstOutput, v128.load(firstInput, 1));
    if (firstOutput + (token >> 4) - distance < first.target) break;
    copyMatch(firstOutput + (token >> 4), distance, width, overlaps);
    firstInput += (token >> 4) + 3 + lengthBytesOf(token, width);
    firstOutput += (token >> 4) + length;
    turns--;

    token = load<u8>(secondInput);
    if (token >= 0xf0) break;
    length = matchLengthAt(secondInput, token, width);
    if (length > width) break;
    distance = load<u16>(secondInput + (token >> 4), 1);
    if (isTooNear(distance, length, overlaps)) break;
    v128.store(secondOutput, v128.load(secondInput, 1));
    if (secondOutput + (token >> 4) - distance < second.target) break;
    copyMatch(secondOutput + (token >> 4), distance, width, overlaps);
    secondInput += (token >> 4) + 3 + lengthBytesOf(token, width);
    secondOutput += (token >> 4) + length;
  } while (--turns);
  first.input = firstInput;
  first.output = firstOutput;
  second.input = secondInput;
  second.output = secondOutput;
  return turns;
}

/** Each constant width gets a loop of its own. */
@inline
function decodeAtWidth(first: Progress, second: Progress, turns: i32, width: usize, overlaps: bool): i32 {
  if (width == 16) return decodeFitting(first, second, turns, 16, overlaps);
  return width == 32 ? decodeFitting(first, second, turns, 32, overlaps) : decodeFitting(first, second, turns, 64, overlaps);
}

function decodeQuickly(first: Progress, second: Progress, turns: i32, width: usize, overlaps: bool): i32 {
  return overlaps ? decodeAtWidth(first, second, turns, width, true) : decodeAtWidth(first, second, turns, width, false);
}

/** How many fitting sequences cannot bring the block near either of its ends. */
@inline
function safeSteps(block: Progress, width: usize): i32 {
  return min(<i32>(block.sourceEnd - block.input) / 32, <i32>(block.targetEnd - block.output) / <i32>(width + 16)) - 1;
}

/** How many fitting sequences make up for one that stopped the loop. A wider loop would not have helped with literals. */
@inline
function stopCost(token: usize, width: usize): i32 {
  return token >= 0xf0 ? 3 : width == MAX_MATCH_WIDTH ? 14 : 40;
}

/** The second block's bytes begin where the first one's end, so what the first writes past its end is undone. */
function advanceFirst(block: Progress, onlyOne: bool): i32 {
  const end = block.targetEnd;
  const kept0 = v128.load(end);
  const kept16 = v128.load(end, 16);
  const kept32 = v128.load(end, 32);
  const kept48 = v128.load(end, 48);
  const outcome = onlyOne ? decodeOne(block) : decodeRest(block);
  v128.store(end, kept0);
  v128.store(end, kept16, 16);
  v128.store(end, kept32, 32);
  v128.store(end, kept48, 48);
  return outcome;
}

/**
 * Gives 1 if the block decodes to exactly `targetBytes`, otherwise 0. Whatever the block holds, it reads and writes
 * less than 64 bytes past the two ranges. @kernel
 */
export function lz4Decode(source: usize, sourceBytes: usize, target: usize, targetBytes: usize): i32 {
  const block = begin(FIRST_BLOCK, source, sourceBytes, target, targetBytes);
  const literalCount = literalCountOf(source, sourceBytes);
  return literalCount == NO_COUNT ? decodeRest(block) : decodeWords(block, literalCount);
}

/** `lz4Decode` for two blocks, whose bytes go end to end from `target`. Gives 1 only if both are sound. @kernel */
export function lz4DecodePair(firstSource: usize, firstSourceBytes: usize, secondSource: usize, secondSourceBytes: usize, target: usize, firstBytes: usize, secondBytes: usize): i32 {
  if (literalCountOf(firstSource, firstSourceBytes) != NO_COUNT || literalCountOf(secondSource, secondSourceBytes) != NO_COUNT) {
    if (lz4Decode(firstSource, firstSourceBytes, target, firstBytes) != DECODED) return DAMAGED;
    return lz4Decode(secondSource, secondSourceBytes, target + firstBytes, secondBytes);
  }
  const first = begin(FIRST_BLOCK, firstSource, firstSourceBytes, target, firstBytes);
  const second = begin(SECOND_BLOCK, secondSource, secondSourceBytes, target + firstBytes, secondBytes);
  let firstOutcome = decodeWhileRuns(first);
  let secondOutcome = firstOutcome == UNFINISHED ? UNFINISHED : decodeWhileRuns(second);
  let widthCredit = FIRST_CREDIT;
  let apartCredit = FIRST_CREDIT;
  for (let width: usize = 16; width <= MAX_MATCH_WIDTH && firstOutcome == UNFINISHED && secondOutcome == UNFINISHED; ) {
    const turns = min(safeSteps(first, width), safeSteps(second, width)) * 2;
    if (turns <= 0) break;
    const left = decodeQuickly(first, second, turns, width, apartCredit <= 0);
    const stop = left & 1 ? second.input : first.input;
    const token = <usize>load<u8>(stop);
    const isOverlap = token < 0xf0 && matchLengthAt(stop, token, width) <= width;
    if (apartCredit > 0) apartCredit += turns - left - (isOverlap ? OVERLAP_COST : 0);
    widthCredit += turns - left - (isOverlap ? 0 : stopCost(token, width));
    if (left & 1) secondOutcome = decodeOne(second);
    else if (left > 0) firstOutcome = advanceFirst(first, true);
    if (widthCredit > 0) continue;
    widthCredit = FIRST_CREDIT;
    width *= 2;
  }
  if (firstOutcome == UNFINISHED) firstOutcome = advanceFirst(first, false);
  if (secondOutcome == UNFINISHED) secondOutcome = decodeRest(second);
  return firstOutcome == DECODED ? secondOutcome : DAMAGED;
}
