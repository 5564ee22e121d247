// ALTER TABLE, and the statements that are mutations by other names: DELETE and UPDATE.

import { MergeTreeError } from '@mt/bytes';
import {
  type Alter,
  type AlterCommand,
  type Delete,
  formatAlterCommand,
  type PartitionCommand,
  type TableName,
  type Update,
} from '@mt/sql';
import type { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../context/statement-context.js';
import { requireWritable } from '../directory/files.js';
import { changesRowsOnly, isPartitionCommand, otherTablesOf } from '../syntax/alter-commands.js';
import { withColumnLinks } from '../views/column-links.js';
import { ViewFollowers } from '../views/view-followers.js';
import { withNamesLocked } from './catalog-change.js';
import { redefine } from './redefine.js';

function locking(tables: readonly TableName[], context: StatementContext, work: () => Promise<void>): Promise<void> {
  const names = tables.flatMap((name) => (context.temporaryTable(name) ? [] : context.qualify(name)));
  return withNamesLocked(names, context, work);
}

async function alterRows(
  name: TableName,
  commands: readonly AlterCommand[],
  context: StatementContext,
  isLightweight = false,
): Promise<void> {
  async function mutate(): Promise<void> {
    const entry = await context.rowHolder(name);
    const table = await entry.open();
    if (!table.mutate) throw entry.lacks(formatAlterCommand(commands[0]));
    requireWritable(entry.log);
    await table.mutate(commands, context, isLightweight);
  }
  return (await context.openTable(name)).ordersMutations ? mutate() : locking([name], context, mutate);
}

/** Lock the names of all the tables concerned first. */
export async function changePartitions(
  entry: TableEntry,
  commands: readonly PartitionCommand[],
  context: StatementContext,
): Promise<void> {
  const table = await entry.open();
  if (!table.changePartitions) throw entry.lacks('A partition command');
  await table.changePartitions(commands, context);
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
    changePartitions(await context.rowHolder(name), partitionCommands, context),
  );
  return undefined;
}

export async function changeRows(statement: Delete | Update, context: StatementContext): Promise<undefined> {
  const { table: name, where, partition } = statement;
  if ((await context.entry(name)).isMaterializedView)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `${name.name} is a materialized view. Change its rows with ALTER TABLE, or in its target`,
    );
  const command =
    statement.kind === 'update'
      ? ({ kind: 'update', assignments: statement.assignments, where, partition } as const)
      : ({ kind: 'delete', where, partition } as const);
  await alterRows(name, [command], context, true);
  return undefined;
}
