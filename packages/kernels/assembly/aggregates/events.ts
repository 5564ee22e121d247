// Funnels and sequences, over each group's events in the order of their u64 times.
import { get, set } from '../memory';
import { spend } from '../scalar';

/** Sets a bit of each row's u32 where its byte of the mask is not zero. @kernel */
export function setConditionBit(mask: usize, count: usize, bit: u32, bits: usize): void {
  for (let row: usize = 0; row < count; row += 4) {
    const holds = i32x4.min_u(i32x4.extend_low_i16x8_u(v128.load8x8_u(mask + row)), i32x4.splat(1));
    v128.store(bits + row * 4, v128.or(v128.load(bits + row * 4), i32x4.shl(holds, bit)));
  }
}

/**
 * Lists a row and a u8 step, from 1, for each bit that is set; with `keepsAll`, also the step 0 for a row that has none.
 * Gives their count, which is all that it does without `rows`. @kernel
 */
export function listSteps(bits: usize, count: usize, keepsAll: bool, rows: usize, steps: usize): i32 {
  let found: u32 = 0;
  for (let row: usize = 0; row < count; row++) {
    let rest = get<u32>(bits, row);
    if (!rows) {
      found += max<u32>(popcnt(rest), <u32>keepsAll);
      continue;
    }
    do {
      const step = 32 - clz(rest);
      set<u32>(rows, found, <u32>row);
      store<u8>(steps + found, step);
      found += <u32>(<i32>keepsAll | <i32>(rest != 0));
      rest &= ~(1 << (step - 1));
    } while (rest);
  }
  return found;
}

/** @shared */
export const enum FunnelMode { strict_deduplication = 1, strict_order = 2, strict_increase = 4, allow_reentry = 8 }

/** `chains` has two u64 for each level that was reached: when its chain began, and when it got there. */
@inline
function funnelDepth(times: usize, steps: usize, start: usize, end: usize, depth: u32, window: u64, modes: u32, chains: usize): u32 {
  let reached: u32 = 0;
  for (let event = start; event < end && reached < depth; event++) {
    const time = get<u64>(times, event);
    const step = <u32>load<u8>(steps + event);
    if (step == 1) {
      v128.store(chains, i64x2.splat(time));
      reached = max<u32>(reached, 1);
    } else if (step == 0) {
      if (reached > 0) break;
    } else if (step > reached + 1) {
      if (reached > 0 && (modes & (FunnelMode.strict_order | FunnelMode.allow_reentry)) == FunnelMode.strict_order) break;
    } else {
      if (step <= reached && modes & FunnelMode.strict_deduplication) break;
      const before = chains + (step - 2) * 16;
      if (time - load<u64>(before) > window || (modes & FunnelMode.strict_increase && time <= load<u64>(before, 8))) continue;
      store<u64>(before, load<u64>(before), 16);
      store<u64>(before, time, 24);
      reached = max(reached, step);
    }
  }
  return reached;
}

/** Writes a u8 for each array of events. `chains` has 16 bytes for each step. @kernel */
export function funnelDepths(offsets: usize, times: usize, steps: usize, count: usize, depth: u32, window: u64, modes: u32, chains: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    store<u8>(target + row, funnelDepth(times, steps, get<u32>(offsets, row), get<u32>(offsets, row + 1), depth, window, modes, chains));
  }
}

/** A step of a pattern takes one event whose bits it shares, any one event, any events, or events within some time. @shared */
export const enum PatternKind { condition, one, any, elapsed }

/** @shared */
export const PATTERN_STEP_BYTES: usize = 32;

@unmanaged
class Step {
  kind: u64;
  /** A condition's bit, or the least time. */
  low: u64;
  high: u64;
  /** The rest of the pattern is known not to match from this event on. */
  failsFrom: u64;
}

const NO_MATCH: u32 = 0xffffffff;
const MAX_STEPS: i64 = 1000000;

let eventTimes: usize = 0;
let eventBits: usize = 0;
let eventCount: u32 = 0;
let patternEnd: usize = 0;
let stepsLeft: i64 = 0;

function followElapsed(step: Step, at: u32): u32 {
  const rest = changetype<usize>(step) + PATTERN_STEP_BYTES;
  if (at == eventCount) return step.low == 0 && step.high >= step.low ? follow(rest, at) : NO_MATCH;
  const since = get<u64>(eventTimes, max<u32>(at, 1) - 1);
  for (let next = at; next < eventCount && --stepsLeft > 0; next++) {
    const elapsed = get<u64>(eventTimes, next) - since;
    if (elapsed > step.high) break;
    const end = elapsed >= step.low ? follow(rest, next) : NO_MATCH;
    if (end != NO_MATCH) return end;
  }
  return NO_MATCH;
}

/** Where the earliest match ends, of the steps from `address` on with the events from `at` on. */
function follow(address: usize, at: u32): u32 {
  for (; address < patternEnd; address += PATTERN_STEP_BYTES, at++) {
    const step = changetype<Step>(address);
    if (step.kind == PatternKind.elapsed) return followElapsed(step, at);
    if (step.kind == PatternKind.any) {
      for (let next = at; next < step.failsFrom && --stepsLeft > 0; next++) {
        const end = follow(address + PATTERN_STEP_BYTES, next);
        if (end != NO_MATCH) return end;
      }
      step.failsFrom = min<u64>(step.failsFrom, at);
      return NO_MATCH;
    }
    if (at == eventCount || (step.kind == PatternKind.condition && !(get<u32>(eventBits, at) & <u32>step.low))) return NO_MATCH;
  }
  return at;
}

/**
 * Writes a u64 for each array of events: how often the pattern matches without overlaps or, unless `counts`, whether it
 * does. Gives false if that takes too many steps. @kernel
 */
export function matchSequences(offsets: usize, times: usize, bits: usize, count: usize, pattern: usize, stepCount: usize, counts: bool, target: usize): bool {
  patternEnd = pattern + stepCount * PATTERN_STEP_BYTES;
  for (let row: usize = 0; row < count; row++) {
    const start = get<u32>(offsets, row);
    eventTimes = times + start * 8;
    eventBits = bits + start * 4;
    eventCount = get<u32>(offsets, row + 1) - start;
    for (let step = pattern; step < patternEnd; step += PATTERN_STEP_BYTES) changetype<Step>(step).failsFrom = eventCount + 1;
    const allowance = MAX_STEPS + <i64>eventCount * stepCount * 4;
    let matches: u64 = 0;
    for (let at: u32 = 0; counts ? at < eventCount : matches == 0; matches++) {
      stepsLeft = allowance;
      const end = follow(pattern, at);
      if (stepsLeft <= 0) return false;
      spend(allowance - stepsLeft);
      if (end == NO_MATCH) break;
      at = max(end, at + 1);
    }
    set<u64>(target, row, matches);
  }
  return true;
}
