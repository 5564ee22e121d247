// ALTER TABLE, and the statements that are mutations by other names: DELETE and UPDATE.
import { MergeTreeError, notSupported } from '@mt/bytes';
import type { Alter, AlterCommand, Delete, TableName, Update } from '@mt/sql';
import { formatAlterCommand, literal } from '@mt/sql/internal';
import { withColumnLinks } from '../alter/column-links.js';
import { columnsNamed } from '../alter/columns.js';
import { alterMergeTree, changesRowsOnly, mutateMergeTree } from '../alter/merge-tree.js';
import { alterMemory, alterOther, alterView } from '../alter/other-engines.js';
import { alterPartitions, isPartitionCommand, otherTablesOf } from '../alter/partitions.js';
import { ViewFollowers } from '../alter/view-followers.js';
import type { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../statement-context.js';
import { ROW_EXISTS } from '../tables/columns.js';
import { MemoryTable } from '../tables/memory.js';
import { MergeTreeTable, requireMergeTree } from '../tables/merge-tree/table.js';
import { findSyntax } from '../tables/syntax.js';
import { displayName } from '../tables/table-engine.js';
import { View } from '../tables/view.js';
import { withNamesLocked } from './catalog-change.js';

/** A materialized view would fail every later insert. */
async function refuseColumnsOfViews(
  entry: TableEntry,
  commands: readonly AlterCommand[],
  { instance }: StatementContext,
): Promise<void> {
  const gone = commands.flatMap((command) =>
    command.kind === 'renameColumn' || (command.kind === 'drop' && command.element === 'column')
      ? columnsNamed(entry.definition.columns, command.name)
      : [],
  );
  for (const view of gone.length > 0 ? await instance.catalog.viewsFedBy(entry.name) : []) {
    const query = view.definition.kind === 'createView' && view.definition.query;
    const used = gone.find(
      ({ name }) =>
        findSyntax(query, (node) => node.kind === 'identifier' && `.${node.parts.join('.')}`.endsWith(`.${name}`))
          .length > 0,
    );
    if (used)
      throw new MergeTreeError(
        'ALTER_OF_COLUMN_IS_FORBIDDEN',
        `The materialized view ${displayName(view.name)} uses the column ${used.name}`,
      );
  }
}

/** The caller has locked the table's name. */
async function redefine(
  entry: TableEntry,
  commands: readonly AlterCommand[],
  context: StatementContext,
): Promise<void> {
  const { catalog } = context.instance;
  const change = (work: () => Promise<void>): Promise<void> =>
    entry.isTemporary ? work() : catalog.change(work, context.signal);
  const table = await entry.open();
  if (table instanceof View) return change(() => alterView(entry, commands, context));
  const unfit = commands.find(({ kind }) => kind === 'modifyQuery');
  if (unfit) throw notSupported(`${formatAlterCommand(unfit)} on a table that is not a materialized view`);
  await change(() => refuseColumnsOfViews(entry, commands, context));
  // Its definition is committed with its parts, so it needs no more of the catalog, however long that takes.
  if (table instanceof MergeTreeTable) return alterMergeTree(entry, table, commands, context);
  return change(() =>
    table instanceof MemoryTable
      ? alterMemory(entry, table, commands, context)
      : alterOther(entry, table, commands, context),
  );
}

function locking(tables: readonly TableName[], context: StatementContext, work: () => Promise<void>): Promise<void> {
  const names = tables.flatMap((name) => (context.temporaryTable(name) ? [] : context.qualify(name)));
  return withNamesLocked(names, context, work);
}

async function alterRows(name: TableName, commands: readonly AlterCommand[], context: StatementContext): Promise<void> {
  // The rows of a materialized view are its target's.
  const holder = async (): Promise<TableEntry> =>
    (await context.instance.catalog.pathToRows(await context.entry(name))).at(-1) as TableEntry;
  const table = await (await holder()).open();
  if (table instanceof MergeTreeTable)
    return mutateMergeTree(table, commands, context, context.settings.mutations_sync === 0 ? false : undefined);
  return locking([name], context, async () => redefine(await holder(), commands, context));
}

async function alterColumns(
  name: TableName,
  commands: readonly AlterCommand[],
  context: StatementContext,
): Promise<void> {
  const entry = await context.entry(name);
  const followers = await ViewFollowers.of(entry, commands, context);
  await withColumnLinks(entry, commands, context, () => redefine(entry, commands, context));
  await followers.update(context.pastCancelling());
}

export async function alter({ table: name, commands: all }: Alter, outer: StatementContext): Promise<undefined> {
  const commands = all.filter((command) => !isPartitionCommand(command));
  const partitionCommands = all.filter(isPartitionCommand);
  if (commands.length > 0 && commands.every(changesRowsOnly)) await alterRows(name, commands, outer);
  else if (commands.length > 0) await locking([name], outer, () => alterColumns(name, commands, outer));
  if (partitionCommands.length === 0) return undefined;
  const context = commands.length > 0 ? outer.pastCancelling() : outer;
  await locking([name, ...partitionCommands.flatMap(otherTablesOf)], context, async () =>
    alterPartitions(requireMergeTree(await context.openTable(name), 'A partition command'), partitionCommands, context),
  );
  return undefined;
}

/** These two wait even while merges are stopped, as their effect is meant to show at once. */
export async function changeRows(statement: Delete | Update, context: StatementContext): Promise<undefined> {
  const { table: name, where, partition } = statement;
  if ((await context.entry(name)).isMaterializedView)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `${name.name} is a materialized view. Change its rows with ALTER TABLE, or in its target`,
    );
  const table = await context.openTable(name);
  if (!(table instanceof MergeTreeTable)) {
    const command =
      statement.kind === 'update'
        ? ({ kind: 'update', assignments: statement.assignments, where, partition } as const)
        : ({ kind: 'delete', where, partition } as const);
    return alter({ kind: 'alter', table: name, commands: [command] }, context);
  }
  const { projections, settings } = table.design.spec;
  if (
    statement.kind === 'delete' &&
    projections.length > 0 &&
    (settings.lightweight_mutation_projection_mode ?? 'throw') === 'throw'
  ) {
    const message = `${displayName(table.name)} has projections, so DELETE needs its setting lightweight_mutation_projection_mode to be drop or rebuild`;
    throw new MergeTreeError('SUPPORT_IS_DISABLED', message);
  }
  const assignments =
    statement.kind === 'update' ? statement.assignments : [{ column: ROW_EXISTS, expression: literal(0n) }];
  const wait = statement.kind === 'update' || context.settings.lightweight_deletes_sync > 0;
  await mutateMergeTree(table, [{ kind: 'update', assignments, where, partition }], context, wait);
  return undefined;
}
