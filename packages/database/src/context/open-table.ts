import { refuseCycle, tableLookupsIn } from '../catalog/dependencies.js';
import type { TableEntry } from '../catalog/entry.js';
import { analyzeColumns } from '../columns/columns.js';
import type { OpenTable } from '../interfaces/table.js';
import { checkedTable } from '../plugins/checked.js';
import { checkClauses, engineClause } from '../plugins/engine-clause.js';
import { engineNameOf } from '../syntax/definition.js';
import type { Instance } from './instance.js';
import { backgroundContext } from './statement-context.js';

/** Hands a table to its engine. */
export async function openTable(instance: Instance, entry: TableEntry): Promise<OpenTable> {
  const { name, definition, dataPath, isDictionary } = entry;
  const { plugins, log, zoneRecord } = instance;
  if (!isDictionary && tableLookupsIn(definition.columns, plugins).length > 0)
    await refuseCycle(name, definition, instance);
  const engine = plugins.engine(engineNameOf(definition));
  // A table that ClickHouse made may have a setting that matters, such as a disk on which its files lie.
  checkClauses(engine, definition);
  const context = backgroundContext(instance, name.database).withLookups('unkept');
  const table = await engine.open({
    name,
    definition,
    // What follows a dictionary's columns is no default of a table's.
    columns: isDictionary ? [] : await analyzeColumns(definition.columns, context),
    ...engineClause(engine, definition),
    folder: log.root.at(dataPath),
    dataPath,
    zone: zoneRecord.of(dataPath),
    context,
  });
  return checkedTable(table, engine.name);
}
