// Reads the values of a date or time type in a time zone. `Clock.tableFor` in @mt/functions makes what this describes.
import { floorDivide, SECONDS_PER_DAY } from './calendar';

/** A zone changes its offset once at most in so many seconds, as a power of two. @shared */
export const ZONE_STEP_BITS: i64 = 19;

/**
 * After these fields come three i32 for each step: the offset at its start, how far into it that changes, and the offset
 * from then on. A moment outside the steps has the offset of the nearest. Only a zone whose offset never changes has just one. @shared
 */
@unmanaged
export class ClockTable {
  /** The ticks in a second, or 0 for a type that counts days. */
  unit: i32;
  firstStep: i32;
  stepCount: i32;
}

@inline
export function unitOf(clock: usize): i64 {
  return changetype<ClockTable>(clock).unit;
}

@inline
export function offsetAt(moment: i64, clock: usize): i64 {
  const table = changetype<ClockTable>(clock);
  if (table.stepCount == 1) return load<i32>(clock + offsetof<ClockTable>());
  const step = min(max(moment >> ZONE_STEP_BITS, <i64>table.firstStep), <i64>(table.firstStep + table.stepCount - 1));
  const entry = clock + offsetof<ClockTable>() + <usize>(step - table.firstStep) * 12;
  return load<i32>(entry + (<usize>(moment - (step << ZONE_STEP_BITS) >= <i64>load<i32>(entry, 4)) << 3));
}

/** A local time that occurs twice, or never, gives the earlier of the two candidates. */
@inline
export function toUtc(local: i64, clock: usize): i64 {
  return changetype<ClockTable>(clock).stepCount == 1 ? local - offsetAt(local, clock) : toUtcInZone(local, clock);
}

function toUtcInZone(local: i64, clock: usize): i64 {
  const before = local - offsetAt(local - SECONDS_PER_DAY, clock);
  const after = local - offsetAt(local + SECONDS_PER_DAY, clock);
  if (before == after) return before;
  const isBeforeExact = before + offsetAt(before, clock) == local;
  return isBeforeExact == (after + offsetAt(after, clock) == local) ? min(before, after) : isBeforeExact ? before : after;
}

/** It is later than midnight where the clocks skip that. */
function startOfDay(days: i64, clock: usize): i64 {
  const midnight = days * SECONDS_PER_DAY;
  const moment = toUtc(midnight, clock);
  const offset = offsetAt(moment, clock);
  return moment + offset < midnight ? midnight - offset : moment;
}

/** Whole seconds since 1970. */
@inline
export function momentOf(time: i64, clock: usize): i64 {
  const unit = unitOf(clock);
  return unit == 1 ? time : unit == 0 ? startOfDay(time, clock) : floorDivide(time, unit);
}

@inline
export function localOf(time: i64, moment: i64, clock: usize): i64 {
  return unitOf(clock) == 0 ? time * SECONDS_PER_DAY : moment + offsetAt(moment, clock);
}

@inline
export function nanosecondsOf(time: i64, moment: i64, clock: usize): u32 {
  const unit = unitOf(clock);
  return unit <= 1 ? 0 : <u32>(time - moment * unit) * (1_000_000_000 / <u32>unit);
}
