// The proleptic Gregorian calendar, on days counted from 1970-01-01.
// Years are taken to start in March, which puts the leap day last; 400 of them make an era.

export const SECONDS_PER_DAY = 86400;
const DAYS_PER_ERA = 146097;
const DAYS_FROM_YEAR_0 = 719468;

/** 999:59:59. */
const MAX_CLOCK_SECONDS = 3_599_999;

/** The days that each date type can hold, and the seconds that each time type can. */
export const TIME_LIMITS = {
  Date: { min: 0, max: 65535 },
  Date32: { min: -25567, max: 120529 },
  DateTime: { min: 0, max: 2 ** 32 - 1 },
  // The years 0 to 9999.
  DateTime64: { min: -719528 * SECONDS_PER_DAY, max: 2932897 * SECONDS_PER_DAY - 1 },
  Time: { min: -MAX_CLOCK_SECONDS, max: MAX_CLOCK_SECONDS },
  Time64: { min: -MAX_CLOCK_SECONDS, max: MAX_CLOCK_SECONDS },
} as const;

export interface CivilDate {
  readonly year: number;
  /** From 1 to 12. */
  readonly month: number;
  readonly day: number;
}

/** A day past the end of its month runs on into the next. */
export function daysFromCivil(year: number, month: number, day: number): number {
  const marchYear = month > 2 ? year : year - 1;
  const dayOfYear = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
  const leapDays = Math.floor(marchYear / 4) - Math.floor(marchYear / 100) + Math.floor(marchYear / 400);
  return marchYear * 365 + leapDays + dayOfYear - DAYS_FROM_YEAR_0;
}

export function civilFromDays(days: number): CivilDate {
  const era = Math.floor((days + DAYS_FROM_YEAR_0) / DAYS_PER_ERA);
  const dayOfEra = days + DAYS_FROM_YEAR_0 - era * DAYS_PER_ERA;
  const leapDays = Math.floor(dayOfEra / 1460) - Math.floor(dayOfEra / 36524) + Math.floor(dayOfEra / 146096);
  const yearOfEra = Math.floor((dayOfEra - leapDays) / 365);
  const dayOfYear = dayOfEra - (yearOfEra * 365 + Math.floor(yearOfEra / 4) - Math.floor(yearOfEra / 100));
  const marchMonth = Math.floor((5 * dayOfYear + 2) / 153);
  const month = ((marchMonth + 2) % 12) + 1;
  return {
    year: era * 400 + yearOfEra + Number(month <= 2),
    month,
    day: dayOfYear - Math.floor((153 * marchMonth + 2) / 5) + 1,
  };
}

export function daysInMonth(year: number, month: number): number {
  return month === 12 ? 31 : daysFromCivil(year, month + 1, 1) - daysFromCivil(year, month, 1);
}

/** Whole seconds, rounded down, and the ticks past them, of a DateTime64 value. */
export function splitTicks(ticks: bigint, scale: number): [seconds: number, fraction: number] {
  const unit = 10n ** BigInt(scale);
  const fraction = ((ticks % unit) + unit) % unit;
  return [Number((ticks - fraction) / unit), Number(fraction)];
}

/** The seconds of the years 1900 to 2299, outside which a time zone's offset does not change. */
export const ZONED_SECONDS = {
  min: TIME_LIMITS.Date32.min * SECONDS_PER_DAY,
  max: (TIME_LIMITS.Date32.max + 1) * SECONDS_PER_DAY - 1,
} as const;
