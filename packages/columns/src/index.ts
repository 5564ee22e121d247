export { type Cast, type CastOptions, castColumn, makeCast } from './cast/cast.js';
export { type ExactConverter, exactConverter } from './cast/convert-exactly.js';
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
export { KeyTable, NOT_FOUND } from './keys/key-table.js';
export { type SortKey, sortRows } from './keys/sort.js';
export { toDictionary } from './keys/to-dictionary.js';
export { blockFromRows, blockToRows, concatBlocks, sliceBlock } from './rows/blocks.js';
export { concatColumns, type RowRange } from './rows/concat.js';
export { minMax } from './rows/extremes.js';
export { flatten } from './rows/flatten.js';
export { byteSize, copyColumn } from './rows/ownership.js';
export { type Buckets, maskToRows } from './rows/row-numbers.js';
export { sliceColumn } from './rows/slice.js';
export { takeRows } from './rows/take.js';
export { type Formatter, textFormatter } from './text/format.js';
export { parseFailure, type QuotedReader, textParser } from './text/parse.js';
export type { ParseOptions, Parser } from './text/parse-scalar.js';
export type { CivilDate } from './time/calendar.js';
export type { Transition } from './time/time-zone.js';
export { commonType } from './types/common-type.js';
export {
  aggregateFunctionType,
  arrayType,
  dateTime64Type,
  dateTimeType,
  decimalType,
  enumType,
  fixedStringType,
  integerType,
  intervalType,
  lowCardinalityType,
  mapType,
  nullableType,
  tupleType,
  types,
  withoutLowCardinality,
} from './types/constructors.js';
export type {
  AggregateFunctionType,
  ArrayType,
  DataType,
  DateTime64Type,
  DateTimeType,
  DecimalType,
  Element,
  EnumType,
  FixedType,
  IntegerType,
  IntervalType,
  IntervalUnit,
  LowCardinalityType,
  MapType,
  NullableType,
  PlainType,
  StringType,
  TupleType,
  UnsupportedType,
} from './types/data-type.js';
export type { UnsignedElement } from './types/elements.js';
export { parseType } from './types/parse-type.js';
export {
  isDateOrTime,
  isFixed,
  isInteger,
  isNullable,
  isNumber,
  isSigned,
  isStringLike,
  unwrapType,
} from './types/predicates.js';
export { readValue, type StateSkipper, writeValue } from './values/binary.js';
export { columnValues, type ValueReader, valueAt } from './values/from-column.js';
export { type JavaScriptOptions, javaScriptExporter, javaScriptImporter } from './values/javascript.js';
export { blockFromObjects, blockToObjects } from './values/objects.js';
export { columnFromValues, repeatValue } from './values/to-column.js';
export { compareValues, defaultValue, type Value } from './values/value.js';
