// Dunning's t-digest: sorted centroids, each an f32 mean and an f32 count, which are small near the ends. New ones wait
// behind them until there are enough to merge. The limits and the rounding are ClickHouse's.
import { get } from '../memory';
import { extend, Sketches, Vector } from './pool';
import { sortWords } from './word-sort';

const EPSILON: f32 = 0.01;

/** The most centroids that wait. @shared */
export const MAX_UNMERGED: u32 = 2048;

@unmanaged
class Digest extends Vector {
  unmerged: u32;
  total: f64;
}

@inline function digestOf(sketches: Sketches, group: usize): Digest {
  return changetype<Digest>(sketches.states + group * 24);
}

/** The bits of a float, as an integer that orders as it does. */
@inline function orderOf(bits: u32): u32 {
  return bits ^ (<u32>(<i32>bits >> 31) | 0x80000000);
}

/** A waiting centroid has the order of its mean in its high half, to be sorted by. */
@inline function fromWaiting(word: u64): u64 {
  const order = <u32>(word >> 32);
  return (word << 32) | <u64>(order ^ (~<u32>(<i32>order >> 31) | 0x80000000));
}

/** Sorts the waiting centroids in among the others, behind any with the same mean. */
function sortCentroids(digest: Digest, spare: usize): void {
  const waitingBytes = digest.unmerged * 8;
  let older = digest.data + digest.size - waitingBytes;
  memory.copy(spare, older, waitingBytes);
  const waiting = sortWords(spare, digest.unmerged, 4, spare + waitingBytes);
  let target = digest.data + digest.size;
  let newer = waiting + waitingBytes;
  for (; older > digest.data && newer > waiting; older -= 8) {
    const centroid = load<u64>(older - 8);
    const order = orderOf(<u32>centroid);
    for (; newer > waiting && load<u32>(newer - 4) >= order; newer -= 8) store<u64>((target -= 8), fromWaiting(load<u64>(newer - 8)));
    store<u64>((target -= 8), centroid);
  }
  for (; newer > waiting; newer -= 8) store<u64>((target -= 8), fromWaiting(load<u64>(newer - 8)));
}

/** The most that two neighbours may count together, given the ranks of their middles. */
function exactLimit(left: f64, right: f64, total: f64): f64 {
  return total * <f64>EPSILON * 4 * min((left / total) * (1 - left / total), (right / total) * (1 - right / total));
}

/** Joins neighbours while their count stays within what their place allows. */
function compress(digest: Digest, spare: usize): void {
  sortCentroids(digest, spare);
  const total = digest.total;
  const scale = (<f64>EPSILON * 4) / total;
  const margin = total * 1e-12;
  let target = digest.data;
  let mean = <f64>load<f32>(target);
  let count = <f64>load<f32>(target, 4);
  let before: f64 = 0;
  for (let next = target + 8, end = target + digest.size; next < end; next += 8) {
    const nextMean = <f64>load<f32>(next);
    const nextCount = <f64>load<f32>(next, 4);
    const left = before + count * 0.5;
    const right = before + count + nextCount * 0.5;
    // The middle that is further out decides. Dividing is slow, and matters only where rounding does.
    const outer = left + right < total ? left : right;
    const room = scale * outer * (total - outer) - (count + nextCount);
    const fits = abs(room) > margin ? room > 0 : count + nextCount <= exactLimit(left, right, total);
    if (fits && (mean == nextMean || isFinite(mean + nextMean))) {
      count += nextCount;
      if (mean != nextMean) mean += (nextCount * (nextMean - mean)) / count;
      continue;
    }
    store<f32>(target, <f32>mean);
    store<f32>(target, <f32>count, 4);
    target += 8;
    before += <f64>(<f32>count);
    mean = nextMean;
    count = nextCount;
  }
  store<f32>(target, <f32>mean);
  store<f32>(target, <f32>count, 4);
  digest.size = <u32>(target + 8 - digest.data);
  digest.total = before + count;
  digest.unmerged = 0;
}

@inline function addCentroid(sketches: Sketches, digest: Digest, mean: f32, count: f32, spare: usize): void {
  if (!(count > 0) || isNaN(mean)) return;
  store<u64>(extend(sketches, digest, 8), (<u64>orderOf(reinterpret<u32>(mean)) << 32) | <u64>reinterpret<u32>(count));
  digest.total += <f64>count;
  if (++digest.unmerged > MAX_UNMERGED) compress(digest, spare);
}

/** Takes f32 values, with f32 weights or none. `spare` has room to sort the most centroids that wait, and for a copy of them. @kernel */
export function addToDigests(pool: usize, values: usize, weights: usize, groups: usize, count: usize, spare: usize): void {
  const sketches = changetype<Sketches>(pool);
  for (let row: usize = 0; row < count; row++) {
    addCentroid(sketches, digestOf(sketches, get<u32>(groups, row)), get<f32>(values, row), weights ? get<f32>(weights, row) : 1, spare);
  }
}

/** With `adopts`, a digest that is only passed on is not compressed a second time. @kernel */
export function mergeDigests(pool: usize, offsets: usize, centroids: usize, groups: usize, count: usize, adopts: bool, spare: usize): void {
  const sketches = changetype<Sketches>(pool);
  for (let row: usize = 0; row < count; row++) {
    const digest = digestOf(sketches, get<u32>(groups, row));
    const isAdopted = adopts && digest.size == 0;
    for (let at = centroids + get<u32>(offsets, row) * 8, end = centroids + get<u32>(offsets, row + 1) * 8; at < end; at += 8) {
      if (isAdopted) {
        store<u64>(extend(sketches, digest, 8), load<u64>(at));
        digest.total += <f64>load<f32>(at, 4);
      } else addCentroid(sketches, digest, load<f32>(at), load<f32>(at, 4), spare);
    }
  }
}

/** @kernel */
export function compressDigests(pool: usize, count: usize, spare: usize): void {
  for (let group: usize = 0; group < count; group++) {
    const digest = digestOf(changetype<Sketches>(pool), group);
    if (digest.unmerged > 0) compress(digest, spare);
  }
}
