export { mapArrays } from './rows/ownership.js';
export { formatIPv4, formatIPv6, formatUuid, mapIPv4, parseIPv4, parseIPv6, parseUuid } from './text/addresses.js';
export { parseBestEffort, type WrittenTime } from './text/best-effort.js';
export { formatDate, formatDateTime, formatDateTime64, parseDate, parseTicks, ticksOf } from './text/dates.js';
export { formatDecimal, formatFloat, parseDecimal, parseFloatText, parseInteger, wrapInteger } from './text/numbers.js';
export { readWide, writeWide } from './values/wide.js';
