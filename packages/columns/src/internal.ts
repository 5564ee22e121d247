export { convertNumbers, nonZeroMask } from './cast/kernel-casts.js';
export { columnOfTexts } from './cast/text-casts.js';
export { narrowed, narrowType, widened } from './cast/wide-decimals.js';
export { changedRows } from './keys/changes.js';
export { hashRows } from './keys/key-layout.js';
export { type Descent, describeKey, OrderCheck } from './keys/order-check.js';
export { mergeRows } from './keys/sort.js';
export { allocateFixed, allocateLike } from './rows/allocate.js';
export { viewOfRows } from './rows/blocks.js';
export { concatRanges } from './rows/concat.js';
export { encodeRows } from './rows/encode-rows.js';
export { numberBounds } from './rows/extremes.js';
export { flattenDeep } from './rows/flatten.js';
export { copyForSending, giveAwayColumn, inArena, mapArrays, moveToHeap } from './rows/ownership.js';
export { rowsOfItems, sequence, sortByBucket } from './rows/row-numbers.js';
export { blocksWithin, flatBlockBytes, flatBytes, heldBytes, rangesWithin } from './rows/sizes.js';
export { type SparseForm, sparseColumn, sparseFormOf } from './rows/sparse.js';
export { takeNumbers } from './rows/take.js';
export { truthMask } from './rows/truth.js';
export { bulkLayout, encodeBulk } from './streams/bulk.js';
export { StreamCursor } from './streams/cursor.js';
export {
  assembleLevel,
  childRowCount,
  decodeColumn,
  decodeLevel,
  joinedStreams,
  pickerOf,
  type StreamSource,
} from './streams/decode.js';
export { decodeKeys } from './streams/decode-dictionary.js';
export { DICTIONARY_VERSION, INLINE_KEYS, WIDTH_BITS } from './streams/dictionary-format.js';
export { encodeColumn, type StreamSink } from './streams/encode.js';
export { indexWidthCode, SharedDictionary, uint64Bytes, writeInlineRun } from './streams/encode-dictionary.js';
export {
  childrenOf,
  type DictionaryLayout,
  dictionariesOf,
  flattenLayout,
  type Layout,
  type StateFormat,
  type Stream,
  streamsOf,
  unsupportedFeatureOf,
} from './streams/layout.js';
export { lengthsOf } from './streams/lengths.js';
export { canBeSparse, planLayout } from './streams/plan-layout.js';
export { decodePrefix, encodePrefix, hasPrefix, readDictionaryVersion } from './streams/prefix.js';
export { CLASSIC_SERIALIZATION } from './streams/serialization.js';
export { nonDefaultMask } from './streams/sparse.js';
export { formatIPv4, formatIPv6, formatUuid, mapIPv4, parseIPv4, parseIPv6, parseUuid } from './text/addresses.js';
export { parseBestEffort, type WrittenTime } from './text/best-effort.js';
export { type CellKernel, cellKernelFor } from './text/cell-kernels.js';
export {
  formatDate,
  formatDateTime,
  formatDateTime64,
  isZeroTime,
  parseDate,
  parseTicks,
  ticksOf,
} from './text/dates.js';
export { escapeText, quoteText, unescapeText, unquoteText } from './text/escapes.js';
export { isQuotedType, quotedFormatter } from './text/format.js';
export { formatDecimal, formatFloat, parseDecimal, parseFloatText, parseInteger, wrapInteger } from './text/numbers.js';
export { quotedReader, TextCursor } from './text/parse.js';
export { timeTextWriter } from './text/time-text.js';
export {
  civilFromDays,
  daysFromCivil,
  daysInMonth,
  SECONDS_PER_DAY,
  splitTicks,
  TIME_LIMITS,
} from './time/calendar.js';
export { TimeZone, timeZoneNamed, timeZoneOf } from './time/time-zone.js';
export { checkTimeZoneName, checkTimeZonesOf, isTimeZoneName, timeZoneNames } from './time/zone-names.js';
export { findCommonType } from './types/common-type.js';
export {
  canBeLowCardinality,
  decimalPrecisionOf,
  MAX_DECIMAL_PRECISION,
  namedElementList,
} from './types/constructors.js';
export { INTERVAL_UNITS } from './types/data-type.js';
export { ARRAY_CLASSES, arrayClassFor, unsignedOfWidth } from './types/elements.js';
export { canBeNullable, childTypes, containsType, isDay } from './types/predicates.js';
export { storedRange, withinInt64 } from './types/stored-range.js';
export { readCount } from './values/binary.js';
export { boxedBytes, estimateBytes } from './values/boxed-size.js';
export { copyValue, valueReader } from './values/from-column.js';
export { holdsBigInt } from './values/value.js';
export { readWide, writeWide } from './values/wide.js';
