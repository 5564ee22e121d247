import { type DatabaseOptions, emptyContext, hasSetting, lazyEngine, type Plugin, settingsTable } from '@mt/database';
import type { CreateTable } from '@mt/sql';
import type { TableSchema } from '@mt/table';
import { TABLE_SETTINGS } from './definition/table-settings.js';

export { TABLE_SETTINGS } from './definition/table-settings.js';
export { findParts } from './functions/find-parts.js';

/** The MergeTree family, with `mergeTreeIndex`, `mergeTreeParts` and `system.merge_tree_settings`. */
export const mergeTreePlugin: Plugin = {
  name: 'merge-tree',
  tableEngines: [
    lazyEngine(
      {
        name: 'MergeTree',
        matches: (name) => name.endsWith('MergeTree'),
        hasParts: true,
        secretArguments: [],
        secretSettings: [],
        takesSetting: (name) => hasSetting(TABLE_SETTINGS, name),
      },
      async () => (await import('./engine.js')).mergeTreeEngine,
    ),
  ],
  tableFunctions: [
    {
      name: 'mergeTreeIndex',
      secretArguments: [],
      source: async (call) => (await import('./functions/primary-index.js')).mergeTreeIndex(call),
    },
    {
      name: 'mergeTreeParts',
      secretArguments: [],
      source: async (call) => (await import('./functions/parts.js')).mergeTreeParts(call),
    },
  ],
  systemTables: [
    { name: 'merge_tree_settings', relation: settingsTable(TABLE_SETTINGS, () => TABLE_SETTINGS.honoured) },
  ],
};

/** What a definition means to @mt/table and @mt/part, for work on parts that belong to no open table. */
export async function compileSchema(definition: CreateTable, options: DatabaseOptions = {}): Promise<TableSchema> {
  const { designOf } = await import('./definition/design.js');
  return (await designOf(definition, await emptyContext(options))).schema;
}
