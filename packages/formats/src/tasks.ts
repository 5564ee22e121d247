// What this package's recipes name, for other threads to load.

export { readSentColumns } from './parquet/read-columns.js';
export { parseSentChunk } from './text/parse-chunk.js';
export { encodeSentBatch, openBlockEncoder } from './threaded-writers.js';
