import { MergeTreeError } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { TableEntry } from '../catalog/entry.js';
import { plainField } from '../columns/columns.js';
import { refreshDefaults } from '../columns/lookups.js';
import type { StatementContext } from '../context/statement-context.js';
import type { TableColumn } from '../interfaces/column.js';
import type { OpenTable } from '../interfaces/table.js';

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
