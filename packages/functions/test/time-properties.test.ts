import fc from 'fast-check';
import { compareWithClickHouse } from './differential.js';
import { generated } from './generated.js';

const YEAR = 365 * 86400;
/** Clocks changed in New York at the first two, and on Lord Howe Island, by half an hour, at the others. */
const CHANGES = [1710054000, 1730613600, 1712415600, 1728142200];
const nearChange = fc.tuple(fc.constantFrom(...CHANGES), fc.integer({ min: -90000, max: 90000 }));
const seconds = fc.oneof(
  fc.integer({ min: 30 * YEAR, max: 60 * YEAR }),
  nearChange.map(([change, distance]) => change + distance),
);
const ticks = fc.tuple(seconds, fc.nat(999)).map(([whole, fraction]) => `${whole}.${fraction}`);
const TIMES = 'time|zoned|ticks';

compareWithClickHouse(
  {
    parts: [
      `«toYYYYMMDDhhmmss|toRelativeMinuteNum|toRelativeSecondNum|timezoneOffset|toMillisecond|toMicrosecond|toNanosecond|toTimeWithFixedDate|toMonthNumSinceEpoch|monthName»(«${TIMES}»)`,
      `«toUTCTimestamp|fromUTCTimestamp»(«time|addMilliseconds(time, 7)», 'America/New_York')`,
      `toStartOfInterval(«time|zoned», INTERVAL «5 HOUR|7 MINUTE|90 SECOND|15 MINUTE»)`,
      '«toStartOfMicrosecond|toStartOfNanosecond|toStartOfSecond»(ticks)',
      `dateName(«'quarter'|'week'|'dayofyear'|'weekday'|'hour'», zoned)`,
      '«timeSlots(time, toUInt32(small * 900)«|, toUInt32(600)»)|toDate(toUInt32(time))|toDateTime(toInt64(time))|toDateTime64(toUInt32(time), 3)»',
    ],
    differences: [
      `age(«'millisecond'|'second'|'hour'|'day'|'month'|'year'», «time|day», «later|toDateTime64(ticks, 3, 'UTC')»)`,
      `«age|dateDiff»(«'minute'|'hour'|'day'|'quarter'», zoned, later, 'America/New_York')`,
    ],
    shifts: [`«addDays|subtractWeeks|addMonths|subtractQuarters|addYears»(«${TIMES}|day», «signed|3»)`],
    making: [
      '«makeDate|makeDate32»(1960 + count, small«|, small * 3»)',
      "makeDateTime(1990 + small, small, count % 33, small * 2, count, 5«|, 'America/New_York'»)",
      '«makeDateTime64(2024, small + 1, 10, 2, 30, count, count * 9)|YYYYMMDDToDate(toYYYYMMDD(time) + count)|YYYYMMDDhhmmssToDateTime(toYYYYMMDDhhmmss(time))|fromDaysSinceYearZero(730000 + count)|fromModifiedJulianDay«|OrNull»(signed * 9999)»',
      `«changeMonth|changeDay|changeHour|changeSecond»(«time|day», small % 12 + 1)`,
    ],
    formatting: [
      `formatDateTime(«${TIMES}|day», «'%F %T'|'%y%C %G-%g-%V %Q %j %u%w'|'%a %W %b %M, a rather long text %%'»)`,
      `formatDateTime(«${TIMES}», '%I:%i %p %f %z')`,
      `formatDateTimeInJodaSyntax(«${TIMES}», «'yyyy-MM-dd HH:mm'|'G yy C xxxx-ww-e D'|'EEEE MMM d, K h k a ss.SSS SSSSSS'»)`,
    ],
    parsing: [
      `parseDateTime«|64»BestEffortOrNull(formatDateTime(zoned, «'%F'|'%FT%TZ'|'%F %T.%f %z'|'%Y/%m/%d %R'|'%d/%m/%Y %T'|'%a, %d %b %Y %T GMT'|'%b %d %Y %r'»))`,
      "«parseDateTimeBestEffort(toString(«zoned|toUInt32(time)»), 'America/New_York')|parseDateTimeBestEffortUSOrZero(formatDateTime(time, '%m/%d/%Y %T'))|parseDateTimeBestEffortOrNull(written)»",
      "parseDateTime«OrNull|OrZero»(written, '%Y-%m-%d %H:%i:%s'«|, 'Australia/Lord_Howe'»)",
      "«parseDateTimeInJodaSyntaxOrNull(written, 'yyyy-MM-dd HH:mm:ss')|toDateOrNull(left(written, 3))|toDateTimeOrNull(concat('x', written))»",
      "«parseDateTime(formatDateTime(zoned, '%e %b %y %r %z'), '%e %b %y %r %z')|parseDateTime(formatDateTime(time, '%G %V %a'), '%G %V %a')|parseDateTime64(formatDateTime(ticks, '%Y %j %T.%f'), '%Y %j %T.%f')»",
      "parseDateTime64InJodaSyntax(formatDateTimeInJodaSyntax(ticks, 'MMMM d yyyy K:m a SSS'), 'MMMM d yyyy K:m a SSS')",
    ],
  },
  undefined,
  generated({
    time: ['DateTime', seconds],
    later: ['DateTime', seconds],
    zoned: ["DateTime('America/New_York')", seconds],
    ticks: ["DateTime64(3, 'Australia/Lord_Howe')", ticks],
    day: ['Date', seconds.map((moment) => new Date(moment * 1000).toISOString().slice(0, 10))],
    small: ['UInt8', fc.nat(13)],
    count: ['UInt8', fc.nat(120)],
    signed: ['Int8', fc.integer({ min: -25, max: 25 })],
    written: [
      'String',
      fc
        .tuple(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 31 }), fc.nat(23), fc.nat(59))
        .map((fields) => fields.map((field) => String(field).padStart(2, '0')))
        .map(([month, day, hour, minute]) => `2024-${month}-${day} ${hour}:${minute}:07`),
    ],
  }),
);
