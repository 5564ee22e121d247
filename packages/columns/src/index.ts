export { type Cast, type CastOptions, castColumn, makeCast } from './cast/cast.js';
export { type ExactConverter, exactConverter } from './cast/convert-exactly.js';
export { convertNumbers, nonZeroMask } from './cast/kernel-casts.js';
export {
  type ArrayColumn,
  arrayColumn,
  type Block,
  type Column,
  type ConstantColumn,
  constantColumn,
  type DictionaryColumn,
  dictionaryColumn,
  type Field,
  type FixedColumn,
  type FlatColumn,
  fixedColumn,
  type NullableColumn,
  nullableColumn,
  type RowBatch,
  type StringColumn,
  stringColumn,
  type TupleColumn,
  tupleColumn,
} from './column.js';
export { hashRows } from './keys/key-layout.js';
export { KeyTable, NOT_FOUND } from './keys/key-table.js';
export { type SortKey, sortRows } from './keys/sort.js';
export { toDictionary } from './keys/to-dictionary.js';
export { allocateFixed, allocateLike } from './rows/allocate.js';
export { blockFromRows, blockToRows, concatBlocks, sliceBlock } from './rows/blocks.js';
export { concatColumns, concatRanges, type RowRange } from './rows/concat.js';
export { encodeRows } from './rows/encode-rows.js';
export { minMax, numberBounds } from './rows/extremes.js';
export { flatten, flattenDeep } from './rows/flatten.js';
export {
  byteSize,
  copyColumn,
  copyForSending,
  giveAwayColumn,
  inArena,
  moveToHeap,
  packForSending,
} from './rows/ownership.js';
export { type Buckets, maskToRows, rowsOfItems, sequence, sortByBucket } from './rows/row-numbers.js';
export { sliceColumn } from './rows/slice.js';
export { takeNumbers, takeRows } from './rows/take.js';
export { truthMask } from './rows/truth.js';
export { escapeText, quoteText, unescapeText, unquoteText } from './text/escapes.js';
export { type Formatter, isQuotedType, quotedFormatter, textFormatter } from './text/format.js';
export { parseFailure, type QuotedReader, quotedReader, TextCursor, textParser } from './text/parse.js';
export type { ParseOptions, Parser } from './text/parse-scalar.js';
export {
  type CivilDate,
  civilFromDays,
  daysFromCivil,
  daysInMonth,
  SECONDS_PER_DAY,
  splitTicks,
  TIME_LIMITS,
} from './time/calendar.js';
export { TimeZone, type Transition, timeZoneNamed, timeZoneOf } from './time/time-zone.js';
export { commonType, findCommonType } from './types/common-type.js';
export {
  aggregateFunctionType,
  arrayType,
  canBeLowCardinality,
  dateTime64Type,
  dateTimeType,
  decimalPrecisionOf,
  decimalType,
  enumType,
  fixedStringType,
  integerType,
  intervalType,
  lowCardinalityType,
  MAX_DECIMAL_PRECISION,
  mapType,
  namedElementList,
  nullableType,
  tupleType,
  types,
  withoutLowCardinality,
} from './types/constructors.js';
export {
  type AggregateFunctionType,
  type ArrayType,
  type DataType,
  type DateTime64Type,
  type DateTimeType,
  type DecimalType,
  type Element,
  type EnumType,
  type FixedType,
  INTERVAL_UNITS,
  type IntegerType,
  type IntervalType,
  type IntervalUnit,
  type LowCardinalityType,
  type MapType,
  type NullableType,
  type PlainType,
  type StringType,
  type TupleType,
  type UnsupportedType,
} from './types/data-type.js';
export { ARRAY_CLASSES, arrayClassFor, type UnsignedElement, unsignedOfWidth } from './types/elements.js';
export { parseType } from './types/parse-type.js';
export {
  canBeNullable,
  childTypes,
  containsType,
  isDateOrTime,
  isFixed,
  isInteger,
  isNullable,
  isNumber,
  isSigned,
  isStringLike,
  unwrapType,
} from './types/predicates.js';
export { readCount, readValue, type StateSkipper, writeValue } from './values/binary.js';
export { columnValues, copyValue, type ValueReader, valueAt, valueReader } from './values/from-column.js';
export { type JavaScriptOptions, javaScriptExporter, javaScriptImporter } from './values/javascript.js';
export { blockFromObjects, blockToObjects } from './values/objects.js';
export { columnFromValues, repeatValue } from './values/to-column.js';
export { compareValues, defaultValue, holdsBigInt, type Value } from './values/value.js';
