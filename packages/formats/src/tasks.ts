// What this package's recipes name, for other threads to load.

export { readSentColumns } from './parquet/read-columns.js';
export { delegatedParquetWriter } from './parquet/write-parquet.js';
export { parseSentChunk } from './text/parse-chunk.js';
