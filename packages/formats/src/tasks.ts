// What this package's recipes name, for other threads to load.

import { lazyModule } from '@mt/bytes/internal';

export { encodeSentBatch, openBlockEncoder } from './threaded-writers.js';

export const readSentColumns: typeof import('./parquet/read-columns.js').readSentColumns = lazyModule(
  () => import('./parquet/read-columns.js'),
)('readSentColumns');
export const parseSentChunk: typeof import('./text/parse-chunk.js').parseSentChunk = lazyModule(
  () => import('./text/parse-chunk.js'),
)('parseSentChunk');
