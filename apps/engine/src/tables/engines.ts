import { dictionaryEngine } from '../lookups/dictionary.js';
import { randomEngine } from '../table-functions/random.js';
import { bufferEngine } from './buffer.js';
import { joinEngine, setEngine } from './keyed/engines.js';
import { logEngine, stripeLogEngine, tinyLogEngine } from './log/engines.js';
import { memoryEngine, nullEngine } from './memory.js';
import { mergeEngine } from './merge.js';
import { mergeTreeEngine } from './merge-tree/engine.js';
import { fileEngine, s3Engine, urlEngine } from './outside.js';
import type { TableEngine } from './table-engine.js';
import { viewEngine } from './view.js';

export const builtInEngines = (): TableEngine[] => [
  mergeTreeEngine,
  memoryEngine,
  nullEngine,
  viewEngine,
  tinyLogEngine,
  logEngine,
  stripeLogEngine,
  setEngine,
  joinEngine,
  mergeEngine,
  bufferEngine,
  dictionaryEngine,
  fileEngine,
  urlEngine,
  s3Engine,
  randomEngine,
];
