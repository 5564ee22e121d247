// The ALTERs that change a definition.

import { MergeTreeError, notSupported } from '@mt/bytes';
import { type AlterCommand, type CreateTable, formatAlterCommand, formatStatement } from '@mt/sql';
import { tableLookupsIn } from '../catalog/dependencies.js';
import { TableEntry } from '../catalog/entry.js';
import { normalizeColumns } from '../columns/normalize-columns.js';
import type { StatementContext } from '../context/statement-context.js';
import type { Alteration, OpenTable } from '../interfaces/table.js';
import { columnsNamed } from '../syntax/alter-columns.js';
import { isComment, refuseUnfit, suitsAnyEngine } from '../syntax/alter-commands.js';
import { alterDefinition } from '../syntax/alter-definition.js';
import { type Definition, engineNameOf } from '../syntax/definition.js';
import { displayName } from '../syntax/names.js';
import { findSyntax } from '../syntax/walk.js';
import { alteredView } from '../views/alter-view.js';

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

const textOf = (definition: Definition): string => `${formatStatement(definition)}\n`;

function inCatalog(entry: TableEntry, context: StatementContext, work: () => Promise<void>): Promise<void> {
  return entry.isTemporary ? work() : context.instance.catalog.change(work, context.signal);
}

/** Without `table`, the table is opened anew when it is next needed. */
function store(
  entry: TableEntry,
  definition: Definition,
  context: StatementContext,
  table?: OpenTable,
  applied?: () => void,
): Promise<void> {
  const text = textOf(definition);
  function show(): void {
    applied?.();
    entry.redefine(text, table);
  }
  return inCatalog(entry, context, async () =>
    entry.isTemporary ? show() : context.instance.catalog.edit([{ path: entry.file, text }], show),
  );
}

function alterationOf(
  entry: TableEntry,
  table: OpenTable,
  commands: readonly AlterCommand[],
  context: StatementContext,
): Alteration {
  return {
    definition: entry.definition as CreateTable,
    commands,
    store: (definition, applied) => store(entry, definition, context, table, applied),
    stage(definition) {
      const text = textOf(definition);
      return {
        writes: entry.isTemporary ? [] : [{ path: entry.file, text }],
        applied: () => entry.redefine(text, table),
      };
    },
  };
}

/** A definition that its engine refuses must not be stored, as the table could then be neither read nor altered back. */
async function checkOpens(entry: TableEntry, definition: Definition, { instance }: StatementContext): Promise<void> {
  // Opening would look rows up, which is left to the table's first use.
  if (tableLookupsIn(definition.columns, instance.plugins).length > 0) return;
  const trial = new TableEntry(instance, entry.name, entry.file, textOf(definition));
  await trial.open();
  await trial.close();
}

/** For the engines that keep their rows as they are, whatever the definition becomes. */
async function alterDefinitionOnly(
  entry: TableEntry,
  table: OpenTable,
  commands: readonly AlterCommand[],
  context: StatementContext,
): Promise<void> {
  const engineName = engineNameOf(entry.definition);
  // A dictionary's columns have no comments.
  const isAllowedComment = (command: AlterCommand): boolean =>
    isComment(command) && (engineName !== 'Dictionary' || command.kind === 'modifyComment');
  refuseUnfit(
    engineName,
    commands,
    (command) => isAllowedComment(command) || (table.isFacade === true && suitsAnyEngine(command)),
  );
  const { definition } = alterDefinition(entry.definition, commands);
  if (commands.every(isComment)) return store(entry, definition, context, table);
  const columns = await normalizeColumns(definition.columns, context, entry.definition.columns);
  await checkOpens(entry, { ...definition, columns }, context);
  await table.flush?.();
  await store(entry, { ...definition, columns }, context);
  await table.close?.();
}

/** Lock the table's name first. */
export async function redefine(
  entry: TableEntry,
  commands: readonly AlterCommand[],
  context: StatementContext,
): Promise<void> {
  const table = await entry.open();
  if (entry.definition.kind === 'createView') return store(entry, await alteredView(entry, commands, context), context);
  const unfit = commands.find(({ kind }) => kind === 'modifyQuery' || kind === 'modifyRefresh');
  if (unfit) throw notSupported(`${formatAlterCommand(unfit)} on a table that is not a materialized view`);
  await inCatalog(entry, context, () => refuseColumnsOfViews(entry, commands, context));
  if (!table.alter) return alterDefinitionOnly(entry, table, commands, context);
  await table.flush?.();
  await table.alter(alterationOf(entry, table, commands, context), context);
}
