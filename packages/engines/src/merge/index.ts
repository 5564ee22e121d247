import { lazyEngine, lazyTableFunction, type Plugin } from '@mt/database';

/** The engine Merge, and the table function `merge`. */
export const mergePlugin: Plugin = {
  name: 'merge',
  tableEngines: [
    lazyEngine(
      { name: 'Merge', argumentCounts: [2, 2], secretArguments: [] },
      async () => (await import('./engine.js')).mergeEngine,
    ),
  ],
  tableFunctions: [
    lazyTableFunction({ name: 'merge', secretArguments: [] }, async () => (await import('./engine.js')).mergeFunction),
  ],
};
