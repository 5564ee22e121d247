import { encodeKeepingBytes, MergeTreeError, notSupported } from '@mt/bytes';
import type { Field } from '@mt/columns';
import { withOutlet } from '@mt/columns/internal';
import type { ByteSource, InputBlock } from '@mt/formats';
import { planQuery, resultFields } from '@mt/query';
import {
  type Call,
  formatExpression,
  type Insert,
  type InsertSource,
  literal,
  type Expression as Syntax,
  type TableName,
} from '@mt/sql';
import { planInSnapshot } from '../context/plan-in-snapshot.js';
import type { StatementContext } from '../context/statement-context.js';
import { blocksFromFiles } from '../files/from-files.js';
import { blocksFromClient } from '../input/from-client.js';
import { blocksFromFormat } from '../input/from-format.js';
import { blocksFromQuery } from '../input/from-query.js';
import { blocksFromValues } from '../input/from-values.js';
import { insertBlocks } from '../insert/insert.js';
import { functionSink } from '../insert/into-function.js';

import { openGivenTarget } from '../insert/target.js';
import type { TableColumn } from '../interfaces/column.js';
import { guardPath } from '../resolve/guard.js';

import { selectAllFrom } from '../syntax/stored-query.js';
import { contextOfQuery, withLimitSettings } from './select.js';

/** A matcher picks from the columns that `*` stands for, as it would in a SELECT. */
async function listedNames(node: Syntax, table: TableName, context: StatementContext): Promise<string[]> {
  if (node.kind === 'identifier') return [node.parts.join('.')];
  if (node.kind !== 'matcher' || node.transformers.some(({ kind }) => kind !== 'except'))
    throw notSupported('This form of the column list of INSERT');
  const { outputs } = await planQuery({ ...selectAllFrom({ kind: 'table', table }), columns: [node] }, context);
  return outputs.map(({ name }) => name);
}

async function blocksOf(
  source: InsertSource,
  fields: readonly Field[],
  context: StatementContext,
  columns: readonly TableColumn[] = [],
): Promise<AsyncIterable<InputBlock>> {
  if (source.kind === 'query')
    return blocksFromQuery(await planInSnapshot(withLimitSettings(source.query, context), context), fields, context);
  const { client } = context.run;
  if (client && (source.kind === 'file' || source.data.trim() === ''))
    return blocksFromClient(client, fields, columns, context);
  if (source.kind === 'file') guardPath(source.path, 'READ', context);
  if (source.kind === 'file') return blocksFromFiles(source, fields, context);
  const isValues = source.format.toLowerCase() === 'values';
  const isInline = source.data.trim() !== '';
  if (isValues && isInline) return blocksFromValues(source.data, fields, context);
  const bytes: ByteSource | undefined = isInline
    ? { kind: 'stream', name: 'the statement', chunks: [encodeKeepingBytes(source.data)] }
    : context.run.input;
  if (!bytes) throw new MergeTreeError('NO_DATA_TO_INSERT', 'The INSERT has no rows');
  return blocksFromFormat(bytes, source.format, fields, context);
}

async function insertIntoFunction(
  call: Call,
  { columns, source }: Insert,
  context: StatementContext,
): Promise<undefined> {
  const target = await functionSink(call, context);
  const query =
    source.kind === 'query' ? await planInSnapshot(withLimitSettings(source.query, context), context) : undefined;
  const all = target.structure ?? (query && !columns ? resultFields(query) : await target.infer());
  if (!all) throw new MergeTreeError('CANNOT_EXTRACT_TABLE_STRUCTURE', `${call.name}() needs its columns to be listed`);
  const fields =
    columns?.map((node) => {
      const field = all.find(({ name }) => node.kind === 'identifier' && name === node.parts.join('.'));
      if (field) return field;
      throw new MergeTreeError(
        'NO_SUCH_COLUMN_IN_TABLE',
        `There is no column ${formatExpression(node)} to insert into`,
      );
    }) ?? all;
  // Rows that still lack some columns cannot be encoded where they are made.
  const outlet = query && !columns ? {} : undefined;
  const blocks = query ? blocksFromQuery(query, fields, context, outlet) : await blocksOf(source, fields, context);
  await target.write(all, withOutlet(blocks, outlet));
  return undefined;
}

/** A query that may give other rows when it is run again is no retry, so only a token can make it a repeat. */
function isDeduplicated({ source }: Insert, { settings }: StatementContext): boolean {
  const isOn = settings.insert_deduplicate && settings.deduplicate_insert !== 'disable';
  if (source.kind !== 'query') return isOn;
  const { deduplicate_insert_select: mode, insert_deduplication_token: token } = settings;
  const [order] = source.query.kind === 'select' ? source.query.orderBy : [];
  const isOrderedByAll = order?.expression.kind === 'identifier' && /^all$/i.test(order.expression.parts.join('.'));
  const isStable = token !== '' || isOrderedByAll;
  if (mode === 'force_enable' && !isStable)
    throw new MergeTreeError(
      'DEDUPLICATION_IS_NOT_POSSIBLE',
      'To tell a repeat, INSERT … SELECT needs ORDER BY ALL or an insert_deduplication_token',
    );
  return (
    mode === 'force_enable' || (isOn && mode !== 'disable' && (isStable || mode === 'enable_even_for_bad_queries'))
  );
}

function contextOfInsert(statement: Insert, outer: StatementContext): StatementContext {
  const { source, settings } = statement;
  // The INSERT's own SETTINGS win over those of its SELECT.
  const context = source.kind === 'query' ? contextOfQuery(source.query, outer).withSettings(settings) : outer;
  const deduplicates = isDeduplicated(statement, context);
  if (deduplicates === context.settings.insert_deduplicate) return context;
  return context.withSettings([{ name: 'insert_deduplicate', value: literal(deduplicates) }]);
}

export async function insert(statement: Insert, outer: StatementContext): Promise<undefined> {
  const { target, columns, source } = statement;
  const context = contextOfInsert(statement, outer);
  context.run.monitor?.limitTime(context.settings.max_execution_time);
  if (target.kind === 'function') return insertIntoFunction(target.call, statement, context);
  const listNames = async (): Promise<string[] | undefined> =>
    columns &&
    (await Promise.all(columns.map((node) => listedNames(node, target.table, context.withAllRights())))).flat();
  const { target: table, fields } = await openGivenTarget(target.table, listNames, context);
  await insertBlocks(table, await blocksOf(source, fields, context, table.columns), context);
  return undefined;
}
