export { builtInRowIndexes, builtInSkipIndexes, createRowIndex, createSkipIndex } from './built-in.js';
export { entryBytes, entryPieces } from './rows/entry-bytes.js';
export { buildEntry, wholeEntry } from './rows/in-memory.js';
export {
  type EntrySink,
  type EntryStream,
  type IndexOutput,
  type IndexStream,
  type IndexStreamWriter,
  isRowIndex,
  type NearestRequest,
  type NearestRows,
  type NearestSearch,
  type RowCondition,
  type RowIndex,
  type StoredEntry,
} from './rows/row-index.js';
export { RowSet } from './rows/row-set.js';
export type { SkipCondition, SkipIndex, SkipIndexBuilder, SkipIndexType } from './skip-index.js';
export type { ProcessedTerm } from './text/bind.js';
export {
  createTokenizer,
  needlesOf,
  parseTokenizer,
  type TokenColumn,
  type Tokenizer,
  tokenize,
  tokensOf,
} from './text/tokenizer.js';
