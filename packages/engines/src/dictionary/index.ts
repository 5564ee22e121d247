import { lazyEngine, lazyTableFunction, type Plugin, splitName, writtenText } from '@mt/database';
import type { Expression, TableName } from '@mt/sql';
import { isDictionaryFunction } from './function-names.js';

function needs([shown]: readonly Expression[]): TableName[] {
  const text = writtenText(shown);
  return text ? [splitName(text)] : [];
}

/** Dictionaries, with their functions, their table engine and `system.dictionaries`. */
export const dictionaryPlugin: Plugin = {
  name: 'dictionary',
  tableEngines: [
    lazyEngine(
      { name: 'Dictionary', argumentCounts: [1, 1], secretArguments: [], needs },
      async () => (await import('./engine.js')).dictionaryEngine,
    ),
  ],
  tableFunctions: [
    lazyTableFunction(
      { name: 'dictionary', secretArguments: [] },
      async () => (await import('./engine.js')).dictionaryTableFunction,
    ),
  ],
  lookupFunctions: [
    {
      matches: isDictionaryFunction,
      namesTable: true,
      load: async (...call) => (await import('./functions.js')).dictionaryFunction(...call),
    },
  ],
  systemTables: [
    { name: 'dictionaries', relation: async (context) => (await import('./system-table.js')).dictionaries(context) },
  ],
};
