import { MergeTreeError } from '@mt/bytes';
import { alterDefinition, displayName, ROW_EXISTS, requireStatisticsAllowed, type TableContext } from '@mt/database';
import { type AlterCommand, literal } from '@mt/sql';
import type { Design } from '../definition/design.js';
import type { StoredTable } from '../stored/stored-table.js';
import { losesTypesAsText, mutationOf } from './mutation.js';
import { compileMutation } from './mutation-steps.js';

function checkStatisticsCommand(command: AlterCommand, { schema }: Design, context: TableContext): void {
  if (command.kind !== 'clearStatistics' && command.kind !== 'materializeStatistics') return;
  requireStatisticsAllowed(context);
  const without = command.columns?.find((name) => !schema.statistics?.some((column) => column.name === name));
  if (without !== undefined && !command.ifExists)
    throw new MergeTreeError('ILLEGAL_STATISTICS', `The column ${without} has no statistics`);
}

/** Runs commands that leave the definition alone. */
async function runMutation(
  table: StoredTable,
  given: readonly AlterCommand[],
  context: TableContext,
  wait: boolean | undefined,
): Promise<void> {
  const { design, name, writableStorage } = table;
  const { commands } = alterDefinition(design.definition, given);
  if (commands.length === 0) return;
  for (const command of commands) checkStatisticsCommand(command, design, context);
  const mutation = await mutationOf(commands, design, name, context);
  // Whoever takes up a scheduled mutation has only its text, and would read that under the default settings.
  const waits = context.hasDefaultMeaning && !losesTypesAsText(commands) ? wait : true;
  // It may be called after the statement has ended, so it does not go by the statement's limits.
  const recompile = () => compileMutation(commands, table.design, name, context.pastCancelling());
  const { signal, memoryLimitBytes } = context;
  await writableStorage.mutate({ ...mutation, recompile }, { wait: waits, signal, memoryLimitBytes });
}

export function mutate(table: StoredTable, commands: readonly AlterCommand[], context: TableContext): Promise<void> {
  return runMutation(table, commands, context, context.settings.mutations_sync === 0 ? false : undefined);
}

/** The statements DELETE and UPDATE wait even while merges are stopped, as their effect is meant to show at once. */
export function mutateLightly(
  table: StoredTable,
  [command]: readonly AlterCommand[],
  context: TableContext,
): Promise<void> {
  if (command.kind !== 'delete') return runMutation(table, [command], context, true);
  const { projections, settings } = table.design.spec;
  if (projections.length > 0 && (settings.lightweight_mutation_projection_mode ?? 'throw') === 'throw') {
    const message = `${displayName(table.name)} has projections, so DELETE needs its setting lightweight_mutation_projection_mode to be drop or rebuild`;
    throw new MergeTreeError('SUPPORT_IS_DISABLED', message);
  }
  const { where, partition } = command;
  const assignments = [{ column: ROW_EXISTS, expression: literal(0n) }];
  return runMutation(
    table,
    [{ kind: 'update', assignments, where, partition }],
    context,
    context.settings.lightweight_deletes_sync > 0,
  );
}
