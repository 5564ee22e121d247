export { MAX_INT64_DIGITS, narrowed, narrowType, widened } from './cast/wide-decimals.js';
export { combineWide, ifAllDone, rescaleWide, resizeIntegers } from './cast/wide-integers.js';
export { type JsonEntries, JsonValues } from './json/json-values.js';
export { bestOfGroups, type GroupLimit, narrowSpansToBest, rangesOfRows, sortWithinArrays } from './keys/sort.js';
export { type BlockEncoder, type EncodedBlock, isEncoded, type Outlet, outletOf, withOutlet } from './outlet.js';
export { type HeapCopy, heapCopy } from './rows/heap-copy.js';
export { keepColumn } from './rows/ownership.js';
export { replaceRows } from './rows/replace.js';
export { type SparseForm, sparseColumn, sparseFormOf } from './rows/sparse.js';
export { checkColumnBytes } from './scalars/result-buffer.js';
export { runScalar, type ScalarResult } from './scalars/run-scalar.js';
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
export { parseBestEffort, type WrittenTime } from './text/best-effort.js';
export { type CellKernel, cellKernelFor } from './text/cell-kernels.js';
export {
  anyEncoding,
  escaped,
  plainWriter,
  quotedWriter,
  SQL_ESCAPING,
  type TextWriter,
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
export { joinLists, joinPieces, type Piece, pickedPiece } from './text/pieces.js';
export type { FlatWriter, TextOptions } from './text/scalar-texts.js';
export { timeTextWriter } from './text/time-text.js';
export { findComparedType } from './types/compared-type.js';
export { MAX_DECIMAL_PRECISION, namedElementList } from './types/constructors.js';
export { ARRAY_CLASSES, unsignedOfWidth } from './types/elements.js';
export { storedRange, withinInt64 } from './types/stored-range.js';
export { readCount } from './values/binary.js';
export { readWide, writeWide } from './values/wide.js';
