import { PERIOD_UNITS, type Period, type Refresh } from '../tree/refresh.js';
import type { Cursor } from './cursor.js';
import { parseTableName } from './from.js';
import { parseSettings } from './settings.js';

const UNITS = [...PERIOD_UNITS, ['QUARTER', 'months', 3] as const];
const SHORTEST_MONTH_SECONDS = 28 * 86_400;
const LONGEST_MONTH_SECONDS = 31 * 86_400;

export function parseCount(cursor: Cursor): number {
  if (!/^\d{1,9}$/.test(cursor.peek().text)) throw cursor.error('a whole number of at most 9 digits');
  return Number(cursor.next().text);
}

function parsePeriod(cursor: Cursor): Period {
  const period = { months: 0, seconds: 0 };
  do {
    const count = parseCount(cursor);
    const unit = UNITS.find(([name]) => cursor.accept(name) || cursor.accept(`${name}S`));
    if (!unit) throw cursor.error('a unit of time, from SECOND to YEAR');
    period[unit[1]] += count * unit[2];
  } while (/^\d/.test(cursor.peek().text));
  return period;
}

function fitsIn(inner: Period, outer: Period): boolean {
  const longest = inner.months * LONGEST_MONTH_SECONDS + inner.seconds;
  if (outer.months === 0) return longest < outer.seconds;
  return inner.seconds < (outer.months - inner.months) * SHORTEST_MONTH_SECONDS;
}

/** What follows the word REFRESH. */
export function parseRefresh(cursor: Cursor): Refresh {
  if (cursor.at('DEPENDS')) throw cursor.unsupported('REFRESH without EVERY or AFTER');
  const schedule = cursor.expectOne('every', 'after');
  const period = parsePeriod(cursor);
  if (period.months + period.seconds === 0) throw cursor.invalid('The interval must be positive');
  if (schedule === 'every' && period.months > 0 && period.seconds > 0)
    throw cursor.invalid('EVERY takes months and years, or shorter units, but not both');
  const offset = schedule === 'every' ? cursor.after('OFFSET', parsePeriod) : undefined;
  if (offset && !fitsIn(offset, period)) throw cursor.invalid('OFFSET must be less than the period');
  return {
    schedule,
    period,
    offset,
    spread: cursor.after('RANDOMIZE FOR', parsePeriod),
    dependencies: cursor.after('DEPENDS ON', () => cursor.list(parseTableName)) ?? [],
    settings: cursor.after('SETTINGS', parseSettings) ?? [],
    append: cursor.accept('APPEND'),
  };
}
