import type { Plugin } from '@mt/database';
import { bufferPlugin } from './buffer/index.js';
import { dictionaryPlugin } from './dictionary/index.js';
import { filesPlugin } from './files/index.js';
import { generatorsPlugin } from './generators/index.js';
import { keyedPlugin } from './keyed/index.js';
import { logPlugin } from './log/index.js';
import { memoryPlugin } from './memory/index.js';
import { mergePlugin } from './merge/index.js';
import { mergeTreePlugin } from './merge-tree/index.js';
import { singleNodePlugin } from './single-node/index.js';

/** All the built-in engines. Each is also an entry point of its own, and loads its code on first use. */
export const builtInEngines: readonly Plugin[] = [
  mergeTreePlugin,
  memoryPlugin,
  logPlugin,
  keyedPlugin,
  bufferPlugin,
  mergePlugin,
  dictionaryPlugin,
  generatorsPlugin,
  filesPlugin,
  singleNodePlugin,
];
