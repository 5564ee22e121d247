export { builtInFormats } from './built-in.js';
export { FormatCatalog } from './catalog.js';
export type {
  ByteSource,
  Format,
  FormatOptions,
  FormatSettings,
  FormatWriter,
  Inference,
  InputBlock,
  InputOptions,
  ReadOptions,
  ResultSummary,
  WriteRows,
} from './format.js';
export { chunksOf, derivedSource, peekSource, sourceName, startingWith, takeAtLeast } from './input/source.js';
export { FORMAT_SETTINGS } from './settings.js';
