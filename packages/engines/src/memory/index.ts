import { lazyEngine, type Plugin } from '@mt/database';

/** The engines Memory and Null. */
export const memoryPlugin: Plugin = {
  name: 'memory',
  tableEngines: [
    // Whether ClickHouse would compress the blocks changes no result.
    lazyEngine(
      { name: 'Memory', settings: { compress: false } },
      async () => (await import('./table.js')).memoryEngine,
    ),
    lazyEngine({ name: 'Null' }, async () => (await import('./table.js')).nullEngine),
  ],
};
