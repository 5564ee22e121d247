import { INTERVAL_UNITS, type IntervalUnit, SECONDS_PER_DAY } from '@mt/columns';
import type { Call } from '../define/call.js';

/** The digits after the point that a unit below a second needs. */
export const UNIT_SCALES: Partial<Record<IntervalUnit, number>> = { Nanosecond: 9, Microsecond: 6, Millisecond: 3 };
export const UNIT_SECONDS: Partial<Record<IntervalUnit, number>> = { Second: 1, Minute: 60, Hour: 3600 };
export const UNIT_DAYS: Partial<Record<IntervalUnit, number>> = { Day: 1, Week: 7 };
export const UNIT_MONTHS: Partial<Record<IntervalUnit, number>> = { Month: 1, Quarter: 3, Year: 12 };

const ABBREVIATIONS = ['ns', 'us u', 'ms', 'ss s', 'mi n', 'hh h', 'dd d', 'wk ww', 'mm m', 'qq q', 'yyyy yy'];

export function dividesDay(seconds: number): boolean {
  return SECONDS_PER_DAY % seconds === 0;
}

/** The unit that the first argument names, such as `'day'`. */
export function unitArgument(call: Call): IntervalUnit {
  const name = call.constantText(0).toLowerCase();
  const unit = INTERVAL_UNITS.find((candidate, index) => {
    const word = candidate.toLowerCase();
    return [word, `${word}s`, ...ABBREVIATIONS[index].split(' ')].includes(name);
  });
  if (!unit) throw call.error('BAD_ARGUMENTS', `'${name}' is not a unit of time`);
  return unit;
}
