// The functions that look into a dictionary or a table. They need the catalog, so they are not in @mt/functions.
import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { types } from '@mt/columns';
import { constant, type LookupBuilder } from '@mt/query/internal';
import type { StatementContext } from '../statement-context.js';
import { analyzeColumns, type TableColumn } from '../tables/columns.js';
import { isDictionaryFunction, isJoinFunction, lookupCallsIn } from './dependencies.js';
import { dictionaryFunction } from './dictionary-functions.js';
import { joinGet } from './join-get.js';

async function hasColumnInTable(database: string, context: StatementContext): Promise<LookupBuilder> {
  const { catalog } = context.instance;
  const entries = await catalog.tables((await catalog.database(database)).name);
  return (args) => {
    const names = args.flatMap((each) =>
      each.kind === 'constant' && each.value instanceof Uint8Array ? decodeUtf8(each.value) : [],
    );
    if (args.length !== 2 || names.length !== 2)
      throw new MergeTreeError(
        'ILLEGAL_TYPE_OF_ARGUMENT',
        'hasColumnInTable takes the names of a database, a table and a column',
      );
    const entry = entries.find(({ name }) => name.name === names[0]);
    if (!entry) throw new MergeTreeError('UNKNOWN_TABLE', `The table ${database}.${names[0]} does not exist`);
    return constant(Number(entry.definition.columns.some(({ name }) => name === names[1])), types.UInt8);
  };
}

export function lookupFunction(
  name: string,
  context: StatementContext,
): ((table: string) => Promise<LookupBuilder>) | undefined {
  if (name === 'hasColumnInTable') return (database) => hasColumnInTable(database, context);
  if (isJoinFunction(name)) return (table) => joinGet(name, table, context);
  return isDictionaryFunction(name) ? (table) => dictionaryFunction(name, table, context) : undefined;
}

const usesLookups = new WeakMap<readonly TableColumn[], boolean>();

/**
 * A default holds the rows that it looks up as they were when it was analysed, so each statement analyses it again.
 * With `kind`, only if the table has such a column that looks anything up.
 */
export async function refreshDefaults(
  columns: readonly TableColumn[],
  database: string,
  context: StatementContext,
  kind?: TableColumn['kind'],
): Promise<void> {
  const definitions = columns.map(({ definition }) => definition);
  if (!usesLookups.has(columns)) usesLookups.set(columns, lookupCallsIn(definitions).length > 0);
  if (!usesLookups.get(columns)) return;
  if (kind && lookupCallsIn(definitions.filter((each) => each.default?.kind === kind)).length === 0) return;
  const fresh = await analyzeColumns(definitions, context.forStoredQuery(database || context.database));
  for (const [place, { expression, failure }] of fresh.entries())
    Object.assign(columns[place], { expression, failure });
}
