// What this package's recipes name, for other threads to load.

export { encodeSentBatch } from './output/threads.js';
export { readSentColumns } from './parquet/read-columns.js';
export { parseSentChunk } from './text/parse-chunk.js';
