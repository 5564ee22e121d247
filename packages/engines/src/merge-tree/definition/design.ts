import { notSupported } from '@mt/bytes';
import { analyzeColumns, policyOf, surroundingsOf, type TableColumn, type TableContext } from '@mt/database';
import type { TextSearch } from '@mt/query/internal';
import type { CreateTable } from '@mt/sql';
import type { StoragePolicy } from '@mt/storage';
import type { TableOptions, TableSchema } from '@mt/table';
import { buildSchema, portableSchema } from './schema.js';
import { type AnalyzedTable, analyzeTable } from './spec.js';

/** A MergeTree table's definition, in every form that something needs. An ALTER makes a new one. */
export interface Design extends AnalyzedTable {
  readonly definition: CreateTable;
  readonly columns: readonly TableColumn[];
  readonly schema: TableSchema;
  readonly portableSchema: TableOptions['portableSchema'];
  /** What its text indexes make of the functions that search for tokens. Absent if it has none. */
  readonly textSearches?: readonly TextSearch[];
  /** Absent if the table lies in the data directory alone. */
  readonly policy?: StoragePolicy;
}

/** `known` are its columns, if they have been analysed already. */
export async function designOf(
  definition: CreateTable,
  statement: TableContext,
  known?: readonly TableColumn[],
): Promise<Design> {
  const context = statement.withDefaultMeaning();
  const { services } = context;
  const { library } = services;
  const surroundings = () => surroundingsOf(services);
  const columns = known ?? (await analyzeColumns(definition.columns, context));
  const analyzed = await analyzeTable(definition, columns, context);
  const schema = buildSchema(analyzed.spec, library, surroundings);
  // A table that ClickHouse made may have an index that our writes would not keep up.
  const lacking = definition.indexes.find(({ name }) => !schema.skipIndexes?.some((index) => index.name === name));
  const texts = analyzed.spec.indexes.flatMap(({ text }) => text ?? []);
  const failure =
    analyzed.failure ??
    (lacking && notSupported(`Writing to a table with an index of the type ${lacking.type.name}`)) ??
    (texts.some(({ hasPositions }) => hasPositions)
      ? notSupported('Writing to a table whose text index has support_phrase_search')
      : undefined);
  return {
    ...analyzed,
    failure,
    textSearches: texts.length > 0 ? texts.map(({ search }) => search) : undefined,
    definition,
    columns,
    schema: { ...schema, isIncomplete: failure !== undefined },
    portableSchema: portableSchema(analyzed.spec, library, surroundings),
  };
}

/** The design of a table that is to be opened, which needs its disks. */
export async function placedDesignOf(
  definition: CreateTable,
  context: TableContext,
  known?: readonly TableColumn[],
): Promise<Design> {
  return {
    ...(await designOf(definition, context, known)),
    policy: await policyOf(definition, context.services.storage),
  };
}
