import { MergeTreeError } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { TableName } from '@mt/sql';
import type { TableEntry } from '../catalog/entry.js';
import { plainField } from '../columns/columns.js';
import { refreshDefaults } from '../columns/lookups.js';
import type { StatementContext } from '../context/statement-context.js';
import type { TableColumn } from '../interfaces/column.js';
import type { OpenTable } from '../interfaces/table.js';
import { contextOfView } from '../views/definer.js';

/** Where an insert's rows go. */
export interface InsertTarget {
  /** The table that holds them. */
  readonly entry: TableEntry;
  readonly table: OpenTable;
  /** The columns that the statement sees. Through a materialized view, they are the view's. */
  readonly columns: readonly TableColumn[];
  readonly feedsViews: boolean;
}

export async function openTarget(named: TableEntry, context: StatementContext): Promise<InsertTarget> {
  const path = await context.instance.catalog.pathToRows(named);
  const entry = path[path.length - 1];
  const table = await entry.open();
  await refreshDefaults(table.columns, entry.name.database, context);
  const columns =
    entry === named
      ? table.columns
      : named.definition.columns.flatMap(({ name }) => table.columns.filter((column) => column.name === name));
  return {
    entry,
    table,
    columns,
    feedsViews: !entry.isTemporary,
  };
}

/** The target of a statement, and the columns that it gives, once the user is found to be allowed them. */
export async function openGivenTarget(
  table: TableName,
  listNames: () => Promise<readonly string[] | undefined>,
  context: StatementContext,
): Promise<{ target: InsertTarget; fields: Field[] }> {
  const rights = context.temporaryTable(table) ? undefined : context.run.rights;
  const { database, name } = context.qualify(table);
  if (rights && !rights.allowsSome('INSERT', [database, name])) rights.demand('INSERT', [database, name]);
  const entry = await context.entry(table);
  context.monitor?.noteTable({ database, name });
  const target = await openTarget(entry, context);
  const fields = insertedFields(target.columns, await listNames(), context.settings.insert_allow_materialized_columns);
  for (const field of rights ? fields : []) rights?.demand('INSERT', [database, name, field.name]);
  if (entry.definition.kind === 'createView' && entry.definition.to && entry.target)
    (await contextOfView(entry, context)).run.rights?.demand('INSERT', [entry.target.database, entry.target.name]);
  return { target, fields };
}

/** The columns that an INSERT gives: those that it lists, or else all that `*` would. */
export function insertedFields(
  columns: readonly TableColumn[],
  names?: readonly string[],
  allowsMaterialized = false,
): Field[] {
  if (!names) return columns.filter(({ kind }) => kind === 'ordinary' || kind === 'default').map(plainField);
  return names.map((name, place) => {
    const column = columns.find((each) => each.name === name);
    if (!column || column.kind === 'alias')
      throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The table has no column ${name} to insert into`);
    if (column.kind === 'materialized' && !allowsMaterialized)
      throw new MergeTreeError('ILLEGAL_COLUMN', `The column ${name} is MATERIALIZED, so it cannot be inserted into`);
    if (names.indexOf(name) !== place)
      throw new MergeTreeError('DUPLICATE_COLUMN', `The column ${name} is listed twice`);
    return plainField(column);
  });
}
