import { MergeTreeError } from '@mt/bytes';
import { type AlterCommand, formatStatement } from '@mt/sql';
import type { Displacement } from '@mt/table';
import type { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../statement-context.js';
import { isStored } from '../tables/columns.js';
import type { Design } from '../tables/merge-tree/design.js';
import { RowScope } from '../tables/merge-tree/row-scope.js';
import type { MergeTreeTable } from '../tables/merge-tree/table.js';
import { validDesign } from '../tables/merge-tree/validate.js';
import { normalizeColumns } from '../tables/normalize-columns.js';
import { checkColumnChanges, checkEngineColumns, indexesToDrop } from './column-changes.js';
import { columnsNamed } from './columns.js';
import { alterDefinition } from './definition.js';
import { mutationOf } from './mutation.js';
import { compileMutation } from './mutation-steps.js';
import { Redefinition } from './stored-meaning.js';

const ROW_COMMANDS = ['update', 'delete', 'clear', 'materialize', 'materializeTtl', 'applyDeletedMask', 'applyPatches'];
const NEEDS_NEW_SYNTAX = /^(modifyOrderBy|\w+SampleBy|modifyTtl|addIndex|addProjection|modifySettings)$/;

/** Whether a command changes rows and leaves the definition alone. */
export const changesRowsOnly = ({ kind }: AlterCommand): boolean => ROW_COMMANDS.includes(kind);

function displacementsOf(commands: readonly AlterCommand[], { definition }: Design): Displacement[] {
  return commands.flatMap((command): Displacement[] => {
    if (command.kind === 'renameColumn') return [{ from: command.name, to: command.newName }];
    if (command.kind !== 'drop' || command.element !== 'column') return [];
    return [command.name, ...columnsNamed(definition.columns, command.name).map(({ name }) => name)].map((from) => ({
      from,
    }));
  });
}

/** The commands that the parts must be rewritten for. */
function partCommands(
  commands: readonly AlterCommand[],
  old: Design,
  next: Design,
  { settings }: StatementContext,
): AlterCommand[] {
  const converted = checkColumnChanges(old, next, commands);
  const isOnDisk = (name: string): boolean => !old.columns.some((column) => column.name === name && !isStored(column));
  const found = commands.filter((command) => {
    if (command.kind === 'modifyColumn') return converted.includes(command.column.name);
    if (command.kind === 'renameColumn') return isOnDisk(command.name);
    if (command.kind === 'drop')
      return command.element === 'column' ? isOnDisk(command.name) : command.element !== 'constraint';
    return changesRowsOnly(command);
  });
  for (const name of indexesToDrop(next, converted))
    found.push({ kind: 'clear', element: 'index', name, ifExists: false });
  const ttlText = ({ spec }: Design): string[] =>
    spec.ttl.map(
      ({ name, time, where, action }) =>
        `${name} ${time.key} ${where?.key} ${JSON.stringify(action.kind === 'groupBy' ? action.set.map(({ expression }) => expression.key) : action)}`,
    );
  const setsTtl = commands.some(
    (command) => command.kind === 'modifyTtl' || (command.kind === 'modifyColumn' && command.column.ttl),
  );
  const hasNewTtl = setsTtl && ttlText(next).some((text) => !ttlText(old).includes(text));
  return hasNewTtl && settings.materialize_ttl_after_modify ? [...found, { kind: 'materializeTtl' }] : found;
}

/** Runs commands that leave the definition alone. */
export async function mutateMergeTree(
  table: MergeTreeTable,
  given: readonly AlterCommand[],
  context: StatementContext,
  wait: boolean | undefined,
): Promise<void> {
  const { design, name, writableStorage } = table;
  const { commands } = alterDefinition(design.definition, given);
  if (commands.length === 0) return;
  const mutation = await mutationOf(commands, design, name, context);
  // Whoever takes up a scheduled mutation has only its text, and would read that under the default settings.
  const waits = context.hasDefaultMeaning ? wait : true;
  // It may be called after the statement has ended, so it does not go by the statement's limits.
  const recompile = () => compileMutation(commands, table.design, name, context.pastCancelling());
  await writableStorage.mutate({ ...mutation, recompile }, { wait: waits, signal: context.signal });
}

/** Replaces the definition, and any parts that must change with it, in one commit. Lock the table's name first. */
export async function alterMergeTree(
  entry: TableEntry,
  table: MergeTreeTable,
  given: readonly AlterCommand[],
  context: StatementContext,
): Promise<void> {
  const old = table.design;
  if (old.spec.isOldSyntax && given.some(({ kind }) => NEEDS_NEW_SYNTAX.test(kind)))
    throw new MergeTreeError('BAD_ARGUMENTS', 'A table of the old engine syntax can have only its columns altered');
  const { definition: altered, commands } = alterDefinition(old.definition, given);
  if (commands.length === 0) return;
  const defining = context.with({ lookups: 'unkept' });
  const definition = { ...altered, columns: await normalizeColumns(altered.columns, defining, old.definition.columns) };
  checkEngineColumns(old, definition, commands);
  const next = await validDesign(definition, defining, old, (design) => checkColumnChanges(old, design, commands));
  await checkConstraints(next, defining);
  const redefinition = new Redefinition(old, next, commands);
  const { unstored, shortensKey } = redefinition;
  const rewrites = [
    ...redefinition.volatileColumns,
    ...redefinition.rebuilds,
    ...unstored.map((name) => ({ kind: 'drop', element: 'column', name, ifExists: false }) as const),
    ...(shortensKey ? commands.filter(({ kind }) => kind === 'modifyOrderBy') : []),
    ...partCommands(commands, old, next, context),
  ];
  if (rewrites.length > 0 && !context.settings.allow_non_metadata_alters)
    throw new MergeTreeError(
      'ALTER_OF_COLUMN_IS_FORBIDDEN',
      'That ALTER would rewrite parts, and allow_non_metadata_alters is off',
    );
  const text = `${formatStatement(definition)}\n`;
  await table.storage.alter({
    schema: next.schema,
    portableSchema: next.portableSchema,
    policy: next.policy,
    mutation: rewrites.length > 0 ? await mutationOf(rewrites, next, table.name, defining) : undefined,
    displacements: [...unstored.map((from) => ({ from })), ...displacementsOf(commands, old)],
    settles: redefinition.settles,
    changesMeaning: redefinition.changesMeaning,
    signal: context.signal,
    writes: entry.isTemporary ? [] : [{ path: entry.file, text }],
    applied() {
      table.design = next;
      entry.redefine(text, table);
    },
  });
}

async function checkConstraints({ definition, columns }: Design, context: StatementContext): Promise<void> {
  const scope = new RowScope(columns, context);
  for (const { name, expression } of definition.constraints)
    await scope.expression(expression, `the constraint ${name}`);
}
