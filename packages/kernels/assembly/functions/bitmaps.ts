// Functions of bitmaps work on lists of members: u64 words, extended by their sign. A list of more than
// MAX_LISTED_MEMBERS is in order, and a shorter one keeps the order in which its members came, as its state does.
import { listBitmap, MAX_LISTED_MEMBERS, MAX_SIZE_BYTES, writeHalves, writeRoaring } from '../aggregates/bitmaps';
import { readVarint, varint, writeVarint } from '../aggregates/varint';
import { sortWords, WORD_SORT_BYTES } from '../aggregates/word-sort';
import { Bytes, EMPTY, endOf, lengthOf, startOf } from '../bytes';
import { commit, reject, reserve } from '../scalar';

const MAX_LISTED_BYTES: usize = MAX_LISTED_MEMBERS * 8;
/** For a member alone in its bitmap: the high half, the bitmap's header, the container's, and the member. */
const MAX_MEMBER_BYTES: u64 = 22;
const MAX_HEAD_BYTES: u64 = 16;

/** @shared */
export const enum SetLogic { and, or, xor, andNot }

/** @shared */
export const enum SetFact { size, hasAny, hasNone, least, greatest }

@inline
function memberAt(at: usize, width: usize, isSigned: bool): u64 {
  const unused = 64 - <u64>width * 8;
  const raised = load<u64>(at) << unused;
  return isSigned ? <u64>(<i64>raised >> <i64>unused) : raised >> unused;
}

/** It rejects a state that is not sound. @scalar */
export function membersOfBitmap(state: Bytes, width: usize, isSigned: bool): Bytes {
  if (lengthOf(state) == 0) return EMPTY;
  const end = endOf(state);
  let at = readVarint(startOf(state) + 1);
  if (at > end) return reject();
  if (load<u8>(startOf(state)) == 0) {
    if (varint > MAX_LISTED_MEMBERS || <usize>varint * width != end - at) return reject();
    let target = reserve(MAX_LISTED_BYTES);
    for (; at < end; at += width, target += 8) store<u64>(target, memberAt(at, width, isSigned));
    commit(target);
    return EMPTY;
  }
  const count = listBitmap(at, end, width, 0);
  if (count < 0) return reject();
  const start = reserve(count * 8);
  const last = start + <usize>count * 8;
  listBitmap(at, end, width, start);
  if (width < 8) for (at = start; at < last; at += 8) store<u64>(at, memberAt(at, width, isSigned));
  commit(last);
  return EMPTY;
}

function holds(start: usize, end: usize, sought: u64): bool {
  let size = end - start;
  while (size > MAX_LISTED_BYTES) {
    const half = (size >> 4) << 3;
    start += select<usize>(half, 0, load<u64>(start + half) <= sought);
    size -= half;
  }
  let isFound = false;
  for (end = start + size; start < end; start += 8) isFound = <bool>(<i32>isFound | <i32>(load<u64>(start) == sought));
  return isFound;
}

function isInOrder(start: usize, end: usize): bool {
  for (let at = start + 8; at < end; at += 8) if (load<u64>(at - 8) > load<u64>(at)) return false;
  return true;
}

/** Sorts in place and drops repeats, and gives the new end. `spare` has room for a copy, and for `WORD_SORT_BYTES`. */
function sortDistinct(start: usize, end: usize, spare: usize): usize {
  let source = isInOrder(start, end) ? start : sortWords(start, (end - start) >> 3, 0, spare);
  let target = start;
  for (const last = source + (end - start); source < last; source += 8) {
    const member = load<u64>(source);
    if (target > start && load<u64>(target - 8) == member) continue;
    store<u64>(target, member);
    target += 8;
  }
  return target;
}

function writeLargeState(items: Bytes, step: usize, width: usize, isSigned: bool): void {
  const count = <u64>(lengthOf(items) / step);
  const stateBytes = MAX_HEAD_BYTES + count * MAX_MEMBER_BYTES + <u64>WORD_SORT_BYTES;
  const state = reserve(stateBytes + count * 8);
  const start = state + <usize>stateBytes;
  let end = start;
  for (let at = startOf(items); at < endOf(items); at += step, end += 8) store<u64>(end, memberAt(at, width, isSigned));
  end = sortDistinct(start, end, state);
  const body = state + 1 + MAX_SIZE_BYTES;
  const size = (width == 8 ? writeHalves(body, start, end) : writeRoaring(body, start, end)) - body;
  store<u8>(state, 1);
  const target = writeVarint(state + 1, size);
  memory.copy(target, body, size);
  commit(target + size);
}

/** The state for integers that lie `step` bytes apart, in any order, and may repeat. `listed` has room for a short list. @scalar */
export function bitmapOfItems(items: Bytes, step: usize, width: usize, isSigned: bool, listed: usize): Bytes {
  const state = reserve(2 + MAX_LISTED_BYTES);
  let count: usize = 0;
  for (let at = startOf(items); at < endOf(items); at += step) {
    const member = memberAt(at, width, false);
    if (holds(listed, listed + count * 8, member)) continue;
    if (count == MAX_LISTED_MEMBERS) {
      writeLargeState(items, step, width, isSigned);
      return EMPTY;
    }
    store<u64>(listed + count * 8, member);
    store<u64>(state + count++ * width, member, 2);
  }
  store<u16>(state, count << 8);
  commit(state + 2 + count * width);
  return EMPTY;
}

/** Copies the members that `other` has, or those that it lacks. */
@inline
function copySome(members: Bytes, other: Bytes, wantsShared: bool, target: usize): usize {
  for (let at = startOf(members); at < endOf(members); at += 8) {
    store<u64>(target, load<u64>(at));
    target += <usize>(holds(startOf(other), endOf(other), load<u64>(at)) == wantsShared) * 8;
  }
  return target;
}

function mergeLists(left: Bytes, right: Bytes, logic: SetLogic, target: usize): usize {
  const keepsLeft = logic != SetLogic.and;
  const keepsRight = logic == SetLogic.or || logic == SetLogic.xor;
  const keepsShared = logic <= SetLogic.or;
  let inLeft = startOf(left);
  let inRight = startOf(right);
  while (inLeft < endOf(left) || inRight < endOf(right)) {
    const takesLeft = inRight == endOf(right) || (inLeft < endOf(left) && load<u64>(inLeft) <= load<u64>(inRight));
    const takesRight = inLeft == endOf(left) || (inRight < endOf(right) && load<u64>(inRight) <= load<u64>(inLeft));
    store<u64>(target, load<u64>(takesLeft ? inLeft : inRight));
    target += <usize>(takesLeft ? (takesRight ? keepsShared : keepsLeft) : keepsRight) * 8;
    inLeft += <usize>takesLeft * 8;
    inRight += <usize>takesRight * 8;
  }
  return target;
}

/** The result may be long and yet out of order, so it serves only for its size or for `bitmapOfItems`. @scalar */
export function combineMembers(left: Bytes, right: Bytes, logic: SetLogic): Bytes {
  const addsRight = logic == SetLogic.or || logic == SetLogic.xor;
  let target = reserve(<u64>lengthOf(left) + <u64>(addsRight ? lengthOf(right) : 0));
  if (min(lengthOf(left), lengthOf(right)) > MAX_LISTED_BYTES) target = mergeLists(left, right, logic, target);
  else {
    target = copySome(left, logic == SetLogic.or ? EMPTY : right, logic == SetLogic.and, target);
    if (addsRight) target = copySome(right, left, false, target);
  }
  commit(target);
  return EMPTY;
}

/** Members count as unsigned numbers, as wide as their state keeps them. @scalar */
export function factOfMembers(members: Bytes, fact: SetFact, width: usize): u64 {
  if (fact == SetFact.size) return lengthOf(members) >> 3;
  if (fact <= SetFact.hasNone) return <u64>((lengthOf(members) == 0) == (fact == SetFact.hasNone));
  if (lengthOf(members) == 0) return fact == SetFact.greatest ? 0 : width == 8 ? u64.MAX_VALUE : <u64>u32.MAX_VALUE;
  if (lengthOf(members) > MAX_LISTED_BYTES) width = max<usize>(width, 4);
  let found = memberAt(startOf(members), width, false);
  for (let at = startOf(members); at < endOf(members); at += 8) {
    found = fact == SetFact.least ? min(found, memberAt(at, width, false)) : max(found, memberAt(at, width, false));
  }
  return found;
}

/** The list is given by its offsets, as the work does not grow with its size. @scalar */
export function hasMember(start: u32, end: u32, lists: usize, sought: u64): bool {
  return holds(lists + start, lists + end, sought);
}
