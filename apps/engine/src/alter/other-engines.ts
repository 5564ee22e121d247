// ALTER for the tables that have no parts.

import { notSupported } from '@mt/bytes';
import { type Block, castColumn, copyColumn } from '@mt/columns';
import { withArena } from '@mt/kernels';
import { planQuery } from '@mt/query';
import { type AlterCommand, type CreateView, formatStatement } from '@mt/sql';
import { formatAlterCommand } from '@mt/sql/internal';
import { mutateBlock } from '@mt/table/internal';
import type { TableEntry } from '../catalog/entry.js';
import { Completer } from '../insert/complete.js';
import type { StatementContext } from '../statement-context.js';
import { columnsOfQuery } from '../statements/create-table.js';
import { checkFeedable, checkTarget } from '../statements/create-view.js';
import { surroundingsOf } from '../surroundings.js';
import { analyzeColumns, type TableColumn } from '../tables/columns.js';
import type { MemoryTable } from '../tables/memory.js';
import { RowScope } from '../tables/merge-tree/row-scope.js';
import { normalizeColumns } from '../tables/normalize-columns.js';
import { qualifyTables } from '../tables/stored-query.js';
import { type Definition, engineNameOf, type OpenTable } from '../tables/table-engine.js';
import { alterDefinition, fateOf } from './definition.js';
import { type ActionSpec, analyzeUpdate, buildSteps, withoutQualifiers } from './mutation-steps.js';

function refuseUnfit(
  entry: TableEntry,
  commands: readonly AlterCommand[],
  fits: (command: AlterCommand) => boolean,
): void {
  const unfit = commands.find((command) => !fits(command));
  if (unfit)
    throw notSupported(`${formatAlterCommand(unfit)} on a table of the engine ${engineNameOf(entry.definition)}`);
}

async function store(
  entry: TableEntry,
  definition: Definition,
  { instance }: StatementContext,
  show: (text: string) => void,
): Promise<void> {
  const text = `${formatStatement(definition)}\n`;
  if (entry.isTemporary) show(text);
  else await instance.catalog.edit([{ path: entry.file, text }], () => show(text));
}

/** A view with TO has its query's columns. One with a table of its own keeps that table's. */
async function withNewQuery(entry: TableEntry, view: CreateView, context: StatementContext): Promise<CreateView> {
  const tableNames = (await context.instance.catalog.tables(context.database)).map(({ name }) => name.name);
  const query = qualifyTables(view.query, context.database, tableNames);
  checkFeedable(query);
  const plan = await planQuery(query, context);
  if (view.to) return { ...view, query, columns: await normalizeColumns(columnsOfQuery(plan), context) };
  if (entry.target) await checkTarget(entry.target, plan, context);
  return { ...view, query };
}

export async function alterView(
  entry: TableEntry,
  commands: readonly AlterCommand[],
  context: StatementContext,
): Promise<void> {
  refuseUnfit(
    entry,
    commands,
    ({ kind }) =>
      kind === 'modifyComment' || kind === 'commentColumn' || (kind === 'modifyQuery' && entry.isMaterializedView),
  );
  const { definition } = alterDefinition(entry.definition as CreateView, commands);
  const view = commands.some(({ kind }) => kind === 'modifyQuery')
    ? await withNewQuery(entry, definition, context)
    : definition;
  await store(entry, view, context, (text) => entry.redefine(text));
}

function fitsMemory(command: AlterCommand): boolean {
  if ('partition' in command && command.partition) return false;
  if (command.kind === 'drop') return command.element === 'column' || command.element === 'constraint';
  return /^(update|delete|addConstraint|modifyComment|removeColumnProperty|\w+Column)$/.test(command.kind);
}

async function rowChanger(
  entry: TableEntry,
  commands: readonly AlterCommand[],
  columns: readonly TableColumn[],
  context: StatementContext,
): Promise<(block: Block) => Block> {
  const scope = new RowScope(columns, context);
  const specs: ActionSpec[] = [];
  for (const command of withoutQualifiers(commands, entry.name, columns)) {
    if (command.kind !== 'update' && command.kind !== 'delete') continue;
    const where = await scope.condition(command.where, 'WHERE');
    specs.push(
      command.kind === 'delete'
        ? { kind: 'delete', where }
        : { kind: 'update', where, values: await analyzeUpdate(command.assignments, columns, scope) },
    );
  }
  const { library, timeZone: tableTimeZone } = context.instance;
  const steps = buildSteps(
    { specs, timeZone: context.timeZone, tableTimeZone, surroundings: surroundingsOf(context.instance) },
    library,
  );
  return (block) => (steps.length > 0 ? mutateBlock(block, steps) : block);
}

/** For the engines that keep their rows as they are, whatever the definition becomes. */
export async function alterOther(
  entry: TableEntry,
  table: OpenTable,
  given: readonly AlterCommand[],
  context: StatementContext,
): Promise<void> {
  if (table.rewrite && given.every((command) => command.kind === 'delete' && !command.partition))
    return table.rewrite(await rowChanger(entry, given, table.columns, context));
  const isComment = ({ kind }: AlterCommand): boolean =>
    kind === 'modifyComment' || (kind === 'commentColumn' && engineNameOf(entry.definition) !== 'Dictionary');
  const changesColumns = (command: AlterCommand): boolean =>
    fitsMemory(command) && !/^(update|delete|materializeColumn)$/.test(command.kind);
  refuseUnfit(entry, given, (command) => isComment(command) || (table.isFacade === true && changesColumns(command)));
  const { definition } = alterDefinition(entry.definition, given);
  if (given.every(isComment)) return store(entry, definition, context, (text) => entry.redefine(text, table));
  const columns = await normalizeColumns(definition.columns, context, entry.definition.columns);
  await table.flush?.();
  await store(entry, { ...definition, columns }, context, (text) => entry.redefine(text));
  await table.close();
}

export async function alterMemory(
  entry: TableEntry,
  table: MemoryTable,
  given: readonly AlterCommand[],
  context: StatementContext,
): Promise<void> {
  refuseUnfit(entry, given, fitsMemory);
  const old = entry.definition;
  const { definition: altered, commands } = alterDefinition(old, given);
  const definition = { ...altered, columns: await normalizeColumns(altered.columns, context, old.columns) };
  const columns = await analyzeColumns(definition.columns, context);
  const completer = new Completer(columns, context);
  const changeRows = await rowChanger(entry, commands, columns, context);
  const converted = new Map<Block, Block>();
  const convert = (block: Block): Block => {
    const kept = block.fields.flatMap((field, position) =>
      columns
        .filter(({ name }) => name === fateOf(field.name, commands, old.columns))
        .map(({ name, type }) => ({
          field: { name, type },
          column:
            type.name === field.type.name
              ? block.columns[position]
              : withArena((arena) =>
                  copyColumn(
                    castColumn(block.columns[position], field.type, type, arena, {
                      timeZone: context.timeZone,
                      checksRange: true,
                    }),
                  ),
                ),
        })),
    );
    return changeRows(
      completer.complete({
        rowCount: block.rowCount,
        fields: kept.map(({ field }) => field),
        columns: kept.map(({ column }) => column),
      }),
    );
  };
  // A conversion that fails must do so before the definition is stored.
  for (const block of table.blocks) converted.set(block, convert(block));
  const show = (text: string): void => {
    table.reshape(columns, (block) => converted.get(block) ?? convert(block));
    entry.redefine(text, table);
  };
  if (altered === old) show(entry.text);
  else await store(entry, definition, context, show);
}
