// When a refreshable view runs. Times are milliseconds since 1970, and the calendar is that of UTC.

import { MergeTreeError } from '@mt/bytes';
import type { Period, Refresh } from '@mt/sql';
import { settingValues } from '../settings/settings.js';

/** Weeks begin on a Monday, and 1970 began on a Thursday. */
const FIRST_MONDAY_MS = -3 * 86_400_000;

const RETRY_DEFAULTS = {
  refresh_retries: 2,
  refresh_retry_initial_backoff_ms: 100,
  refresh_retry_max_backoff_ms: 60_000,
};

function plus(time: number, { months, seconds }: Period): number {
  const date = new Date(time);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + months);
  // The day lies past the end of that month.
  if (date.getUTCDate() !== day) date.setUTCDate(0);
  return date.getTime() + seconds * 1000;
}

function startOfPeriod(time: number, { months, seconds }: Period): number {
  if (months === 0) return time - ((time - FIRST_MONDAY_MS) % (seconds * 1000));
  const date = new Date(time);
  const month = (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
  return Date.UTC(1970, month - (month % months));
}

/** The first time that is due after a refresh that ended at `time`. */
export function timeAfter(time: number, { schedule, period, offset = { months: 0, seconds: 0 } }: Refresh): number {
  if (schedule === 'after') return plus(time, period);
  const start = startOfPeriod(time, period);
  return plus(start, offset) > time ? plus(start, offset) : plus(plus(start, period), offset);
}

/** Up to half of RANDOMIZE FOR, either way. */
export function randomShift(time: number, { spread }: Refresh): number {
  return spread ? (plus(time, spread) - time) * (Math.random() - 0.5) : 0;
}

/** It refuses a setting that is not known. */
export function refreshSettings({ settings }: Refresh): typeof RETRY_DEFAULTS {
  // There is one replica, so `all_replicas` changes nothing.
  const { all_replicas: _, ...given } = settingValues(settings);
  const values = Object.entries(given).map(([name, value]) => {
    if (!Object.hasOwn(RETRY_DEFAULTS, name))
      throw new MergeTreeError('UNKNOWN_SETTING', `REFRESH has no setting ${name}`);
    if (!/^(-1|\d+)$/.test(String(value)))
      throw new MergeTreeError('BAD_ARGUMENTS', `The setting ${name} must be a whole number, not ${value}`);
    return [name, Number(value)];
  });
  return { ...RETRY_DEFAULTS, ...Object.fromEntries(values) };
}

/** The wait after so many failures in a row, or nothing if it should wait for its next time instead. */
export function retryDelayMs(failureCount: number, refresh: Refresh): number | undefined {
  const settings = refreshSettings(refresh);
  if (settings.refresh_retries >= 0 && failureCount > settings.refresh_retries) return undefined;
  const doubled = settings.refresh_retry_initial_backoff_ms * 2 ** Math.min(failureCount - 1, 32);
  return Math.min(doubled, settings.refresh_retry_max_backoff_ms);
}
