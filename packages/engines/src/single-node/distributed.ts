// A cluster of one shard, which is this machine: a Distributed table reads and writes its local table.
import { MergeTreeError } from '@mt/bytes';
import { type Block, types } from '@mt/columns';
import {
  checkArgumentCount,
  displayName,
  type EngineMethods,
  engineCall,
  isStored,
  needsSingleNode,
  type QualifiedName,
  relationColumns,
  selectAllFrom,
  splitName,
  type TableColumn,
  type TableContext,
  type TableFunctionMethods,
  textOf,
  withEngineArguments,
} from '@mt/database';
import { constant, type RelationColumn, type TableSource } from '@mt/query';
import { type Expression, literal } from '@mt/sql';
import type { Change } from '@mt/table';
import { converterTo } from '../shared/onward.js';

const SHARD_NUMBER: RelationColumn = {
  name: '_shard_num',
  type: types.UInt32,
  isHidden: true,
  alias: constant(1, types.UInt32),
};

/** `(cluster, database, table, …)` */
async function localTableOf(args: readonly Expression[], context: TableContext): Promise<QualifiedName> {
  if (!context.services.singleNode) throw needsSingleNode('The engine Distributed');
  return { database: (await textOf(args[1], context)) || context.database, name: await textOf(args[2], context) };
}

/** Where the columns agree it is the very relation of the local table, with its order, projections and indexes. */
function underColumns(columns: readonly RelationColumn[], local: TableSource): TableSource {
  const all = local.kind === 'relation' ? local.relation.columns : [];
  const shown = columns.flatMap(({ name, type, isHidden }) =>
    all
      .filter((column) => column.name === name && column.type.name === type.name)
      .map((column) => ({ ...column, isHidden })),
  );
  if (local.kind !== 'relation' || shown.length < columns.length)
    return { kind: 'union', columns: [...columns, SHARD_NUMBER], members: [{ source: local }] };
  const hidden = all.filter(({ name }) => !shown.some((column) => column.name === name));
  return {
    kind: 'relation',
    relation: {
      ...local.relation,
      columns: [...shown, ...hidden.map((column) => ({ ...column, isHidden: true })), SHARD_NUMBER],
    },
  };
}

/** The local table computes its own MATERIALIZED columns. */
async function stageInLocal(
  columns: readonly TableColumn[],
  local: QualifiedName,
  blocks: AsyncIterable<Block>,
  context: TableContext,
): Promise<Change[]> {
  const own = columns.filter(isStored);
  const target = (await context.withAllRights().tables.open(local)).columns.filter(isStored);
  const sent = own.filter(({ kind }) => kind !== 'materialized').map(({ name }) => name);
  const missing = sent.find((name) => !target.some((column) => column.name === name));
  if (missing)
    throw new MergeTreeError(
      'NO_SUCH_COLUMN_IN_TABLE',
      `The local table ${displayName(local)} has no column ${missing} to store`,
    );
  const fields = target.filter(({ name, kind }) => kind !== 'materialized' && sent.includes(name));
  const convert = converterTo(fields, own, (name) => name, context);
  async function* converted(): AsyncGenerator<Block> {
    for await (const block of blocks) yield convert(block);
  }
  return context.tables.stageInsert(local, converted());
}

export const distributedEngine: EngineMethods = {
  async inferColumns(definition, context) {
    const local = await localTableOf(engineCall(definition).args, context);
    return (await context.tables.open(local)).columns.filter(isStored);
  },
  async prepare(definition, context) {
    const { args } = engineCall(definition);
    const { database, name } = await localTableOf(args, context);
    const names = [await textOf(args[0], context), database, name];
    return withEngineArguments(definition, [...names.map((text) => literal(text)), ...args.slice(3)]);
  },
  async open({ name, columns, args, context }) {
    const local = await localTableOf(args, context);
    return {
      columns,
      isFacade: true,
      source: async (outer) => underColumns(relationColumns(columns), await outer.through(name).table(local)),
      stageInsert: (blocks, outer) => stageInLocal(columns, local, blocks, outer.through(name)),
      // As in ClickHouse, it drops only the rows that wait to be sent.
      async truncate() {},
    };
  },
};

/** `cluster(name, database.table)`, `cluster(name, database, table)` or `cluster(name, function(…))`, and then a sharding key or none. */
export const clusterFunction: TableFunctionMethods = {
  async source({ call, context }) {
    if (!context.services.singleNode) throw needsSingleNode(`The table function ${call.name}`);
    checkArgumentCount(call, 0, 4);
    const [, first, second] = call.args;
    if (first?.kind === 'call' && first.name !== 'currentDatabase')
      return { kind: 'view', query: selectAllFrom({ kind: 'function', call: first }), context };
    const text = first ? await textOf(first, context) : 'system.one';
    const isWhole = !second || text.includes('.');
    const local = await context.table(
      isWhole ? splitName(text) : { database: text || context.database, name: await textOf(second, context) },
    );
    return local.kind === 'relation' ? underColumns(local.relation.columns, local) : local;
  },
};
