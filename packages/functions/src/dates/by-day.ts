// Most date functions depend only on the local day. A block has few different days, so each is worked out once,
// by plain calendar code, and kernels do the rest.
import { MergeTreeError } from '@mt/bytes';
import { type Column, columnFromValues, type DataType, TIME_LIMITS, takeRows, type Value } from '@mt/columns';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import { closeRange, fitsIn, type MonotonicityRule, RISING } from '../define/monotonicity.js';
import { rowByRow, withFastPath } from '../define/templates.js';
import { addToNumbers, type Clock } from './clock.js';

/** With fewer rows, as when an index asks about one value, preparing a block costs more than it saves. */
export const MIN_KERNEL_ROWS = 8;
const MAX_DAYS_PER_ROW = 8;

interface DayTable {
  readonly firstDay: number;
  readonly lastDay: number;
  readonly results: Column;
}

/** Gives `undefined` if some day has no result, as no row may lie in that day. */
function tableOf(
  type: DataType,
  firstDay: number,
  lastDay: number,
  compute: (day: number) => Value,
): DayTable | undefined {
  try {
    const values = Array.from({ length: lastDay - firstDay + 1 }, (_, offset) => compute(firstDay + offset));
    return { firstDay, lastDay, results: columnFromValues(type, values) };
  } catch (error) {
    if (error instanceof MergeTreeError) return undefined;
    throw error;
  }
}

/** `compute` maps a day to the result. The date is the call's argument at `index`. */
export function bindByDay(
  call: Call,
  clock: Clock,
  type: DataType,
  compute: (day: number) => Value,
  index = 0,
): Implementation {
  let table: DayTable | undefined;
  const general = rowByRow(call, type, (...values: Value[]) => compute(clock.day(values[index])));
  return withFastPath(general, (columns, rowCount, arena) => {
    const days =
      rowCount >= MIN_KERNEL_ROWS && columns[index].kind !== 'constant' && clock.localDays(columns[index], arena);
    if (!days) return undefined;
    if (!table || days.firstDay < table.firstDay || days.lastDay > table.lastDay) {
      // Some room on both sides lets the following blocks use the same table.
      const margin = (days.lastDay - days.firstDay) >> 3;
      const firstDay = days.firstDay - margin;
      const lastDay = days.lastDay + margin;
      if (lastDay - firstDay > rowCount * MAX_DAYS_PER_ROW) return undefined;
      table = tableOf(type, firstDay, lastDay, compute) ?? tableOf(type, days.firstDay, days.lastDay, compute);
      if (!table) return undefined;
    }
    return takeRows(
      table.results,
      addToNumbers(days.numbers, days.firstDay - table.firstDay, arena).data as Uint32Array,
      arena,
    );
  });
}

/** The values at the two ends of a range, with the type's limits for open ends. */
export function endsOf(type: DataType, min: Value | undefined, max: Value | undefined): Value[] {
  if (type.kind === 'Date32') return [min ?? TIME_LIMITS.Date32.min, max ?? TIME_LIMITS.Date32.max];
  const ends = closeRange(type, min, max);
  if (type.kind !== 'DateTime64') return ends.map(Number);
  const unit = 10n ** BigInt(type.scale);
  const least = BigInt(TIME_LIMITS.DateTime64.min) * unit;
  const greatest = BigInt(TIME_LIMITS.DateTime64.max) * unit;
  return [min ?? (ends[0] > least ? ends[0] : least), max ?? (ends[1] < greatest ? ends[1] : greatest)];
}

/** For a result that rises with time until it wraps. `exact` gives it before wrapping. */
export function risingWhileItFits(from: DataType, to: DataType, exact: (value: Value) => Value): MonotonicityRule {
  return (min, max) =>
    fitsIn(to, ...endsOf(from, min, max).map((end) => BigInt(exact(end) as number))) ? RISING : undefined;
}

/** A date that goes back in the middle of a range stays between those at its ends, so only the ends matter. */
export function unlessDateGoesBack(clock: Clock, rule: MonotonicityRule): MonotonicityRule {
  return (min, max) => (clock.dateGoesBackNear(min) || clock.dateGoesBackNear(max) ? undefined : rule(min, max));
}

/** For a result that starts again with each period, as the month does with each year. */
export function risingWithinPeriod(clock: Clock, periodOf: (day: number) => number): MonotonicityRule {
  return unlessDateGoesBack(clock, (min, max) => {
    const [first, last] = endsOf(clock.type, min, max).map((end) => periodOf(clock.day(end)));
    return first === last ? RISING : undefined;
  });
}

/** `bindByDay` for a result that rises with time. */
export function bindRisingByDay(
  call: Call,
  clock: Clock,
  type: DataType,
  compute: (day: number) => Value,
  index = 0,
): Implementation {
  const monotonicity = unlessDateGoesBack(
    clock,
    risingWhileItFits(clock.type, type, (value) => compute(clock.day(value))),
  );
  return { ...bindByDay(call, clock, type, compute, index), monotonicity };
}
