import { type MergeTreeError, notSupported } from '@mt/bytes';
import { type CreateTable, call, literal } from '@mt/sql';
import { Table, type TableSchema } from '@mt/table';
import { analyzeColumns } from '../columns.js';
import type { TableEngine } from '../table-engine.js';
import { buildSchema, portableSchema } from './schema.js';
import { analyzeTable } from './spec.js';
import { MergeTreeTable } from './table.js';
import { refuseUnsupportedClauses, validateTable } from './validate.js';

/** What a table that ClickHouse made may have that our writes would not keep up. */
function writeRefusal({ storage, columns, indexes }: CreateTable, schema: TableSchema): MergeTreeError | undefined {
  const lacking = indexes.find(({ name }) => !schema.skipIndexes?.some((index) => index.name === name));
  if (lacking) return notSupported(`Writing to a table with an index of the type ${lacking.type.name}`);
  return storage.ttl.length > 0 || columns.some(({ ttl }) => ttl)
    ? notSupported('Writing to a table with a TTL')
    : undefined;
}

export const mergeTreeEngine: TableEngine = {
  matches: (name) => name.endsWith('MergeTree'),

  async prepare(definition, context) {
    refuseUnsupportedClauses(definition);
    const { spec, failure } = await analyzeTable(
      definition,
      await analyzeColumns(definition.columns, context),
      context,
    );
    if (failure) throw failure;
    validateTable(definition, spec);
    const {
      engine = call('MergeTree'),
      primaryKey,
      orderBy = primaryKey && { expression: primaryKey },
      settings,
    } = definition.storage;
    const granularity =
      'index_granularity' in spec.settings ? [] : [{ name: 'index_granularity', value: literal(8192n) }];
    return {
      ...definition,
      storage: { ...definition.storage, engine, orderBy, settings: [...settings, ...granularity] },
    };
  },

  async open({ name, definition, dataPath, context }) {
    const { log, library, executor, now, onBackgroundError } = context.instance;
    const columns = await analyzeColumns(definition.columns, context);
    const { spec, failure } = await analyzeTable(definition as CreateTable, columns, context);
    const schema = buildSchema(spec, library);
    const table = await Table.open({
      log,
      path: dataPath,
      schema,
      portableSchema: portableSchema(spec, library),
      executor,
      now,
      onBackgroundError,
    });
    return new MergeTreeTable(name, columns, table, failure ?? writeRefusal(definition as CreateTable, schema));
  },
};
