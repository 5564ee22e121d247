import type { Setting } from './expression.js';
import type { TableName } from './query.js';

/** Months have no fixed length, so they are counted apart. */
export interface Period {
  readonly months: number;
  readonly seconds: number;
}

/** The REFRESH clause of a materialized view. */
export interface Refresh {
  /** `every` counts from fixed moments of the calendar, and `after` from the end of the last refresh. */
  readonly schedule: 'every' | 'after';
  readonly period: Period;
  readonly offset?: Period;
  /** From RANDOMIZE FOR. */
  readonly spread?: Period;
  readonly dependencies: readonly TableName[];
  readonly settings: readonly Setting[];
  readonly append: boolean;
}

/** From the longest. */
export const PERIOD_UNITS: readonly (readonly [name: string, measure: keyof Period, length: number])[] = [
  ['YEAR', 'months', 12],
  ['MONTH', 'months', 1],
  ['WEEK', 'seconds', 604_800],
  ['DAY', 'seconds', 86_400],
  ['HOUR', 'seconds', 3600],
  ['MINUTE', 'seconds', 60],
  ['SECOND', 'seconds', 1],
];
