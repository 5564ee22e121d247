// Reads a time written in any of the ways that people and programs write one.
import { civilFromDays, daysFromCivil, daysInMonth, SECONDS_PER_DAY } from '../time/calendar.js';

/** A time as it was written. */
export interface WrittenTime {
  readonly days: number;
  readonly seconds: number;
  /** The digits after the point. */
  readonly fraction: string;
  /** Seconds ahead of UTC, if the text says. */
  readonly offset?: number;
}

interface Fields {
  year?: number;
  month?: number;
  day?: number;
  hour?: number;
  minute?: number;
  second?: number;
  fraction?: string;
  offset?: number;
  half?: string;
}

/** Gives the fields that a piece of text states, or nothing if the piece cannot come after those `sofar`. */
type Rule = readonly [
  piece: RegExp,
  read: (groups: string[], sofar: Fields, monthFirst: boolean) => Fields | undefined,
];

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const ZONE_HOURS: Readonly<Record<string, number>> = { z: 0, utc: 0, gmt: 0, msk: 3, msd: 4 };
const TIMESTAMP = /^ *(?:(\d{9,10})(?:\.(\d*))?|(\d{10})((?:\d{3}){1,3}))$/;

const numberOf = (digits: string | undefined): number | undefined =>
  digits === undefined ? undefined : Number(digits);
const dateOf = ([year, month, day]: string[]): Fields => ({
  year: Number(year),
  month: numberOf(month),
  day: numberOf(day),
});
const clockOf = ([hour, minute, second]: string[]): Fields => ({
  hour: Number(hour),
  minute: numberOf(minute),
  second: numberOf(second),
});

function dayAndMonth([first, second, year]: string[], _: Fields, monthFirst: boolean): Fields {
  const named = MONTHS.indexOf(second.slice(0, 3)) + 1;
  const [day, month] =
    monthFirst && !named ? [Number(second), Number(first)] : [Number(first), named || Number(second)];
  const century = year?.length === 2 ? (Number(year) >= 70 ? 1900 : 2000) : 0;
  return {
    day: month > 12 ? month : day,
    month: month > 12 ? day : month,
    year: year === undefined ? undefined : Number(year) + century,
  };
}

const RULES: readonly Rule[] = [
  [/(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(?!\d)/y, (groups) => Object.assign(dateOf(groups), clockOf(groups.slice(3)))],
  [
    /(\d{4})(\d\d)(\d\d)?(?!\d)/y,
    (groups, { year, month }) => (year === undefined && month === undefined ? dateOf(groups) : undefined),
  ],
  [/(\d\d)(\d\d)(\d\d)(?!\d)/y, clockOf],
  [/(\d{4})(?:([-/.])(\d\d?)(?:\2(\d\d?))?)?(?!\d)/y, ([year, , ...rest]) => dateOf([year, ...rest])],
  [/(\d\d?):(\d\d?)(?::(\d\d?))?(?!\d)/y, clockOf],
  [/(\d\d?)[-/.](\d\d?|[a-z]{3,})(?:[-/.](\d{4}|\d\d))?(?!\d)/y, dayAndMonth],
  [/(\d\d?)(?= ?[ap]m\b)/y, clockOf],
  [/(\d\d?)(?!\d)/y, (groups, { day }) => (day === undefined ? { day: Number(groups[0]) } : clockOf(groups))],
  [/\.(\d*)/y, ([fraction], { hour }) => (hour === undefined ? undefined : { fraction })],
  [
    /[-+](\d\d)(\d\d)(\d\d)?(?!\d)/y,
    (groups, { hour, year, day }) => (hour === undefined && year && day ? clockOf(groups) : undefined),
  ],
  [
    /(?:utc|gmt)?([-+])(\d\d?)(?::?(\d\d)|:(\d))?(?!\d)/y,
    ([sign, hours, minutes, short]) => ({
      offset: (sign === '-' ? -60 : 60) * (Number(hours) * 60 + Number(minutes ?? short ?? 0)),
    }),
  ],
  [/(z|utc|gmt|msk|msd)(?![a-z])/y, ([zone]) => ({ offset: ZONE_HOURS[zone] * 3600 })],
  [/([ap])m(?![a-z])/y, ([half]) => ({ half })],
  [/(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?|t(?![a-z])| |,(?= *\d)/y, () => ({})],
  [/([a-z]{3})[a-z]*/y, ([name]) => (MONTHS.includes(name) ? { month: MONTHS.indexOf(name) + 1 } : undefined)],
];

function readFields(text: string, monthFirst: boolean): Fields | undefined {
  const fields: Fields = {};
  for (let at = 0; at < text.length; ) {
    let stated: Fields | undefined;
    for (const [piece, read] of RULES) {
      piece.lastIndex = at;
      const found = piece.exec(text);
      stated = found ? read(found.slice(1), fields, monthFirst) : undefined;
      if (!stated) continue;
      at = piece.lastIndex;
      break;
    }
    const entries = Object.entries(stated ?? {}).filter(([, value]) => value !== undefined);
    if (!stated || entries.some(([name]) => name in fields)) return undefined;
    Object.assign(fields, Object.fromEntries(entries));
  }
  return fields;
}

/** A date with no year is in this one, or if that is yet to come, in the last. */
function recentYear(month: number, day: number, nowMs = Date.now()): number {
  const today = Math.floor(nowMs / 1000 / SECONDS_PER_DAY);
  const { year } = civilFromDays(today);
  return daysFromCivil(year, month, day) <= today ? year : year - 1;
}

/** With `monthFirst`, 03/04 is in March, as in the United States. With `needsYear`, none is guessed. */
export function parseBestEffort(
  text: string,
  monthFirst = false,
  needsYear = false,
  nowMs?: number,
): WrittenTime | undefined {
  const stamp = TIMESTAMP.exec(text);
  if (stamp) return { days: 0, seconds: Number(stamp[1] ?? stamp[3]), fraction: stamp[2] ?? stamp[4] ?? '', offset: 0 };
  const fields = readFields(text.toLowerCase(), monthFirst);
  if (!fields || !(fields.year || fields.month || fields.day || fields.hour !== undefined)) return undefined;
  if (needsYear && !(fields.year && fields.month)) return undefined;
  const { hour = 0, minute = 0, second = 0, fraction = '', offset, half } = fields;
  const month = fields.month || 1;
  const day = fields.day || 1;
  const year = fields.year || recentYear(month, day, nowMs);
  if (month > 12 || day > daysInMonth(year, month) || hour > 24 || minute > 59 || second > 60) return undefined;
  const hours = half === 'a' && hour === 12 ? 0 : half === 'p' && hour < 12 ? hour + 12 : hour;
  return { days: daysFromCivil(year, month, day), seconds: hours * 3600 + minute * 60 + second, fraction, offset };
}
