import { concatBytes, decodeUtf8, encodeUtf8, MergeTreeError, notSupported } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { ByteSource, InputBlock } from '@mt/formats';
import { planQuery } from '@mt/query';
import type { Insert, InsertSource, Expression as Syntax } from '@mt/sql';
import { blocksFromFile, blocksFromFormat } from '../insert/from-format.js';
import { blocksFromQuery } from '../insert/from-query.js';
import { blocksFromValues } from '../insert/from-values.js';
import { insertBlocks, insertedFields } from '../insert/insert.js';
import type { StatementContext } from '../statement-context.js';
import type { TableColumn } from '../tables/columns.js';
import { contextOfQuery } from './select.js';

function listedNames(node: Syntax, columns: readonly TableColumn[]): string[] {
  if (node.kind === 'identifier') return [node.parts.join('.')];
  if (
    node.kind !== 'matcher' ||
    node.pattern !== undefined ||
    node.columns ||
    node.transformers.some(({ kind }) => kind !== 'except')
  ) {
    throw notSupported('This form of the column list of INSERT');
  }
  const excepted = node.transformers.flatMap((transformer) => (transformer.kind === 'except' ? transformer.names : []));
  return insertedFields(columns)
    .map(({ name }) => name)
    .filter((name) => !excepted.includes(name));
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
  const table = await context.openTable(target.table);
  const fields = insertedFields(
    table.columns,
    columns?.flatMap((node) => listedNames(node, table.columns)),
  );
  await insertBlocks(table, await blocksOf(source, fields, context), context);
  return undefined;
}
