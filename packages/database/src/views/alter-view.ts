import { notSupported } from '@mt/bytes';
import { planQuery } from '@mt/query';
import type { AlterCommand, CreateView } from '@mt/sql';
import type { TableEntry } from '../catalog/entry.js';
import { columnsOfQuery } from '../columns/columns.js';
import { normalizeColumns } from '../columns/normalize-columns.js';
import type { StatementContext } from '../context/statement-context.js';
import { refuseSecretNames } from '../plugins/secrets.js';
import { isComment, refuseUnfit } from '../syntax/alter-commands.js';
import { alterDefinition } from '../syntax/alter-definition.js';
import { engineNameOf } from '../syntax/definition.js';
import { qualifyTables } from '../syntax/stored-query.js';
import { checkQuery, checkTarget, storedRefresh } from './checks.js';

/** A view with TO has its query's columns. One with a table of its own keeps that table's. */
async function withNewQuery(entry: TableEntry, view: CreateView, context: StatementContext): Promise<CreateView> {
  const tableNames = (await context.instance.catalog.tables(context.database)).map(({ name }) => name.name);
  const query = qualifyTables(view.query, context.database, tableNames);
  checkQuery({ ...view, query });
  const plan = await planQuery(query, context);
  if (view.to) refuseSecretNames(plan.outputs, context.instance.plugins);
  if (view.to) return { ...view, query, columns: await normalizeColumns(columnsOfQuery(plan), context) };
  if (entry.target) await checkTarget(entry.target, plan, context);
  return { ...view, query };
}

/** The view's definition after the commands. */
export async function alteredView(
  entry: TableEntry,
  commands: readonly AlterCommand[],
  context: StatementContext,
): Promise<CreateView> {
  const setsQuery = ({ kind }: AlterCommand): boolean => kind === 'modifyQuery';
  refuseUnfit(
    engineNameOf(entry.definition),
    commands,
    (command) =>
      isComment(command) ||
      (setsQuery(command) && entry.isMaterializedView) ||
      (command.kind === 'modifyRefresh' && entry.refresh !== undefined),
  );
  const altered = alterDefinition(entry.definition as CreateView, commands).definition;
  if (altered.refresh?.append !== entry.refresh?.append) throw notSupported('Adding or removing APPEND');
  const definition = { ...altered, refresh: altered.refresh && storedRefresh(altered.refresh, context) };
  return commands.some(setsQuery) ? withNewQuery(entry, definition, context) : definition;
}
