// A TZ such as `JST-9` or `CET-1CEST,M3.5.0,M10.5.0/3` is a rule: a name, the hours behind UTC, and then perhaps the
// same for summer time, with the local times at which that starts and ends. ClickHouse knows zones only by name, so
// the rule stands for a zone that follows it. The form is defined in POSIX, under "Other Environment Variables".
import { daysFromCivil, daysInMonth, isTimeZoneName, SECONDS_PER_DAY, timeZoneNamed, timeZoneNames } from '@mt/columns';

const NAME = '(?:[A-Za-z]{3,}|<[-+\\w]{3,}>)';
const TIME = '([-+]?\\d{1,3}(?::\\d\\d){0,2})';
const CHANGE = `,(M\\d+\\.[1-5]\\.[0-6]|J?\\d+)(?:/${TIME})?`;
const RULE = new RegExp(`^${NAME}${TIME}(?:(${NAME})${TIME}?(?:${CHANGE}${CHANGE})?)?$`);
/** The rule is held against fixed years, so that one TZ always stands for one zone. Their weekdays differ. */
const YEARS = [2026, 2027, 2028];
const THURSDAY = 4;

function secondsOf(time: string): number {
  const [hours, minutes = 0, seconds = 0] = time.split(':').map((part) => Math.abs(Number(part)));
  return (time.startsWith('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

/** `M3.5.0` is the last Sunday of March. `J60` counts from 1 and skips leap days, and a bare number counts from 0. */
function dayOf(date: string, year: number): number {
  if (date.startsWith('J')) {
    const day = Number(date.slice(1));
    return day < 60 ? daysFromCivil(year, 1, day) : daysFromCivil(year, 3, day - 59);
  }
  if (!date.startsWith('M')) return daysFromCivil(year, 1, Number(date) + 1);
  const [month, week, weekday] = date.slice(1).split('.').map(Number);
  const first = daysFromCivil(year, month, 1);
  const passed = ((weekday - ((first + THURSDAY) % 7) + 7) % 7) + (week - 1) * 7;
  return first + (passed < daysInMonth(year, month) ? passed : passed - 7);
}

function fixedZone(offset: number): string | undefined {
  if (offset === 0) return 'UTC';
  const clock = new Date(Math.abs(offset) * 1000).toISOString().slice(11, 19);
  const names = [
    `Etc/GMT${offset > 0 ? '-' : '+'}${Math.abs(offset) / 3600}`,
    `Fixed/UTC${offset > 0 ? '+' : '-'}${clock}`,
  ];
  return Math.abs(offset) < SECONDS_PER_DAY ? names.find(isTimeZoneName) : undefined;
}

/** A zone that is newer than this Intl has no offsets. */
function hasOffsets(name: string, offsets: readonly (readonly [moment: number, offset: number])[]): boolean {
  try {
    const zone = timeZoneNamed(name);
    return offsets.every(([moment, offset]) => zone.offsetAt(moment) === offset);
  } catch {
    return false;
  }
}

export function zoneOfPosixRule(rule: string): string | undefined {
  const match = RULE.exec(rule);
  if (!match) return undefined;
  // Without dates, the C library takes those of the United States.
  const [, behind, summerName, summerBehind, start = 'M3.2.0', startTime = '2', end = 'M11.1.0', endTime = '2'] = match;
  const standard = 0 - secondsOf(behind);
  if (!summerName) return fixedZone(standard);
  const summer = summerBehind ? 0 - secondsOf(summerBehind) : standard + 3600;
  const offsets = YEARS.flatMap((year) => {
    const starts = dayOf(start, year) * SECONDS_PER_DAY + secondsOf(startTime) - standard;
    const ends = dayOf(end, year) * SECONDS_PER_DAY + secondsOf(endTime) - summer;
    return [
      [starts - 1, standard],
      [starts, summer],
      [ends - 1, summer],
      [ends, standard],
    ] as const;
  });
  return [...timeZoneNames()].find((name) => hasOffsets(name, offsets));
}
