// A pattern for writing or reading times is a list of steps, each of 16 bytes.

/** What a step writes or reads. Those from `era` on are only read. @shared */
export const enum TimeField {
  end, text, year, shortYear, century, weekYear, shortWeekYear, quarter, month, week, day, dayOfYear, weekday, weekdayFromSunday,
  hour, hourFromOne, halfDayHour, halfDayHourFromZero, minute, second, fraction, monthName, weekdayName, half, offset,
  era, spacedDay, unixTime, usualClock,
}

/** @shared */
@unmanaged
export class TimeStep {
  field: TimeField;
  /** The digits to write, or the most to read. The size of text; for a name, 3 for its short form. */
  width: u32;
  /** The fewest digits to read. Text lies here instead, in up to eight bytes. */
  minWidth: u32;
  /** For a fraction that is read: the number of digits that it counts as having, or 0 for those that it has. */
  scale: u32;
}

/** The months, the weekdays from Monday, AM and PM. A name is 16 bytes: its size, and its letters. */
@inline
export function nameAt(names: usize, field: TimeField, index: u32): usize {
  return names + (index + (field == TimeField.monthName ? 0 : field == TimeField.weekdayName ? 12 : 19)) * 16;
}
