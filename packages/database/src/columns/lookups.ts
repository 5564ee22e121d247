import type { Call } from '@mt/sql';
import type { TableColumn } from '../interfaces/column.js';
import type { TableContext } from '../interfaces/context.js';
import { nodesIn } from '../syntax/walk.js';
import { analyzeColumns } from './columns.js';

/** The calls of functions such as `dictGet` in a piece of syntax. */
export function lookupCallsIn(syntax: unknown, isLookup: (name: string) => boolean): Call[] {
  const calls = [...nodesIn(syntax)].filter(({ kind }) => kind === 'call') as unknown as Call[];
  return calls.filter(({ name }) => isLookup(name));
}

const usesLookups = new WeakMap<readonly TableColumn[], boolean>();

/**
 * A default holds the rows that it looks up as they were when it was analysed, so each statement analyses it again.
 * With `kind`, only if the table has such a column that looks anything up.
 */
export async function refreshDefaults(
  columns: readonly TableColumn[],
  database: string,
  context: TableContext,
  kind?: TableColumn['kind'],
): Promise<void> {
  const definitions = columns.map(({ definition }) => definition);
  const looksUp = (syntax: unknown): boolean =>
    lookupCallsIn(syntax, (name) => Boolean(context.lookupFunction?.(name))).length > 0;
  if (!usesLookups.has(columns)) usesLookups.set(columns, looksUp(definitions));
  if (!usesLookups.get(columns)) return;
  if (kind && !looksUp(definitions.filter((each) => each.default?.kind === kind))) return;
  const fresh = await analyzeColumns(definitions, context.withAllRights().forStoredQuery(database || context.database));
  for (const [place, { expression, failure }] of fresh.entries())
    Object.assign(columns[place], { expression, failure });
}
