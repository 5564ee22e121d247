// Which tables must be read for another to be loaded, as far as the text of their definitions tells.

import { MergeTreeError } from '@mt/bytes';
import { type Call, type Expression, parseStatement, type TableName } from '@mt/sql';
import { lookupCallsIn } from '../columns/lookups.js';
import type { PluginSet } from '../plugins/plugin-set.js';
import type { Definition } from '../syntax/definition.js';
import { displayName, isSameName, type QualifiedName, splitName } from '../syntax/names.js';
import { nodesIn, writtenText } from '../syntax/walk.js';
import type { TableEntry } from './entry.js';
import type { CatalogOwner } from './owner.js';

/** The calls of functions such as `dictGet`, which read a table. */
export function tableLookupsIn(syntax: unknown, plugins: PluginSet): Call[] {
  return lookupCallsIn(syntax, (name) => plugins.findLookup(name)?.namesTable ?? false);
}

function tablesIn(syntax: unknown, plugins: PluginSet): TableName[] {
  const read = [...nodesIn(syntax)].flatMap((node) => (node.kind === 'table' ? (node.table as TableName) : []));
  return [
    ...read,
    ...tableLookupsIn(syntax, plugins)
      .flatMap(({ args }) => writtenText(args[0]) ?? [])
      .map(splitName),
  ];
}

function sourceTables(definition: Definition, plugins: PluginSet): TableName[] {
  const source = definition.kind === 'createTable' ? definition.dictionary?.source : undefined;
  const option = (name: string): string | undefined =>
    writtenText(source?.pairs?.find(({ key }) => key === name)?.value as Expression);
  if (source?.name !== 'CLICKHOUSE') return [];
  const name = option('TABLE');
  const query = option('QUERY');
  const database = option('DB') || undefined;
  const tables = query ? tablesIn(parseStatement(query), plugins) : name ? [{ name }] : [];
  return tables.map((table) => ({ ...table, database: table.database ?? database }));
}

function dependenciesOf(owner: QualifiedName, definition: Definition, plugins: PluginSet): QualifiedName[] {
  const { engine } = definition.storage;

  const query = definition.kind === 'createView' && !definition.materialized ? definition.query : undefined;
  const tables = [
    ...tablesIn([definition.columns, query], plugins),
    ...sourceTables(definition, plugins),
    ...((engine && plugins.findEngine(engine.name)?.needs?.(engine.args)) ?? []),
  ];
  return tables.map(({ database = owner.database, name }) => ({ database, name }));
}

/** A table that needs itself would wait for its own loading for ever. */
export async function refuseCycle(
  name: QualifiedName,
  definition: Definition,
  { catalog, plugins }: CatalogOwner,
): Promise<void> {
  const seen = new Set<TableEntry>();
  async function visit(path: readonly QualifiedName[], current: Definition): Promise<void> {
    for (const next of dependenciesOf(path[path.length - 1], current, plugins)) {
      if (isSameName(next, name))
        throw new MergeTreeError(
          'INFINITE_LOOP',
          `These would need each other: ${[...path, next].map(displayName).join(' → ')}`,
        );
      const entry = (await catalog.findDatabase(next.database)) && (await catalog.findTable(next));
      if (!entry || seen.has(entry)) continue;
      seen.add(entry);
      await visit([...path, next], entry.definition);
    }
  }
  if (definition.kind === 'createTable') await visit([name], definition);
}

/** ClickHouse cannot load a table whose defaults or source name one that is gone. */
export async function refuseIfNeeded(needed: TableEntry, { catalog, plugins }: CatalogOwner): Promise<void> {
  // Most definitions need not be parsed.
  const mayNeed = ({ text }: TableEntry): boolean => /\W/.test(needed.name.name) || text.includes(needed.name.name);
  for (const entry of (await catalog.tables()).filter(mayNeed)) {
    const needs = (): boolean =>
      entry.definition.kind === 'createTable' &&
      dependenciesOf(entry.name, entry.definition, plugins).some((name) => isSameName(name, needed.name));
    // A definition that cannot be parsed must not disturb the others.
    if (
      entry !== needed &&
      (await Promise.resolve()
        .then(needs)
        .catch(() => false))
    )
      throw new MergeTreeError(
        'HAVE_DEPENDENT_OBJECTS',
        `${displayName(entry.name)} needs ${displayName(needed.name)}. Drop that first, or set check_table_dependencies = 0`,
      );
  }
}
