// Writes a time by a pattern. formats/write-times.ts is quicker for those that have only the usual digits.
import { Bytes, EMPTY } from '../bytes';
import { writeUnsigned } from '../formats/write-numbers';
import { powerOfTen } from '../functions/integers';
import { commit, reserve } from '../scalar';
import { CivilDate, civilFromDays, dayOf, dayOfMonth, daysFromCivil, daysSinceMonday, floorDivide, floorModulo, monthOf, quotient, SECONDS_PER_DAY, yearOf } from './calendar';
import { localOf, momentOf, nanosecondsOf } from './clock';
import { nameAt, TimeField, TimeStep } from './patterns';

const NANOSECOND_DIGITS: u32 = 9;

@inline
function writeTwoDigits(value: u32, target: usize): usize {
  const tens = (value * 103) >> 10;
  store<u16>(target, 0x3030 | tens | ((value - tens * 10) << 8));
  return target + 2;
}

function writePadded(value: i64, width: u32, target: usize): usize {
  if (value < 0) store<u8>(target++, 0x2d);
  const size = <u64>abs(value);
  for (; width > 1 && (width > 19 || size < powerOfTen(width - 1)); width--) store<u8>(target++, 48);
  return writeUnsigned(size, target);
}

/** An ISO week is in the year of its Thursday. */
function weekField(field: TimeField, days: i64): i64 {
  const thursday = days - <i64>daysSinceMonday(days) + 3;
  const year = yearOf(civilFromDays(thursday));
  return field == TimeField.week ? (thursday - daysFromCivil(year, 1, 1)) / 7 + 1 : field == TimeField.weekYear ? year : floorModulo(year, 100);
}

@inline
function numberOf(field: TimeField, days: i64, date: CivilDate, second: u32): i64 {
  const hour = quotient(second, 3600);
  switch (field) {
    case TimeField.year: return yearOf(date);
    case TimeField.shortYear: return floorModulo(yearOf(date), 100);
    case TimeField.century: return floorDivide(yearOf(date), 100);
    case TimeField.quarter: return quotient(monthOf(date) + 2, 3);
    case TimeField.month: return monthOf(date);
    case TimeField.day: return dayOfMonth(date);
    case TimeField.dayOfYear: return days - daysFromCivil(yearOf(date), 1, 1) + 1;
    case TimeField.weekday: return daysSinceMonday(days) + 1;
    case TimeField.weekdayFromSunday: return daysSinceMonday(days + 1);
    case TimeField.hour: return hour;
    case TimeField.hourFromOne: return select<u32>(24, hour, hour == 0);
    case TimeField.halfDayHour: return hour + 12 - quotient(hour + 11, 12) * 12;
    case TimeField.halfDayHourFromZero: return hour - quotient(hour, 12) * 12;
    case TimeField.minute: return quotient(second, 60) - hour * 60;
    case TimeField.second: return second - quotient(second, 60) * 60;
    default: return weekField(field, days);
  }
}

/** `maxSize` is the most that the steps can write. @scalar */
export function formatTime(time: i64, steps: usize, maxSize: usize, names: usize, clock: usize): Bytes {
  const moment = momentOf(time, clock);
  const local = localOf(time, moment, clock);
  const days = dayOf(local);
  const date = civilFromDays(days);
  const second = <u32>(local - days * SECONDS_PER_DAY);
  let target = reserve(maxSize);
  for (; changetype<TimeStep>(steps).field != TimeField.end; steps += 16) {
    const field = changetype<TimeStep>(steps).field;
    const width = changetype<TimeStep>(steps).width;
    if (field == TimeField.text) {
      store<u64>(target, load<u64>(steps, 8));
      target += width;
    } else if (field < TimeField.fraction) {
      const value = numberOf(field, days, date, second);
      target = width == 2 && <u64>value < 100 ? writeTwoDigits(<u32>value, target) : writePadded(value, width, target);
    } else if (field == TimeField.fraction) {
      const end = target + width;
      target = writePadded(nanosecondsOf(time, moment, clock), NANOSECOND_DIGITS, target);
      while (target < end) store<u8>(target++, 48);
      target = end;
    } else if (field == TimeField.offset) {
      const minutes = <u32>abs(local - moment) / 60;
      store<u8>(target, local < moment ? 0x2d : 0x2b);
      target = writeTwoDigits(minutes % 60, writeTwoDigits(minutes / 60, target + 1));
    } else {
      const name = nameAt(names, field, field == TimeField.monthName ? monthOf(date) - 1 : field == TimeField.half ? <u32>(second >= 43200) : daysSinceMonday(days));
      v128.store(target, v128.load(name, 1));
      target += min<u32>(load<u8>(name), width);
    }
  }
  commit(target);
  return EMPTY;
}
