// Quantiles of milliseconds: a list of u16 values while they are few, and then a histogram, whose slots are one value
// wide below 1,024 and 16 from there on. src/quantiles/timing.ts of @mt/aggregates has the bytes of a state.
import { wangHash } from '../functions/hashes';
import { get, set } from '../memory';
import { defer, DEFERRED, DEFERRED_ROWS } from './deferred';
import { allocate, copyBytes, discard, extend, Sketches, takeBlock, Vector } from './pool';
import { selectRank } from './quantiles';
import { MAX_TIMING, TIMING_SLOTS } from './state-layout';

/** The most values in a short list. @shared */
export const MAX_FEW_TIMINGS: u32 = 31;
/** The most values in a list. @shared */
export const MAX_LISTED_TIMINGS: u32 = 5672;

const EXACT_BELOW: u32 = 1024;
const SLOT_WIDTH: u32 = 16;
/** The u64 count of all values, those at the limit too, and then a u64 for each slot. */
const HISTOGRAM_BYTES: u32 = 8 + TIMING_SLOTS * 8;
const HISTOGRAM_BITS: u32 = 15;

const enum Tag { few = 1, listed, histogram }

@unmanaged
class Timings extends Vector {
  histogram: usize;
}

@inline function timingsOf(sketches: Sketches, group: usize): Timings {
  return changetype<Timings>(sketches.states + group * 16);
}

@inline function addTo(total: usize, amount: u64): void {
  store<u64>(total, load<u64>(total) + amount);
}

/** Values at the limit go to a spare slot past the last, which is never read. */
@inline function slotAddress(histogram: usize, time: u32): usize {
  // The lesser of the time and its wide slot, without a branch that could not be predicted.
  const saving = <i32>(EXACT_BELOW - EXACT_BELOW / SLOT_WIDTH + time / SLOT_WIDTH - time);
  return histogram + 8 + (time + (saving & (saving >> 31))) * 8;
}

@inline function addToHistogram(histogram: usize, time: u32, weight: u64): void {
  addTo(histogram, weight);
  addTo(slotAddress(histogram, time), weight);
}

function addListToHistogram(histogram: usize, times: usize, count: usize): void {
  for (let index: usize = 0; index < count; index++) addToHistogram(histogram, min<u32>(get<u16>(times, index), MAX_TIMING), 1);
}

function histogramOf(sketches: Sketches, timings: Timings): usize {
  if (timings.histogram) return timings.histogram;
  timings.histogram = takeBlock(sketches, HISTOGRAM_BITS);
  memory.fill(timings.histogram, 0, HISTOGRAM_BYTES);
  addListToHistogram(timings.histogram, timings.data, timings.size / 2);
  discard(sketches, timings);
  return timings.histogram;
}

const NO_TIMING: u32 = 0xffffffff;

/** Writes each f64 as a u32 of at most the limit, or as all ones if it is no time. @kernel */
export function timingsOfFloats(values: usize, count: usize, times: usize): void {
  for (let row: usize = 0; row < count; row += 2) {
    const pair = v128.load(values + row * 8);
    const isTime = v128.and(f64x2.ge(pair, f64x2.splat(0)), f64x2.le(pair, f64x2.splat(<f64>i64.MAX_VALUE)));
    const clamped = v128.bitselect(f64x2.pmin(pair, f64x2.splat(MAX_TIMING)), f64x2.splat(-1), isTime);
    v128.store(times + row * 4, i32x4.trunc_sat_f64x2_s_zero(clamped));
  }
}

function addWeighted(sketches: Sketches, timings: Timings, time: u32, weight: u64): void {
  if (timings.histogram || weight >= MAX_FEW_TIMINGS || timings.size / 2 + <u32>weight > MAX_FEW_TIMINGS) {
    addToHistogram(histogramOf(sketches, timings), time, weight);
  } else for (; weight > 0; weight--) store<u16>(extend(sketches, timings, 2), time);
}

/** Takes what `timingsOfFloats` writes, with u64 weights or none. @kernel */
export function addTimings(pool: usize, times: usize, weights: usize, groups: usize, count: usize): void {
  const sketches = changetype<Sketches>(pool);
  for (let row: usize = 0; row < count; ) {
    let notes = DEFERRED;
    for (const end = min(row + DEFERRED_ROWS, count); row < end; row++) {
      const time = get<u32>(times, row);
      if (time == NO_TIMING) continue;
      const timings = timingsOf(sketches, get<u32>(groups, row));
      if (weights) addWeighted(sketches, timings, time, get<u64>(weights, row));
      else if (timings.histogram) notes = defer(notes, slotAddress(timings.histogram, time), <u32>timings.histogram);
      else if (timings.size < MAX_LISTED_TIMINGS * 2) store<u16>(extend(sketches, timings, 2), time);
      else addToHistogram(histogramOf(sketches, timings), time, 1);
    }
    for (let note = DEFERRED; note < notes; note += 8) {
      const slot = load<u32>(note);
      addTo(load<u32>(note, 4), 1);
      addTo(slot, 1);
    }
  }
}

@inline function isDense(histogram: usize): bool {
  return load<u64>(histogram) > TIMING_SLOTS / 2;
}

function addStoredHistogram(histogram: usize, stored: usize): void {
  if (isDense(stored)) {
    for (let offset: usize = 0; offset < HISTOGRAM_BYTES; offset += 16) {
      v128.store(histogram + offset, i64x2.add(v128.load(histogram + offset), v128.load(stored + offset)));
    }
    return;
  }
  addTo(histogram, load<u64>(stored));
  for (let at = stored + 8; load<u16>(at) != MAX_TIMING; at += 10) addTo(histogram + 8 + <usize>load<u16>(at) * 8, load<u64>(at, 2));
}

@inline function listOf(state: usize): usize {
  return state + (load<u8>(state) == Tag.few ? 3 : 9);
}

/** A list of more than `maxListed` becomes a histogram. @kernel */
export function mergeTimings(pool: usize, offsets: usize, bytes: usize, groups: usize, count: usize, maxListed: u32): void {
  const sketches = changetype<Sketches>(pool);
  for (let row: usize = 0; row < count; row++) {
    const timings = timingsOf(sketches, get<u32>(groups, row));
    const state = bytes + get<u32>(offsets, row);
    const size = <u32>(bytes + get<u32>(offsets, row + 1) - listOf(state));
    if (load<u8>(state) == Tag.histogram) addStoredHistogram(histogramOf(sketches, timings), state + 1);
    else if (timings.histogram || timings.size + size > maxListed * 2) addListToHistogram(histogramOf(sketches, timings), listOf(state), size / 2);
    else copyBytes(extend(sketches, timings, size), listOf(state), size);
  }
}

function writeHistogram(histogram: usize, at: usize): usize {
  store<u8>(at++, Tag.histogram);
  if (isDense(histogram)) {
    memory.copy(at, histogram, HISTOGRAM_BYTES);
    return at + HISTOGRAM_BYTES;
  }
  store<u64>(at, load<u64>(histogram));
  at += 8;
  for (let slot: u32 = 0; slot < TIMING_SLOTS; slot++) {
    const weight = get<u64>(histogram + 8, slot);
    if (weight == 0) continue;
    store<u16>(at, slot);
    store<u64>(at, weight, 2);
    at += 10;
  }
  store<u16>(at, MAX_TIMING);
  return at + 2;
}

/** Writes each group's state to new bytes, and gives their address. @kernel */
export function writeTimings(pool: usize, count: usize, offsets: usize): usize {
  const sketches = changetype<Sketches>(pool);
  let bound: u64 = 0;
  for (let group: usize = 0; group < count; group++) {
    bound += 11 + (timingsOf(sketches, group).histogram ? TIMING_SLOTS * 10 : timingsOf(sketches, group).size);
  }
  const bytes = allocate(<f64>bound);
  for (let group: usize = 0, at = bytes; group < count; group++) {
    const timings = timingsOf(sketches, group);
    if (timings.histogram) at = writeHistogram(timings.histogram, at);
    else {
      store<u8>(at, timings.size > MAX_FEW_TIMINGS * 2 ? Tag.listed : Tag.few);
      store<u64>(at, timings.size / 2, 1);
      at = listOf(at);
      copyBytes(at, timings.data, timings.size);
      at += timings.size;
    }
    set<u32>(offsets, group + 1, <u32>(at - bytes));
  }
  return bytes;
}

/** ClickHouse moves a wide slot's value a little, by a hash of the slot, so that results do not look rounded. */
function timeOfSlot(slot: u32): u32 {
  if (slot < EXACT_BELOW) return slot;
  const wide = slot - EXACT_BELOW;
  return EXACT_BELOW + wide * SLOT_WIDTH + (wangHash(wide) % SLOT_WIDTH) - SLOT_WIDTH / 2;
}

function quantileOfHistogram(stored: usize, level: f64): f32 {
  if (load<u64>(stored) == 0) return NaN;
  const wanted = max<u64>(<u64>ceil(<f64>load<u64>(stored) * level), 1);
  let passed: u64 = 0;
  if (isDense(stored)) {
    for (let slot: u32 = 0; slot < TIMING_SLOTS; slot++) if ((passed += get<u64>(stored + 8, slot)) >= wanted) return <f32>timeOfSlot(slot);
  } else {
    for (let at = stored + 8; load<u16>(at) != MAX_TIMING; at += 10) if ((passed += load<u64>(at, 2)) >= wanted) return <f32>timeOfSlot(load<u16>(at));
  }
  return <f32>MAX_TIMING;
}

/** Writes an f32 for each state and f64 level. It reorders the lists. @kernel */
export function timingQuantiles(offsets: usize, bytes: usize, count: usize, levels: usize, levelCount: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const state = bytes + get<u32>(offsets, row);
    const size = (bytes + get<u32>(offsets, row + 1) - listOf(state)) / 2;
    for (let index: usize = 0; index < levelCount; index++, target += 4) {
      const level = get<f64>(levels, index);
      if (load<u8>(state) == Tag.histogram) store<f32>(target, quantileOfHistogram(state + 1, level));
      else store<f32>(target, size ? <f32>selectRank<u16>(listOf(state), 0, size, min(<usize>(level * <f64>size), size - 1)) : NaN);
    }
  }
}
