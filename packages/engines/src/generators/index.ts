import { lazyEngine, lazyTableFunction, type Plugin, type SystemTable, type TableFunction } from '@mt/database';
import { numbersRelation } from '@mt/query';
import { generateSeries, numbers, zeros, zerosRelation } from './sequences.js';

function named(names: readonly string[], source: TableFunction['source']): TableFunction[] {
  return names.map((name) => ({ name, secretArguments: [], source }));
}

/** Rows that are made up: `numbers`, `zeros`, `generate_series`, `values`, `null`, and GenerateRandom. */
export const generatorsPlugin: Plugin = {
  name: 'generators',
  tableEngines: [
    lazyEngine(
      { name: 'GenerateRandom', argumentCounts: [0, 3], secretArguments: [] },
      async () => (await import('./random.js')).randomEngine,
    ),
  ],
  tableFunctions: [
    ...named(['numbers', 'numbers_mt'], numbers),
    ...named(['zeros', 'zeros_mt'], zeros),
    ...named(['generate_series', 'generateSeries'], generateSeries),
    ...named(['values'], async (call) => (await import('./values.js')).values(call)),
    ...named(['generateRandom'], async (call) => (await import('./random.js')).generateRandom(call)),
    lazyTableFunction({ name: 'null', secretArguments: [] }, async () => (await import('./null.js')).nullFunction),
  ],
  systemTables: [
    ...['numbers', 'numbers_mt'].map((name): SystemTable => ({ name, relation: () => numbersRelation(0n, Infinity) })),
    ...['zeros', 'zeros_mt'].map(
      (name): SystemTable => ({ name, relation: ({ environment }) => zerosRelation(Infinity, environment) }),
    ),
  ],
};
