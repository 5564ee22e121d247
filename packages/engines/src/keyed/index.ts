import { lazyEngine, type Plugin } from '@mt/database';

const JOIN_SETTINGS = ['persistent', 'join_any_take_last_row', 'join_use_nulls'];

/** The engines Set and Join, and the function `joinGet`. */
export const keyedPlugin: Plugin = {
  name: 'keyed',
  tableEngines: [
    lazyEngine(
      { name: 'Set', takesSetting: (name) => name === 'persistent' },
      async () => (await import('./engines.js')).setEngine,
    ),
    lazyEngine(
      {
        name: 'Join',
        argumentCounts: [3, Infinity],
        secretArguments: [],
        takesSetting: (name) => JOIN_SETTINGS.includes(name),
      },
      async () => (await import('./engines.js')).joinEngine,
    ),
  ],
  lookupFunctions: [
    {
      matches: (name) => name === 'joinGet' || name === 'joinGetOrNull',
      namesTable: true,
      load: async (...call) => (await import('./join-get.js')).joinGet(...call),
    },
  ],
};
