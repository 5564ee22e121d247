import { MergeTreeError } from '@mt/bytes';
import {
  type Alteration,
  alterDefinition,
  changesRowsOnly,
  columnsNamed,
  isStored,
  normalizeColumns,
  RowScope,
  requireStatisticsAllowed,
  type TableContext,
} from '@mt/database';
import type { AlterCommand } from '@mt/sql';
import type { Displacement } from '@mt/table';
import type { Design } from '../definition/design.js';
import { checkSettingChanges } from '../definition/table-settings.js';
import { validDesign } from '../definition/validate.js';
import type { StoredTable } from '../stored/stored-table.js';
import { checkColumnChanges, checkEngineColumns, indexesToDrop } from './column-changes.js';
import { mutationOf } from './mutation.js';
import { Redefinition } from './stored-meaning.js';

const NEEDS_NEW_SYNTAX: readonly AlterCommand['kind'][] = [
  'modifyOrderBy',
  'modifySampleBy',
  'removeSampleBy',
  'modifyTtl',
  'addIndex',
  'addProjection',
  'modifySettings',
];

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
  { settings }: TableContext,
): AlterCommand[] {
  const converted = checkColumnChanges(old, next, commands);
  const isOnDisk = (name: string): boolean => !old.columns.some((column) => column.name === name && !isStored(column));
  const found = commands.filter((command) => {
    if (command.kind === 'modifyColumn') return converted.includes(command.column.name);
    if (command.kind === 'renameColumn') return isOnDisk(command.name);
    if (command.kind === 'drop')
      return command.element === 'column' ? isOnDisk(command.name) : command.element !== 'constraint';
    return command.kind === 'dropStatistics' || changesRowsOnly(command);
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

/** Replaces the definition, and any parts that must change with it, in one commit.  */
export async function alter(
  table: StoredTable,
  { commands: given, stage }: Alteration,
  context: TableContext,
): Promise<void> {
  const old = table.design;
  if (old.spec.isOldSyntax && given.some(({ kind }) => NEEDS_NEW_SYNTAX.includes(kind)))
    throw new MergeTreeError('BAD_ARGUMENTS', 'A table of the old engine syntax can have only its columns altered');
  if (given.some(({ kind }) => kind.endsWith('Statistics'))) requireStatisticsAllowed(context);
  checkSettingChanges(given, old.definition.storage.settings);
  const { definition: altered, commands } = alterDefinition(old.definition, given);
  if (commands.length === 0) return;
  const defining = context.withLookups('unkept');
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
  const { writes, applied } = stage(definition);
  await table.storage.alter({
    schema: next.schema,
    portableSchema: next.portableSchema,
    policy: next.policy,
    mutation: rewrites.length > 0 ? await mutationOf(rewrites, next, table.name, defining) : undefined,
    displacements: [...unstored.map((from) => ({ from })), ...displacementsOf(commands, old)],
    settles: redefinition.settles,
    changesMeaning: redefinition.changesMeaning,
    signal: context.signal,
    writes,
    applied() {
      table.design = next;
      applied();
    },
  });
}

async function checkConstraints({ definition, columns }: Design, context: TableContext): Promise<void> {
  const scope = new RowScope(columns, context);
  for (const { name, expression } of definition.constraints)
    await scope.expression(expression, `the constraint ${name}`);
}
