import { compareWithClickHouse } from './differential.js';

const TIMES = '«time|far|berlin|india|ticks»';
const ALL = '«day|near|day32|time|far|berlin|ticks|old»';

compareWithClickHouse({
  'parts of a date': [
    `«toYear|toQuarter|toMonth|toDayOfYear|toDayOfMonth|toDayOfWeek|toISOYear|toISOWeek|toYYYYMM|toYYYYMMDD|toRelativeMonthNum|toRelativeQuarterNum»(${ALL})`,
    '«toStartOfYear|toStartOfISOYear|toStartOfQuarter|toStartOfMonth|toLastDayOfMonth|toMonday|toStartOfWeek|toLastDayOfWeek|toRelativeDayNum|toRelativeWeekNum»(«day|near|time|berlin|ticks»)',
    '«toWeek|toYearWeek|toDayOfWeek|toStartOfWeek»(day, «0|1|2|3|4|5|6|7|8|9»)',
    "«toYYYYMMDD|toHour|toStartOfDay|toDate|toString»(time, «'Asia/Tokyo'|'America/Los_Angeles'|'Nowhere'»)",
    '«YEAR(day)|month(time)|toYear(text)|toHour(day)»',
  ],
  'parts of a time': [
    '«toHour|toMinute|toSecond|toMillisecond|toYYYYMMDDhhmmss|timezoneOffset|timezoneOf»(«time|far|berlin|india|ticks|old»)',
    `«toRelativeHourNum|toRelativeMinuteNum|toRelativeSecondNum|toUnixTimestamp»(«time|berlin|ticks»)`,
  ],
  'starts of intervals': [
    `«toStartOfDay|toStartOfHour|toStartOfMinute|toStartOfFiveMinutes|toStartOfFifteenMinutes|timeSlot»(${TIMES})`,
    '«toStartOfSecond|toStartOfMillisecond|toStartOfMicrosecond»(«ticks|old|time»)',
    'toStartOfInterval(«time|berlin|ticks|day», INTERVAL «1|5|7» «SECOND|MINUTE|HOUR|DAY|WEEK|MONTH|QUARTER|YEAR»)',
    "dateTrunc(«'second'|'minute'|'hour'|'day'|'week'|'month'|'quarter'|'YEAR'|'eon'», «day|day32|time|berlin|ticks»)",
  ],
  arithmetic: [
    `«addSeconds|addHours|subtractDays|addWeeks|addMonths|subtractYears|addMilliseconds»(«day|day32|time|berlin|ticks», «1|signed»)`,
    '«day|time|berlin|ticks» «+|-» «1|signed|INTERVAL 1 DAY|INTERVAL 13 MONTH|INTERVAL 90 MINUTE|near|time|ticks»',
    "«1 + day|INTERVAL 1 DAY + time|1 - day|day * 2|day + INTERVAL '1 month 2 day'|addDays('2024-02-28', small)|toIntervalDay(u8) + toIntervalDay(1)»",
    "dateDiff(«'second'|'minute'|'hour'|'day'|'week'|'month'|'quarter'|'year'|'ms'», «day, time|berlin, berlin - u16|ticks, far|toDate('2024-01-01'), near»)",
  ],
  conversions: [
    `«toDate|toDate32|toDateTime|toString|toUInt32»(«day|time|berlin|india|ticks»)`,
    `toDateTime64(«day|day32|time|berlin|ticks|old», «0|6|3, 'Asia/Tokyo'»)`,
    "«toDate32(old)|toDate(u16)|toDateTime(u32)|toDateTime(toInt64(u32))|toDate(toUInt64(u16))|toDateTime(u32, 'Asia/Tokyo')|toTimeZone(ticks, 'Asia/Tokyo')|toDateTime(time, 3)|toUnixTimestamp(day)|fromUnixTimestamp(u32)»",
    '«toUnixTimestamp64Milli|toUnixTimestamp64Micro|toUnixTimestamp64Nano»(«ticks|old»)',
    '«fromUnixTimestamp64Milli|fromUnixTimestamp64Micro»(«i32|u32»)',
    "formatDateTime(«time|berlin|old», '%F %T %D %R %r %C%y %G%g %V %Q %c %M %b %e %j %W %a %u %w %k %l %h %s %f %z %%')",
  ],
});
