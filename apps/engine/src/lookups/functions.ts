// The functions that look rows up in a dictionary or a Join table. They need the catalog, so they are not in @mt/functions.
import type { LookupBuilder } from '@mt/query';
import type { StatementContext } from '../statement-context.js';
import { analyzeColumns, type TableColumn } from '../tables/columns.js';
import { isDictionaryFunction, isJoinFunction, lookupCallsIn } from './dependencies.js';
import { dictionaryFunction } from './dictionary-functions.js';
import { joinGet } from './join-get.js';

export function lookupFunction(
  name: string,
  context: StatementContext,
): ((table: string) => Promise<LookupBuilder>) | undefined {
  if (isJoinFunction(name)) return (table) => joinGet(name, table, context);
  return isDictionaryFunction(name) ? (table) => dictionaryFunction(name, table, context) : undefined;
}

const usesLookups = new WeakMap<readonly TableColumn[], boolean>();

/** A default holds the rows that it looks up as they were when it was analysed, so each statement analyses it again. */
export async function refreshDefaults(
  columns: readonly TableColumn[],
  database: string,
  context: StatementContext,
): Promise<void> {
  const definitions = columns.map(({ definition }) => definition);
  if (!usesLookups.has(columns)) usesLookups.set(columns, lookupCallsIn(definitions).length > 0);
  if (!usesLookups.get(columns)) return;
  const fresh = await analyzeColumns(definitions, context.forStoredQuery(database || context.database));
  for (const [place, { expression, failure }] of fresh.entries())
    Object.assign(columns[place], { expression, failure });
}
