export { widenBFloat16 } from './cast/convert-numbers.js';
export {
  badJson,
  documentCast,
  jsonReadingOf,
  objectParserFor,
  parseObject,
  withTextForJson,
} from './cast/json-casts.js';
export { parsingCast } from './cast/tagged-casts.js';
export { MAX_INT64_DIGITS, narrowed, narrowType, widened } from './cast/wide-decimals.js';
export { combineWide, ifAllDone, rescaleWide, resizeIntegers } from './cast/wide-integers.js';
export { type JsonEntries, JsonValues } from './json/json-values.js';
export type { JsonReader, JsonReading, TypedValues } from './json/reading.js';
export { jsonReader } from './json/typed.js';
export { bestOfGroups, type GroupLimit, narrowSpansToBest, rangesOfRows, sortWithinArrays } from './keys/sort.js';
export { type BlockEncoder, type EncodedBlock, isEncoded, type Outlet, outletOf, withOutlet } from './outlet.js';
export { type HeapCopy, heapCopy } from './rows/heap-copy.js';
export { bothMasks, eitherMask, fillRows, invertMask, offsetsOfMarked } from './rows/masks.js';
export { keepColumn } from './rows/ownership.js';
export { replaceRows } from './rows/replace.js';
export { type SparseForm, sparseColumn, sparseFormOf } from './rows/sparse.js';
export { type SomeRows, spreadRows } from './rows/spread.js';
export { checkColumnBytes } from './scalars/result-buffer.js';
export { runScalar, type ScalarResult } from './scalars/run-scalar.js';
export { bucketsInfo } from './streams/bucketed-map.js';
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
  isPending,
  type Layout,
  type Prefix,
  type StateFormat,
  type Stream,
  streamsOf,
  unsupportedFeatureOf,
} from './streams/layout.js';
export { lengthsOf } from './streams/lengths.js';
export { canBeSparse, type LayoutOptions, planLayout } from './streams/plan-layout.js';
export { decodePrefix, encodePrefix, fetchPrefix, prefixesOf, readDictionaryVersion } from './streams/prefix.js';
export { pruneLayout } from './streams/prune.js';
export { type Census, censusOf, planWriting } from './streams/sample.js';
export { CLASSIC_SERIALIZATION } from './streams/serialization.js';
export { nonDefaultMask, spreadSparse } from './streams/sparse.js';
export { parseBestEffort, type WrittenTime } from './text/best-effort.js';
export { type CellKernel, cellKernelFor } from './text/cell-kernels.js';
export {
  anyEncoding,
  eachAsItsType,
  escaped,
  plainWriter,
  quotedWriter,
  SQL_ESCAPING,
  type TextWriter,
  taggedWriter,
  tupleWriter,
} from './text/column-texts.js';
export {
  formatDate,
  formatDateTime,
  formatDateTime64,
  isZeroTime,
  parseDate,
  parseTicks,
  ticksOf,
} from './text/dates.js';
export { unquoteText } from './text/escapes.js';
export { Escaping } from './text/escaping.js';
export {
  type JsonOptions,
  jsonMarks,
  jsonOptionsOf,
  jsonStringWriter,
  jsonWriter,
  quoteJson,
} from './text/json-texts.js';
export { formatDecimal, formatFloat, parseDecimal, parseFloatText, parseInteger } from './text/numbers.js';
export { quotedReader } from './text/parse.js';
export { type TypeFilter, taggedParser, typeOfText } from './text/parse-tagged.js';
export { joinLists, joinPieces, type Piece, pickedPiece } from './text/pieces.js';
export type { FlatWriter, TextOptions } from './text/scalar-texts.js';
export { timeTextWriter } from './text/time-text.js';
export { findComparedType } from './types/compared-type.js';
export { MAX_DECIMAL_PRECISION, namedElementList } from './types/constructors.js';
export { ARRAY_CLASSES, unsignedOfWidth } from './types/elements.js';
export { type TypeFamily, typeFamilies } from './types/families.js';
export { inParsingOrder } from './types/parsing-order.js';
export { elementType, variantOfAll, withoutNullable } from './types/semi-structured.js';
export { storedRange, withinInt64 } from './types/stored-range.js';
export { checkSuspiciousType } from './types/suspicious.js';
export { readCount } from './values/binary.js';
export { hashedForms } from './values/hashed-form.js';
export { javaScriptReader, javaScriptWriter } from './values/javascript.js';
export { orderKeys, orderKeyType } from './values/order-key.js';
export {
  jsonValue,
  MAX_DYNAMIC_DEPTH,
  membersOfValue,
  tagValue,
  tooDeep,
  untagValue,
} from './values/semi-structured.js';
export { readWide, writeWide } from './values/wide.js';
export { type Members, splitObjects, withTypedPaths } from './variants/members.js';
export { OWN_PART, SHARED_PART } from './variants/placement.js';
export {
  type Alternative,
  areWholeValues,
  joinTagged,
  splitTagged,
  Tags,
  tagColumn,
  taggedNulls,
} from './variants/tagged.js';
