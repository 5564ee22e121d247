import { civilFromDays, daysFromCivil } from '@mt/columns';
import { floorModulo } from './clock.js';

/** Day 0, 1 January 1970, was a Thursday. */
export const FIRST_MONDAY = 4;

export function daysSinceMonday(day: number): number {
  return floorModulo(day - FIRST_MONDAY, 7);
}

export function startOfWeek(day: number, startsOnMonday: boolean): number {
  return day - daysSinceMonday(startsOnMonday ? day : day + 1);
}

/** The ways to number weeks, by MySQL's modes 0 to 7 and ClickHouse's 8 and 9. */
const WEEK_MODES = [
  { firstWeekHas: 7, hasWeekZero: true },
  { firstWeekHas: 4, hasWeekZero: true },
  { firstWeekHas: 7, hasWeekZero: false },
  { firstWeekHas: 4, hasWeekZero: false },
  { firstWeekHas: 4, hasWeekZero: true },
  { firstWeekHas: 7, hasWeekZero: true },
  { firstWeekHas: 4, hasWeekZero: false },
  { firstWeekHas: 7, hasWeekZero: false },
  { firstWeekHas: 1, hasWeekZero: false },
  { firstWeekHas: 1, hasWeekZero: false },
];

export const ISO_MODE = 3;

/** Odd modes start the week on Monday. Week 1 is the first with at least `firstWeekHas` days in the year. */
export function weekOfYear(day: number, mode: number, allowsWeekZero = true): { year: number; week: number } {
  const { firstWeekHas, hasWeekZero } = WEEK_MODES[mode] ?? WEEK_MODES[mode & 7];
  const firstWeekStart = (year: number): number => startOfWeek(daysFromCivil(year, 1, firstWeekHas), mode % 2 === 1);
  let { year } = civilFromDays(day);
  if (!(hasWeekZero && allowsWeekZero)) {
    if (day < firstWeekStart(year)) year--;
    else if (day >= firstWeekStart(year + 1)) year++;
  }
  return { year, week: Math.floor((day - firstWeekStart(year)) / 7) + 1 };
}
