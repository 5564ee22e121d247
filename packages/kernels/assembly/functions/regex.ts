// Runs a compiled regular expression by backtracking. A string that takes more than a few steps a byte is searched
// again, this time remembering each choice that was tried at each place. None is then tried twice, so the time is at
// most the pattern's size times the text's.
//
// A program is u32 words, and refers to its own parts by word number. A step is four words:
//   ONE set               takes one character of the set
//   RUN set stop fork     takes as many as it can, and gives them back one by one; if `stop` is not 0, the set has
//                         every byte but `stop - 1`, which may be 256
//   WHOLE_RUN …           the same, where the next step is sure to fail on any character that was given back
//   TEXT size bytes       takes up to eight given bytes
//   FORK first second fork
//   JUMP step | SAVE slot | ASSERT test | MATCH
// A set is a table of 256 bytes, by a character's first byte: 0 out, 1 in, 2 see the ranges. Then come the number of
// ranges, and each one's first and last code point. The 16 bytes before the table have the set's ASCII members, for
// vectors: a byte for each low half of a member, with a bit for each high half.
import { between, Bytes, EMPTY } from '../bytes';
import { get, set } from '../memory';

/** @shared */
export const enum RegexStep { one, run, fork, jump, save, assert, text, match, wholeRun }
/** @shared */
export const enum RegexAssertion { textStart, textEnd, lineStart, lineEnd, boundary, noBoundary }

const NO_STOP: u32 = 257;
const STEP_BYTES = 16;
const RETRY_BYTES = 12;
/** A retry is a step and the range of places from which to try it; or this, a slot's address and its former value. */
const RESTORE: usize = 0;

@inline
function isContinuation(at: usize): bool {
  return (load<u8>(at) & 0xc0) == 0x80;
}

@inline
function afterCharacter(at: usize, end: usize): usize {
  if (load<u8>(at++) >= 0xc0) while (at < end && isContinuation(at)) at++;
  return at;
}

@inline
function isInRanges(table: usize, at: usize, end: usize): bool {
  const next = afterCharacter(at, end);
  let point = <u32>load<u8>(at) & (0x7f >> <u32>(next - at));
  for (at++; at < next; at++) point = (point << 6) | (load<u8>(at) & 0x3f);
  for (let left = load<u32>(table, 256), range = table + 260; left > 0; left--, range += 8) {
    if (point >= load<u32>(range) && point <= load<u32>(range, 4)) return true;
  }
  return false;
}

@inline
function isInSet(table: usize, at: usize, end: usize): bool {
  const entry = load<u8>(table + load<u8>(at));
  return entry == 1 || (entry == 2 && isInRanges(table, at, end));
}

@inline
function isWordByte(byte: u32): bool {
  return byte - 48 < 10 || (byte | 32) - 97 < 26 || byte == 95;
}

/** The tests, in order: the text's start and end, a line's start and end, a word's boundary and its absence. */
@inline
function holds(test: u32, at: usize, start: usize, end: usize): bool {
  if (test == RegexAssertion.textStart) return at == start;
  if (test == RegexAssertion.textEnd) return at == end;
  if (test == RegexAssertion.lineStart) return at == start || load<u8>(at - 1) == 10;
  if (test == RegexAssertion.lineEnd) return at == end || load<u8>(at) == 10;
  const isBoundary = (at > start && isWordByte(load<u8>(at - 1))) != (at < end && isWordByte(load<u8>(at)));
  return isBoundary == (test == RegexAssertion.boundary);
}

@inline
function pushRetry(top: usize, step: usize, first: usize, last: usize): usize {
  store<usize>(top, step);
  store<usize>(top, first, 4);
  store<usize>(top, last, 8);
  return top + RETRY_BYTES;
}

/** Takes and marks up to 16 bytes at a time, until the stop or a place that was tried. It ends on a character's start. */
@inline
function runToStop(at: usize, end: usize, stop: u32, marks: usize): usize {
  const first = at;
  const positions = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (let count: usize = 16; count == 16; at += count) {
    const marked = v128.load(marks + at + 1);
    const barred = v128.or(i8x16.eq(v128.load(at), i8x16.splat(<i8>stop)), i8x16.ne(marked, i8x16.splat(0)));
    count = min<usize>(<usize>ctz(i8x16.bitmask(barred) | 0x10000), end - at);
    v128.store(marks + at + 1, v128.or(marked, i8x16.lt_u(positions, i8x16.splat(<i8>count))));
  }
  while (at > first && at < end && isContinuation(at)) store<u8>(marks + at--, 0);
  return at;
}

/** A bit for each of 16 bytes that is not an ASCII member of a set. */
@inline
function strangers(table: usize, at: usize): i32 {
  const bytes = v128.load(at);
  const halves = i8x16.splat(15);
  const bits = i8x16.swizzle(i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0), v128.and(i16x8.shr_u(bytes, 4), halves));
  return i8x16.bitmask(i8x16.eq(v128.and(i8x16.swizzle(v128.load(table - 16), v128.and(bytes, halves)), bits), i8x16.splat(0)));
}

/** The end of the run of characters of a set. With `stop`, as in a RUN step, it goes 16 bytes at a time. */
@inline
function endOfRun(table: usize, stop: u32, at: usize, end: usize): usize {
  if (stop == NO_STOP) return end;
  if (stop == 0) {
    while (true) {
      const count = <usize>ctz(strangers(table, at) | 0x10000);
      at += count;
      if (at >= end) return end;
      if (count == 16) continue;
      if (load<u8>(at) < 128 || !isInSet(table, at, end)) return at;
      do at = afterCharacter(at, end);
      while (at < end && load<u8>(at) >= 128 && isInSet(table, at, end));
    }
  }
  for (const stops = i8x16.splat(<i8>(stop - 1)); at < end; at += 16) {
    const hits = i8x16.bitmask(i8x16.eq(v128.load(at), stops));
    if (hits != 0) return min(at + <usize>ctz(hits), end);
  }
  return end;
}

/** What a search that remembers nothing may still spend on runs and retries. It gives up below zero. */
let budget: i64 = 0;

/** Where a match from `at` ends, or 0. `tried` has, for each fork, a byte for each place from `start` to `end`. */
@inline
function matchFrom(program: usize, at: usize, start: usize, end: usize, tried: usize, retries: usize, slots: usize, remembers: bool): usize {
  const places = end - start + 1;
  let step = program;
  let top = retries;
  while (true) {
    const kind = load<u32>(step);
    const operand = <usize>load<u32>(step, 4);
    step += STEP_BYTES;
    if (kind == RegexStep.text) {
      const differing = (load<u64>(at) ^ load<u64>(step - 8)) << (64 - <u64>operand * 8);
      at += operand;
      if (differing == 0) if (at <= end) continue;
    } else if (kind == RegexStep.one) {
      if (at < end && isInSet(program + operand * 4, at, end)) {
        at = afterCharacter(at, end);
        continue;
      }
    } else if ((kind == RegexStep.run || kind == RegexStep.wholeRun) && !remembers) {
      const first = at;
      at = endOfRun(program + operand * 4, load<u32>(step - 8), at, end);
      budget -= at - first;
      if (kind == RegexStep.run && at > first) top = pushRetry(top, step, first, at - 1);
      continue;
    } else if (kind == RegexStep.run || kind == RegexStep.wholeRun) {
      const marks = tried + load<u32>(step - 4) * places - start;
      if (load<u8>(marks + at) == 0) {
        const table = program + operand * 4;
        const first = at;
        store<u8>(marks + at, 1);
        if (load<u32>(step - 8) != 0) at = runToStop(at, end, load<u32>(step - 8) - 1, marks);
        while (at < end && isInSet(table, at, end)) {
          const next = afterCharacter(at, end);
          if (load<u8>(marks + next) != 0) break;
          store<u8>(marks + next, 1);
          at = next;
        }
        if (at > first) top = pushRetry(top, step, first, at - 1);
        continue;
      }
    } else if (kind == RegexStep.fork) {
      const mark = tried + load<u32>(step - 4) * places + at - start;
      if (!remembers || load<u8>(mark) == 0) {
        if (remembers) store<u8>(mark, 1);
        top = pushRetry(top, program + load<u32>(step - 8) * 4, at, at);
        step = program + operand * 4;
        continue;
      }
    } else if (kind == RegexStep.jump) {
      step = program + operand * 4;
      continue;
    } else if (kind == RegexStep.save) {
      top = pushRetry(top, RESTORE, slots + operand * 4, get<u32>(slots, operand));
      set<u32>(slots, operand, at);
      continue;
    } else if (kind == RegexStep.assert) {
      if (holds(operand, at, start, end)) continue;
    } else return at;

    for (; top > retries && load<usize>(top - RETRY_BYTES) == RESTORE; top -= RETRY_BYTES) store<u32>(load<usize>(top - 8), load<u32>(top - 4));
    if (top == retries) break;
    if (!remembers) if (--budget < 0) break;
    step = load<usize>(top - RETRY_BYTES);
    const first = load<usize>(top - 8);
    at = load<usize>(top - 4);
    // Places where the next step is sure to fail are passed over here, which is much the quicker.
    if (load<u32>(step) == RegexStep.one) {
      const table = program + load<u32>(step, 4) * 4;
      while (at > first && load<u8>(table + load<u8>(at)) == 0) at--;
    } else if (load<u32>(step) == RegexStep.text) {
      while (at > first && load<u8>(at) != load<u8>(step, 8)) at--;
    }
    while (at > first && isContinuation(at)) at--;
    if (at > first) store<usize>(top - 4, at - 1);
    else top -= RETRY_BYTES;
  }
  return 0;
}

/** The first place from `at` where a match may begin, or else `end`. */
@inline
function nextStart(program: usize, firstBytes: usize, at: usize, end: usize): usize {
  if (load<u32>(program) != RegexStep.text) {
    while (at < end) {
      const count = <usize>ctz(~strangers(firstBytes, at) | i8x16.bitmask(v128.load(at)));
      at += count;
      if (count == 16) continue;
      if (at < end && load<u8>(firstBytes + load<u8>(at)) != 0) return at;
      at++;
    }
    return end;
  }
  const last = <usize>load<u32>(program, 4) - 1;
  const firsts = v128.load8_splat(program, 8);
  const lasts = v128.load8_splat(program + last, 8);
  for (; at < end; at += 16) {
    const hits = i8x16.bitmask(v128.and(i8x16.eq(v128.load(at), firsts), i8x16.eq(v128.load(at + last), lasts)));
    if (hits != 0) return min(at + <usize>ctz(hits), end);
  }
  return end;
}

const OUT_OF_ROOM: i32 = -1;
const GAVE_UP: i32 = -2;

/** Writes the matches of one string to `slots`, which has room for so many, and gives their count. */
@inline
function searchString(program: usize, firstBytes: usize, leadingSet: usize, isAnchored: bool, forkCount: usize, stride: usize, tried: usize, retries: usize, bytes: usize, start: usize, end: usize, limit: u32, slots: usize, room: u32, remembers: bool): i32 {
  const places = end - start + 1;
  if (remembers) memory.fill(tried, 0, places * forkCount);
  else budget = <i64>places * 4 + 32;
  let found: u32 = 0;
  let areSlotsReady = false;
  for (let at = start; at <= end && found < limit; ) {
    if (!isAnchored) at = nextStart(program, firstBytes, at, end);
    if (!areSlotsReady) {
      if (found == room) return OUT_OF_ROOM;
      for (let slot: usize = 2; slot < stride; slot++) set<u32>(slots, slot, start);
      areSlotsReady = true;
    }
    const matchEnd = matchFrom(program, at, start, end, tried, retries, slots, remembers);
    if (!remembers) if (budget < 0) return GAVE_UP;
    if (matchEnd != 0) {
      set<u32>(slots, 0, at);
      set<u32>(slots, 1, matchEnd);
      for (let slot: usize = 0; slot < stride; slot++) set<u32>(slots, slot, get<u32>(slots, slot) - bytes);
      // The choices on the way to this match did not fail, and the next match may need those at its end.
      if (remembers) for (let fork: usize = 0; fork < forkCount; fork++) store<u8>(tried + fork * places + matchEnd - start, 0);
      found++;
      slots += stride * 4;
      areSlotsReady = false;
    }
    if (isAnchored) break;
    const passed = matchEnd == 0 && leadingSet != 0 ? endOfRun(program + leadingSet * 4, 0, at, end) : matchEnd;
    at = passed > at ? passed : afterCharacter(at, end);
  }
  return found;
}

/** `matchFrom` for a straight program: one with no choice to go back on. A match passes every SAVE, so none is undone. */
@inline
function matchStraight(program: usize, at: usize, start: usize, end: usize, bytes: usize, slots: usize): usize {
  for (let step = program; ; step += STEP_BYTES) {
    const kind = load<u32>(step);
    const operand = <usize>load<u32>(step, 4);
    if (kind == RegexStep.one || kind == RegexStep.wholeRun) {
      const first = at;
      if (kind == RegexStep.wholeRun) {
        at = endOfRun(program + operand * 4, load<u32>(step, 8), at, end);
      } else if (load<u64>(step, 16) == ((<u64>operand << 32) | <u64>RegexStep.wholeRun)) {
        // One character and then a run of the same, as in [0-9]+.
        step += STEP_BYTES;
        at = endOfRun(program + operand * 4, load<u32>(step, 8), at, end);
        if (at == first) return 0;
      } else if (at < end && isInSet(program + operand * 4, at, end)) at = afterCharacter(at, end);
      else return 0;
      budget -= at - first;
    } else if (kind == RegexStep.save) {
      set<u32>(slots, operand, at - bytes);
    } else if (kind == RegexStep.text) {
      if ((load<u64>(at) ^ load<u64>(step, 8)) << (64 - <u64>operand * 8) != 0 || (at += operand) > end) return 0;
    } else if (kind == RegexStep.match) return at;
    else if (!holds(operand, at, start, end)) return 0;
  }
  return unreachable();
}

@inline
function afterSaves(step: usize): usize {
  while (load<u32>(step) == RegexStep.save) step += STEP_BYTES;
  return step;
}

/** For a straight program that begins as `\w+@` does, the step that must take the character after that run. Else 0. */
function stepAfterLeadingRun(program: usize, leadingSet: usize): usize {
  const first = afterSaves(program);
  const operand = <u64>leadingSet << 32;
  if (load<u64>(first) != (operand | <u64>RegexStep.one) || load<u64>(first, STEP_BYTES) != (operand | <u64>RegexStep.wholeRun)) return 0;
  const next = afterSaves(first + STEP_BYTES * 2);
  return load<u32>(next) == RegexStep.one || load<u32>(next) == RegexStep.text ? next : 0;
}

/** Passes over the runs of a set after which the step `follower` is sure to fail. Any byte past ASCII may match. */
@inline
function startOfFollowedRun(program: usize, table: usize, follower: usize, start: usize, end: usize): usize {
  for (let at = start; at + 1 < end; at += 16) {
    const breaks = strangers(table, at) & ~i8x16.bitmask(v128.load(at));
    const next = v128.load(at, 1);
    const follows = load<u32>(follower) == RegexStep.text
      ? i8x16.bitmask(i8x16.eq(next, v128.load8_splat(follower, 8)))
      : ~strangers(program + load<u32>(follower, 4) * 4, at + 1) | i8x16.bitmask(next);
    const hits = follows & ~breaks & 0xffff;
    const passed = breaks & ((hits & -hits) - 1);
    start = select<usize>(at + 32 - <usize>clz(passed), start, passed != 0);
    if (hits != 0) return min(start, end);
  }
  return end;
}

/** `searchString` for a straight program. */
function searchStraight(program: usize, firstBytes: usize, leadingSet: usize, follower: usize, isAnchored: bool, stride: usize, bytes: usize, start: usize, end: usize, limit: u32, slots: usize, room: u32): i32 {
  budget = <i64>(end - start) * 4 + 32;
  let found: u32 = 0;
  for (let at = start; at <= end; ) {
    if (found == room) return OUT_OF_ROOM;
    if (follower != 0) at = startOfFollowedRun(program, program + leadingSet * 4, follower, at, end);
    else if (!isAnchored) at = nextStart(program, firstBytes, at, end);
    let passed = matchStraight(program, at, start, end, bytes, slots);
    if (budget < 0) return GAVE_UP;
    if (passed != 0) {
      set<u32>(slots, 0, at - bytes);
      set<u32>(slots, 1, passed - bytes);
      slots += stride * 4;
      if (++found == limit) break;
    } else if (leadingSet != 0) passed = endOfRun(program + leadingSet * 4, 0, at, end);
    if (isAnchored) break;
    at = passed > at ? passed : afterCharacter(at, end);
  }
  return found;
}

function searchBacktracking(program: usize, firstBytes: usize, leadingSet: usize, isAnchored: bool, forkCount: usize, stride: usize, tried: usize, retries: usize, bytes: usize, start: usize, end: usize, limit: u32, slots: usize, room: u32, remembers: bool): i32 {
  if (remembers) return searchString(program, firstBytes, leadingSet, isAnchored, forkCount, stride, tried, retries, bytes, start, end, limit, slots, room, true);
  return searchString(program, firstBytes, leadingSet, isAnchored, forkCount, stride, tried, retries, bytes, start, end, limit, slots, room, false);
}

/**
 * Finds up to `limit` matches in each string from `row` on. With `candidates`, a u32 for each row, those with 0 have
 * none. A match takes `stride` u32 in `spans`. Gives the row at which `capacity` matches ran out, or `count`. @kernel
 */
export function findMatches(program: usize, firstBytes: usize, leadingSet: usize, isAnchored: bool, isStraight: bool, forkCount: usize, stride: usize, tried: usize, retries: usize, offsets: usize, bytes: usize, candidates: usize, row: usize, count: usize, limit: u32, matchOffsets: usize, spans: usize, capacity: u32): usize {
  const follower = isStraight && !isAnchored ? stepAfterLeadingRun(program, leadingSet) : 0;
  for (; row < count; row++) {
    const before = get<u32>(matchOffsets, row);
    let found = 0;
    if (candidates == 0 || get<u32>(candidates, row) != 0) {
      const start = bytes + get<u32>(offsets, row);
      const end = bytes + get<u32>(offsets, row + 1);
      const slots = spans + before * stride * 4;
      found = isStraight
        ? searchStraight(program, firstBytes, leadingSet, follower, isAnchored, stride, bytes, start, end, limit, slots, capacity - before)
        : searchBacktracking(program, firstBytes, leadingSet, isAnchored, forkCount, stride, tried, retries, bytes, start, end, limit, slots, capacity - before, false);
      if (found == GAVE_UP) {
        found = searchBacktracking(program, firstBytes, leadingSet, isAnchored, forkCount, stride, tried, retries, bytes, start, end, limit, slots, capacity - before, true);
      }
      if (found == OUT_OF_ROOM) return row;
    }
    set<u32>(matchOffsets, row + 1, before + found);
  }
  return count;
}

/** One group of a row's first match. Its matches are those from `first` up to `end`. @scalar */
export function groupOfFirstMatch(first: u32, end: u32, group: usize, spans: usize, stride: usize, bytes: usize): Bytes {
  const span = spans + (first * stride + group * 2) * 4;
  return first == end ? EMPTY : between(bytes + load<u32>(span), bytes + load<u32>(span, 4));
}
