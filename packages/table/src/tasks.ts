// What this package's recipes name, for other threads to load.
import { lazyModule } from '@mt/bytes/internal';

export { reviveSplitReader } from './scan/split-reader.js';

export const reviveMerge: typeof import('./merges/merge-work.js').reviveMerge = lazyModule(
  () => import('./merges/merge-work.js'),
)('reviveMerge');
export const reviveMutation: typeof import('./mutations/mutation-work.js').reviveMutation = lazyModule(
  () => import('./mutations/mutation-work.js'),
)('reviveMutation');
export const reviveBatchWriter: typeof import('./write/batch-writer.js').reviveBatchWriter = lazyModule(
  () => import('./write/batch-writer.js'),
)('reviveBatchWriter');
