// Decodes two LZ4 blocks side by side. Where a sequence begins is known only once the one before it has been read, so
// a single block of short sequences leaves the processor waiting. With two, it works on one while it waits for the other.
import { begin, DAMAGED, DECODED, decodeOne, decodeRest, matchHead, Progress, UNFINISHED } from './lz4-decode';

/** A short sequence has at most 14 literals and a match of at most 16 bytes, so it takes fewer bytes than this. */
const STEP_BYTES: i32 = 32;
/** A sequence that is not short costs about as much as this many short ones save. */
const STOP_COST: i32 = 4;
const FIRST_CREDIT: i32 = 64;

const FIRST_BLOCK = memory.data(offsetof<Progress>());
const SECOND_BLOCK = memory.data(offsetof<Progress>());

/**
 * Takes short sequences from the blocks in turn, and gives how many of `turns` are left: an odd number if it stopped
 * at the second block. Each half is spelt out, as a shared function that can stop the loop made it a third slower.
 */
function decodeShortOnes(first: Progress, second: Progress, turns: i32): i32 {
  const firstTarget = first.target;
  const secondTarget = second.target;
  let firstInput = first.input;
  let firstOutput = first.output;
  let secondInput = second.input;
  let secondOutput = second.output;
  let token: usize, match: usize, distance: usize;
  do {
    token = load<u8>(firstInput);
    if (token >= 0xf0) break;
    if ((token & 15) > 12) break;
    v128.store(firstOutput, v128.load(firstInput, 1));
    match = firstOutput + (token >> 4);
    distance = load<u16>(firstInput + (token >> 4), 1);
    if (distance - 1 >= match - firstTarget) break;
    v128.store(match, matchHead(match, distance));
    firstInput += (token >> 4) + 3;
    firstOutput = match + (token & 15) + 4;
    turns--;

    token = load<u8>(secondInput);
    if (token >= 0xf0) break;
    if ((token & 15) > 12) break;
    v128.store(secondOutput, v128.load(secondInput, 1));
    match = secondOutput + (token >> 4);
    distance = load<u16>(secondInput + (token >> 4), 1);
    if (distance - 1 >= match - secondTarget) break;
    v128.store(match, matchHead(match, distance));
    secondInput += (token >> 4) + 3;
    secondOutput = match + (token & 15) + 4;
  } while (--turns);
  first.input = firstInput;
  first.output = firstOutput;
  second.input = secondInput;
  second.output = secondOutput;
  return turns;
}

/** How many short sequences cannot bring the block near either of its ends. */
@inline
function safeSteps(block: Progress): i32 {
  return min(<i32>(block.sourceEnd - block.input), <i32>(block.targetEnd - block.output)) / STEP_BYTES - 1;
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

/** `lz4Decode` for two blocks, whose bytes go end to end from `target`. Gives 1 only if both are sound. @kernel */
export function lz4DecodePair(firstSource: usize, firstSourceBytes: usize, secondSource: usize, secondSourceBytes: usize, target: usize, firstBytes: usize, secondBytes: usize): i32 {
  const first = begin(FIRST_BLOCK, firstSource, firstSourceBytes, target, firstBytes);
  const second = begin(SECOND_BLOCK, secondSource, secondSourceBytes, target + firstBytes, secondBytes);
  let firstOutcome = UNFINISHED;
  let secondOutcome = UNFINISHED;
  // Blocks with many long sequences soon use up the credit, and are quicker one after the other.
  for (let credit = FIRST_CREDIT; credit > 0 && firstOutcome == UNFINISHED && secondOutcome == UNFINISHED; ) {
    const turns = min(safeSteps(first), safeSteps(second)) * 2;
    if (turns <= 0) break;
    const left = decodeShortOnes(first, second, turns);
    credit += turns - left - STOP_COST;
    if (left & 1) secondOutcome = decodeOne(second);
    else if (left > 0) firstOutcome = advanceFirst(first, true);
  }
  if (firstOutcome == UNFINISHED) firstOutcome = advanceFirst(first, false);
  if (secondOutcome == UNFINISHED) secondOutcome = decodeRest(second);
  return firstOutcome == DECODED ? secondOutcome : DAMAGED;
}
