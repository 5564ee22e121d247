// A view's definition lists the types that its query gave when it was made. When a table's types change, the views
// that took theirs from it follow, or they would convert its new values back to the old types.

import { MergeTreeError } from '@mt/bytes';
import { planQuery, resultFields } from '@mt/query';
import { type AlterCommand, type CreateView, formatStatement } from '@mt/sql';
import type { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../context/statement-context.js';
import { displayName } from '../syntax/names.js';
import { selectAllFrom, tablesNamedIn } from '../syntax/stored-query.js';

/** By the names of the columns. */
type Types = ReadonlyMap<string, string>;

/** The tables that reading a view reads. For a materialized one, that is its target. */
function sourcesOf({ definition, target, name }: TableEntry): string[] {
  if (definition.kind !== 'createView') return [];
  const tables = target ? [target] : tablesNamedIn(definition.query);
  return tables.map((table) => displayName({ database: table.database ?? name.database, name: table.name }));
}

/** The views that read a table, directly or not, each after those that it reads. */
async function viewsOver(table: TableEntry, { instance }: StatementContext): Promise<TableEntry[]> {
  const views = (await instance.catalog.tables()).filter(({ isView }) => isView);
  const found = new Set([table]);
  const visit = (read: TableEntry, path: readonly TableEntry[]): void => {
    for (const view of views) {
      // Only a view that may name the table is parsed.
      const mayRead = view.isMaterializedView || /\W/.test(read.name.name) || view.text.includes(read.name.name);
      if (path.includes(view) || !mayRead || !sourcesOf(view).includes(displayName(read.name))) continue;
      found.delete(view);
      found.add(view);
      visit(view, [...path, view]);
    }
  };
  visit(table, [table]);
  return [...found].slice(1);
}

/** None, for a view that cannot be read. */
async function givenTypes({ definition, target, name }: TableEntry, outer: StatementContext): Promise<Types> {
  const query = target ? selectAllFrom({ kind: 'table', table: target }) : (definition as CreateView).query;
  try {
    const context = outer.forStoredQuery(name.database).withLookups('types');
    const plan = await context.withOwnSnapshot((own) => planQuery(query, own));
    return new Map(resultFields(plan).map((field) => [field.name, field.type.name]));
  } catch (error) {
    if (error instanceof MergeTreeError) return new Map();
    throw error;
  }
}

export class ViewFollowers {
  readonly #before: ReadonlyMap<TableEntry, Types>;

  private constructor(before: ReadonlyMap<TableEntry, Types>) {
    this.#before = before;
  }

  /** Call it before the commands are run. */
  static async of(
    table: TableEntry,
    commands: readonly AlterCommand[],
    context: StatementContext,
  ): Promise<ViewFollowers> {
    const mayRetype = commands.some(
      (command) =>
        (command.kind === 'modifyColumn' && command.column.type) ||
        (command.kind === 'addColumn' && commands.some(({ kind }) => kind === 'drop' || kind === 'renameColumn')),
    );
    const before = new Map<TableEntry, Types>();
    for (const view of mayRetype && !table.isTemporary ? await viewsOver(table, context) : [])
      before.set(view, await givenTypes(view, context));
    return new ViewFollowers(before);
  }

  /**
   * A column that was declared as another type than its query gave keeps that. The table is altered by now, so a failure
   * here is not the statement's: the view is left to refuse the values that its old types cannot hold.
   */
  async update(context: StatementContext): Promise<void> {
    for (const [view, before] of this.#before)
      await retype(view, before, await givenTypes(view, context), context).catch(context.instance.onBackgroundError);
  }
}

function retype(
  view: TableEntry,
  before: Types,
  after: Types,
  { instance: { catalog } }: StatementContext,
): Promise<void> {
  return catalog.change(async () => {
    const { definition } = view;
    const columns = definition.columns.map((column) =>
      column.type === before.get(column.name) ? { ...column, type: after.get(column.name) ?? column.type } : column,
    );
    const isSame = columns.every(({ type }, index) => type === definition.columns[index].type);
    if (isSame || (await catalog.findTable(view.name)) !== view) return;
    const text = `${formatStatement({ ...definition, columns })}\n`;
    await catalog.edit([{ path: view.file, text }], () => view.redefine(text));
  });
}
