// A sorted column of 64-bit keys is short runs of one word. A run's match overlaps the bytes just written, and a vector
// load of those waits for the stores to finish. Here each word is put together in a register and stored whole instead.
import { decodeOne, decodeRest, Progress, UNFINISHED } from './lz4-decode';

const MAX_RUN_BYTES: usize = 64;
const STEPS: i32 = 64;
/** The first words have nothing to match. */
const FIRST_CREDIT: i32 = 192;
const STOP_COST: i32 = 12;

/** Takes sequences that make one word, or several that are equal. Gives how many of `steps` are left. */
function decodeWordRuns(block: Progress, steps: i32): i32 {
  const second = block.target + 8;
  let input = block.input;
  let output = block.output;
  do {
    const token = <usize>load<u8>(input);
    const literalCount = token >> 4;
    const lengthBytes = ((token & 15) + 1) >> 4;
    const distance = <usize>load<u16>(input + literalCount, 1);
    const size = literalCount + (token & 15) + 4 + (<usize>load<u8>(input + literalCount, 3) & (0 - lengthBytes));
    const isOther = (literalCount >> 2) | (size & 7) | <usize>(size > MAX_RUN_BYTES) | (<usize>(size != 8) & <usize>(distance != 8));
    if (isOther | <usize>(distance - 8 > output - second)) break;
    const matched = u64.MAX_VALUE << (<u64>literalCount * 8);
    const words = i64x2.splat((load<u64>(output - distance) & matched) | (load<u64>(input, 1) & ~matched));
    v128.store(output, words);
    v128.store(output, words, 16);
    v128.store(output, words, 32);
    v128.store(output, words, 48);
    input += literalCount + 3 + lengthBytes;
    output += size;
  } while (--steps);
  block.input = input;
  block.output = output;
  return steps;
}

/** Decodes a block from its start for as long as it is mostly such runs, and gives the outcome so far. */
export function decodeWhileRuns(block: Progress): i32 {
  for (let credit = FIRST_CREDIT; credit > 0; ) {
    const outcome = decodeOne(block);
    if (outcome != UNFINISHED) return outcome;
    const start = block.output;
    const room = min(<i32>(block.sourceEnd - block.input) / 8, <i32>(block.targetEnd - start) / <i32>MAX_RUN_BYTES) - 1;
    const steps = min(room, STEPS);
    if (steps <= 0) return decodeRest(block);
    if (start < block.target + 8) continue;
    const left = decodeWordRuns(block, steps);
    // A word that repeats earns two, and a sequence costs one.
    credit += <i32>(block.output - start) / 4 - 3 * (steps - left) - (left > 0 ? STOP_COST : 0);
  }
  return UNFINISHED;
}
