import { concatBytes, decodeUtf8, encodeUtf8, MergeTreeError, notSupported } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { ByteSource, InputBlock } from '@mt/formats';
import { planQuery } from '@mt/query';
import type { Insert, InsertSource, Expression as Syntax, TableName } from '@mt/sql';
import { blocksFromFile, blocksFromFormat } from '../insert/from-format.js';
import { blocksFromQuery } from '../insert/from-query.js';
import { blocksFromValues } from '../insert/from-values.js';
import { insertBlocks } from '../insert/insert.js';
import { insertedFields, openTarget } from '../insert/target.js';
import type { StatementContext } from '../statement-context.js';
import { selectAllFrom } from '../tables/stored-query.js';
import { contextOfQuery } from './select.js';

/** A matcher picks from the columns that `*` stands for, as it would in a SELECT. */
async function listedNames(node: Syntax, table: TableName, context: StatementContext): Promise<string[]> {
  if (node.kind === 'identifier') return [node.parts.join('.')];
  if (node.kind !== 'matcher' || node.transformers.some(({ kind }) => kind !== 'except'))
    throw notSupported('This form of the column list of INSERT');
  const { outputs } = await planQuery({ ...selectAllFrom({ kind: 'table', table }), columns: [node] }, context);
  return outputs.map(({ name }) => name);
}

async function textOf(source: ByteSource): Promise<string> {
  if (source.kind === 'file') throw notSupported('Reading the format Values from a file');
  const chunks: Uint8Array[] = [];
  for await (const chunk of source.chunks) chunks.push(chunk);
  return decodeUtf8(concatBytes(chunks));
}

async function blocksOf(
  source: InsertSource,
  fields: readonly Field[],
  context: StatementContext,
): Promise<AsyncIterable<InputBlock>> {
  if (source.kind === 'query') return blocksFromQuery(await planQuery(source.query, context), fields, context);
  if (source.kind === 'file') {
    if (source.compression !== undefined) throw notSupported('COMPRESSION');
    return blocksFromFile(source.path, source.format, fields, context);
  }
  const isValues = source.format.toLowerCase() === 'values';
  const isInline = source.data.trim() !== '';
  if (isValues && isInline) return blocksFromValues(source.data, fields, context);
  const bytes: ByteSource | undefined = isInline
    ? { kind: 'stream', name: 'the statement', chunks: [encodeUtf8(source.data)] }
    : context.run.input;
  if (!bytes) throw new MergeTreeError('NO_DATA_TO_INSERT', 'The INSERT has no rows');
  return isValues
    ? blocksFromValues(await textOf(bytes), fields, context)
    : blocksFromFormat(bytes, source.format, fields, context);
}

export async function insert({ target, columns, source }: Insert, outer: StatementContext): Promise<undefined> {
  if (target.kind === 'function') throw notSupported('INSERT INTO FUNCTION');
  const context = source.kind === 'query' ? contextOfQuery(source.query, outer) : outer;
  const table = await openTarget(await context.entry(target.table), context);
  const names = columns && (await Promise.all(columns.map((node) => listedNames(node, target.table, context)))).flat();
  const fields = insertedFields(table.columns, names, context.settings.insert_allow_materialized_columns);
  await insertBlocks(table, await blocksOf(source, fields, context), context);
  return undefined;
}
