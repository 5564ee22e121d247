// Greenwald and Khanna's summary (2001): some of the values in order, each with bounds on its rank. New values wait in a
// buffer, whose size and whose merging are ClickHouse's. A value is a u64 that orders as it does.
import { get, set } from '../memory';
import { extend, Sketches, Vector } from './pool';
import { sortWords } from './word-sort';

/** The most values that wait. @shared */
export const MAX_UNRANKED: u32 = 50000;
/** A summary of so many entries is compressed. @shared */
export const MAX_RANKED: u32 = 10000;

const ENTRY_BYTES: u32 = 24;

@unmanaged
class Entry {
  value: u64;
  /** How far its least rank is past that of the entry before. */
  gap: i64;
  /** How much greater its rank may be. */
  slack: i64;
}

// It begins with its entries.
@unmanaged
class Summary extends Vector {
  // These three are a Vector.
  waitingData: usize;
  waitingSize: u32;
  waitingRoom: u32;
  count: u64;
  /** Of a rank, as a share of the count. */
  error: f64;
  isLoose: bool;
}

@inline function summaryOf(sketches: Sketches, group: usize): Summary {
  return changetype<Summary>(sketches.states + group * 48);
}

@inline function waitingOf(summary: Summary): Vector {
  return changetype<Vector>(changetype<usize>(summary) + offsetof<Summary>('waitingData'));
}

@inline function writeEntry(at: usize, value: u64, gap: i64, slack: i64): void {
  changetype<Entry>(at).value = value;
  changetype<Entry>(at).gap = gap;
  changetype<Entry>(at).slack = slack;
}

@inline function copyEntry(target: usize, source: usize, moreSlack: i64): void {
  const entry = changetype<Entry>(source);
  writeEntry(target, entry.value, entry.gap, entry.slack + moreSlack);
}

@inline function slackFor(error: f64, count: u64): i64 {
  return <i64>(2.0 * error * <f64>count);
}

/** Merges from the back, so that it needs no second list. The least and the greatest value have exact ranks. */
function rankWaiting(sketches: Sketches, summary: Summary, spare: usize): void {
  const count = summary.waitingSize / 8;
  const values = sortWords(summary.waitingData, count, 0, spare);
  const olderBytes = summary.size;
  let target = extend(sketches, summary, count * ENTRY_BYTES) + count * ENTRY_BYTES;
  let older = summary.data + olderBytes;
  for (let left = count; left > 0; left--) {
    const value = get<u64>(values, left - 1);
    while (older > summary.data && load<u64>(older - ENTRY_BYTES) > value) copyEntry((target -= ENTRY_BYTES), (older -= ENTRY_BYTES), 0);
    const isOutermost = target == summary.data + summary.size || target == summary.data + ENTRY_BYTES;
    writeEntry((target -= ENTRY_BYTES), value, 1, isOutermost ? 0 : slackFor(summary.error, summary.count + left));
  }
  summary.count += count;
  summary.waitingSize = 0;
}

/** From the greatest down, an entry takes in those before it while its ranks stay within the error. The least stays. */
function compress(summary: Summary): void {
  summary.isLoose = false;
  if (summary.size <= 2 * ENTRY_BYTES) return;
  const limit = 2 * summary.error * <f64>summary.count;
  const end = summary.data + summary.size;
  let kept = end - ENTRY_BYTES;
  for (let at = kept - ENTRY_BYTES; at > summary.data; at -= ENTRY_BYTES) {
    const entry = changetype<Entry>(kept);
    if (<f64>(changetype<Entry>(at).gap + entry.gap + entry.slack) < limit) entry.gap += changetype<Entry>(at).gap;
    else copyEntry((kept -= ENTRY_BYTES), at, 0);
  }
  memory.copy(summary.data + ENTRY_BYTES, kept, end - kept);
  summary.size = <u32>(ENTRY_BYTES + end - kept);
}

function settle(sketches: Sketches, summary: Summary, spare: usize): void {
  if (!summary.isLoose) return;
  rankWaiting(sketches, summary, spare);
  compress(summary);
}

/** `spare` has room to sort the most values that wait. @kernel */
export function addToRankSummaries(pool: usize, values: usize, groups: usize, count: usize, error: f64, spare: usize): void {
  const sketches = changetype<Sketches>(pool);
  for (let row: usize = 0; row < count; row++) {
    const summary = summaryOf(sketches, get<u32>(groups, row));
    store<u64>(extend(sketches, waitingOf(summary), 8), get<u64>(values, row));
    summary.isLoose = true;
    if (summary.count == 0) summary.error = error;
    if (summary.waitingSize < MAX_UNRANKED * 8) continue;
    rankWaiting(sketches, summary, spare);
    if (summary.size >= MAX_RANKED * ENTRY_BYTES) compress(summary);
  }
}

/** An entry that lies among the other side's is less sure of its rank, by that side's error. */
function mergeEntries(sketches: Sketches, summary: Summary, others: usize, otherBytes: u32, otherSlack: i64): void {
  const ownSlack = slackFor(summary.error, summary.count);
  const ownBytes = summary.size;
  let target = extend(sketches, summary, otherBytes) + otherBytes;
  let own = summary.data + ownBytes;
  let other = others + otherBytes;
  while (other > others) {
    if (own > summary.data && load<u64>(own - ENTRY_BYTES) >= load<u64>(other - ENTRY_BYTES)) {
      copyEntry((target -= ENTRY_BYTES), (own -= ENTRY_BYTES), other < others + otherBytes ? otherSlack : 0);
    } else copyEntry((target -= ENTRY_BYTES), (other -= ENTRY_BYTES), own > summary.data && own < summary.data + ownBytes ? ownSlack : 0);
  }
}

/** Each row has an f64 error, a u64 count and an array of entries. @kernel */
export function mergeRankSummaries(pool: usize, errors: usize, counts: usize, offsets: usize, entries: usize, groups: usize, count: usize, spare: usize): void {
  const sketches = changetype<Sketches>(pool);
  for (let row: usize = 0; row < count; row++) {
    if (get<u64>(counts, row) == 0) continue;
    const summary = summaryOf(sketches, get<u32>(groups, row));
    settle(sketches, summary, spare);
    const wasEmpty = summary.count == 0;
    const start = get<u32>(offsets, row) * ENTRY_BYTES;
    mergeEntries(sketches, summary, entries + start, get<u32>(offsets, row + 1) * ENTRY_BYTES - start, slackFor(get<f64>(errors, row), get<u64>(counts, row)));
    summary.error = max(summary.error, get<f64>(errors, row));
    summary.count += get<u64>(counts, row);
    if (!wasEmpty) compress(summary);
  }
}

/** @kernel */
export function settleRankSummaries(pool: usize, count: usize, error: f64, spare: usize): void {
  const sketches = changetype<Sketches>(pool);
  for (let group: usize = 0; group < count; group++) {
    const summary = summaryOf(sketches, group);
    settle(sketches, summary, spare);
    if (summary.count == 0) summary.error = error;
  }
}

/** Turns i64 or f64 values into u64 that order as they do, or with `restores` back. @kernel */
export function orderWords(values: usize, count: usize, isFloat: bool, restores: bool, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const word = get<i64>(values, row);
    const negative = isFloat ? (restores ? ~word : word) >> 63 : 0;
    set<i64>(target, row, word ^ (negative | i64.MIN_VALUE));
  }
}
