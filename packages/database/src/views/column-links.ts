// Keeps the values that materialized views and Buffer tables pass on from losing their place in a RENAME COLUMN.

import { MergeTreeError } from '@mt/bytes';
import type { AlterCommand } from '@mt/sql';
import type { TableEntry } from '../catalog/entry.js';
import type { ColumnLink, Links } from '../catalog/followed-renames.js';
import type { Instance } from '../context/instance.js';
import type { StatementContext } from '../context/statement-context.js';
import { fateOf } from '../syntax/alter-definition.js';

/** These say that a table is missing, or is one that we cannot make out. */
const UNTOLD: readonly string[] = [
  'UNKNOWN_TABLE',
  'UNKNOWN_DATABASE',
  'SYNTAX_ERROR',
  'NOT_IMPLEMENTED',
  'TOO_DEEP_RECURSION',
  'TOO_DEEP_AST',
  'UNKNOWN_TYPE',
];

/** The table that takes the rows of a materialized view or a Buffer, unless that is missing or cannot be told. */
async function receiverOf(entry: TableEntry, { catalog, plugins }: Instance): Promise<TableEntry | undefined> {
  try {
    const { engine } = entry.definition.storage;
    const next = entry.target ?? (engine && plugins.findEngine(engine.name)?.destination?.(engine.args));
    if (!next) return undefined;
    return (
      await catalog.pathToRows(await catalog.table({ database: next.database || entry.name.database, name: next.name }))
    ).at(-1);
  } catch (error) {
    if (error instanceof MergeTreeError && UNTOLD.includes(error.name)) return undefined;
    throw error;
  }
}

const keyOf = (link: ColumnLink): string => JSON.stringify(link);

/** The links that each view and Buffer needs for these commands. */
async function neededLinks(
  table: TableEntry,
  commands: readonly AlterCommand[],
  instance: Instance,
): Promise<Map<TableEntry, ColumnLink[]>> {
  const { catalog } = instance;
  const { columns } = table.definition;
  const renames = columns.flatMap(({ name }): ColumnLink[] => {
    const fate = fateOf(name, commands, columns);
    return fate === undefined || fate === name ? [] : [[name, fate]];
  });
  const fed = await catalog.viewsFedBy(table.name);
  const needed = new Map<TableEntry, ColumnLink[]>();
  for (const follower of await catalog.tables()) {
    const receiver = await receiverOf(follower, instance);
    // A Buffer gives its own columns, and a view may give its source's by `*`.
    const givesThem = follower === table || fed.includes(follower);
    if (!receiver || (receiver !== table && !givesThem)) continue;
    const { columns: known = [] } = await catalog.renames.of(follower);
    const added = renames.flatMap(([from, to]): ColumnLink[] =>
      receiver === table
        ? [[from, to], ...known.flatMap(([given, stored]): ColumnLink[] => (stored === from ? [[given, to]] : []))]
        : [[to, from], ...known.flatMap(([given, stored]): ColumnLink[] => (given === from ? [[to, stored]] : []))],
    );
    needed.set(
      follower,
      added.filter((link) => !known.map(keyOf).includes(keyOf(link))),
    );
  }
  return needed;
}

/**
 * Runs an ALTER. Its links are stored first, as a link lies idle until its old name is gone and its new one is there.
 * Lock the table's name first.
 */
export async function withColumnLinks(
  table: TableEntry,
  commands: readonly AlterCommand[],
  { instance, signal }: StatementContext,
  alter: () => Promise<void>,
): Promise<void> {
  if (table.isTemporary || !commands.some(({ kind }) => kind === 'renameColumn')) return alter();
  const { catalog, onBackgroundError } = instance;
  const needed = await neededLinks(table, commands, instance);
  if (needed.size === 0) return alter();
  async function store(areWanted: boolean): Promise<void> {
    const changes = new Map<TableEntry, Links>();
    for (const [follower, links] of needed) {
      const { columns = [] } = await catalog.renames.of(follower);
      const others = columns.filter((link) => !links.map(keyOf).includes(keyOf(link)));
      changes.set(follower, { columns: areWanted ? [...links, ...others] : others });
    }
    await catalog.renames.edit(changes);
  }
  await catalog.change(() => store(true), signal);
  try {
    await alter();
  } catch (error) {
    await catalog.change(() => store(false)).catch(onBackgroundError);
    throw error;
  }
}
