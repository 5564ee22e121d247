// What this package's recipes name, for other threads to load.
import { lazyModule } from '@mt/bytes/internal';

export { reviveSteps } from './merge-tree/change/steps.js';
export { reviveSchema } from './merge-tree/definition/schema.js';

export const openPartsReader: typeof import('./merge-tree/functions/parts-reader.js').openPartsReader = lazyModule(
  () => import('./merge-tree/functions/parts-reader.js'),
)('openPartsReader');
