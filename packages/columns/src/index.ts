export { type Cast, type CastOptions, castColumn, makeCast } from './cast/cast.js';
export { type ExactConverter, exactConverter } from './cast/convert-exactly.js';
export { convertNumbers, nonZeroMask } from './cast/convert-numbers.js';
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
export { changedRows } from './keys/changes.js';
export { hashRows } from './keys/key-layout.js';
export { KeyTable, NOT_FOUND } from './keys/key-table.js';
export { type Descent, describeKey, OrderCheck } from './keys/order-check.js';
export { mergeRows, type SortKey, sortRows } from './keys/sort.js';
export { toDictionary } from './keys/to-dictionary.js';
export { allocateFixed, allocateLike } from './rows/allocate.js';
export { blockFromRows, blockToRows, concatBlocks, sliceBlock, viewOfRows } from './rows/blocks.js';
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
  mapArrays,
  moveToHeap,
} from './rows/ownership.js';
export { type Buckets, maskToRows, rowsOfItems, sequence, sortByBucket } from './rows/row-numbers.js';
export { blocksWithin, flatBlockBytes, flatBytes, heldBytes, rangesWithin } from './rows/sizes.js';
export { sliceColumn } from './rows/slice.js';
export { takeNumbers, takeRows } from './rows/take.js';
export { truthMask } from './rows/truth.js';
export type { Serialization, Sparsity } from './streams/serialization.js';
export { formatIPv4, formatIPv6, formatUuid, mapIPv4, parseIPv4, parseIPv6, parseUuid } from './text/addresses.js';
export { escapeText, quoteText, unescapeText } from './text/escapes.js';
export { type Formatter, isQuotedType, quotedFormatter, textFormatter } from './text/format.js';
export { wrapInteger } from './text/numbers.js';
export { parseFailure, type QuotedReader, TextCursor, textParser } from './text/parse.js';
export type { ParseOptions, Parser } from './text/parse-scalar.js';
export { columnOfTexts } from './text/scalar-texts.js';
export type { CivilDate } from './time/calendar.js';
export {
  civilFromDays,
  daysFromCivil,
  daysInMonth,
  SECONDS_PER_DAY,
  splitTicks,
  TIME_LIMITS,
} from './time/calendar.js';
export type { Transition } from './time/time-zone.js';
export { TimeZone, timeZoneNamed, timeZoneOf } from './time/time-zone.js';
export { checkTimeZoneName, checkTimeZonesOf, isTimeZoneName, timeZoneNames } from './time/zone-names.js';
export { commonType, commonTypeOrVariant, findCommonType } from './types/common-type.js';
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
  mapType,
  nullableType,
  time64Type,
  tupleType,
  types,
  withoutBFloat16,
  withoutLowCardinality,
} from './types/constructors.js';
export type {
  AggregateFunctionType,
  ArrayType,
  DataType,
  DateTime64Type,
  DateTimeType,
  DecimalType,
  DynamicType,
  Element,
  EnumType,
  FixedType,
  IntegerType,
  IntervalType,
  IntervalUnit,
  JsonType,
  LowCardinalityType,
  MapType,
  NullableType,
  PlainType,
  SimpleAggregate,
  StringType,
  TaggedType,
  Time64Type,
  TupleType,
  UnsupportedType,
  UnwrappedType,
  VariantType,
} from './types/data-type.js';
export { INTERVAL_UNITS } from './types/data-type.js';
export type { UnsignedElement } from './types/elements.js';
export { arrayClassFor } from './types/elements.js';
export { parseType } from './types/parse-type.js';
export {
  canBeNullable,
  childTypes,
  containsKind,
  containsType,
  hasDynamicStructure,
  isClockTime,
  isContainer,
  isDateOrTime,
  isDay,
  isFixed,
  isFloatingPoint,
  isInteger,
  isNativeInteger,
  isNested,
  isNullable,
  isNumber,
  isSemiStructured,
  isSigned,
  isStringLike,
  isTagged,
  isTime,
  isUnsignedInteger,
  unwrapType,
} from './types/predicates.js';
export { dynamicType, jsonType, variantType } from './types/semi-structured.js';
export { readValue, type StateSkipper, writeValue } from './values/binary.js';
export { boxedBytes, estimateBytes } from './values/boxed-size.js';
export { columnValues, copyValue, type ValueReader, valueAt, valueReader } from './values/from-column.js';
export { type JavaScriptOptions, javaScriptExporter, javaScriptImporter } from './values/javascript.js';
export { blockFromObjects, blockToObjects } from './values/objects.js';
export { columnFromValues, repeatValue } from './values/to-column.js';
export { compareValues, defaultValue, holdsBigInt, type Value } from './values/value.js';
export { findSubcolumn, type Subcolumn } from './variants/subcolumns.js';
