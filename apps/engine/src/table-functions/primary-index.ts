import { MergeTreeError, notSupported } from '@mt/bytes';
import type { Block } from '@mt/columns';
import { blocksRelation } from '@mt/query';
import { formatExpression } from '@mt/sql';
import { blockOfCells, fieldsOf } from '../statements/output.js';
import { textOf } from '../tables/engine-clause.js';
import { MergeTreeTable } from '../tables/merge-tree/table.js';
import { checkArgumentCount, type TableFunction } from './table-function.js';

const MARK_FIELDS = fieldsOf({ part_name: 'String', mark_number: 'UInt64', rows_in_granule: 'UInt64' });

/** `mergeTreeIndex(database, table)`: the primary key at each mark of each part. */
export const mergeTreeIndex: TableFunction = async ({ call, context }) => {
  checkArgumentCount(call, 2, 4);
  if (call.args.length > 2) throw notSupported(`${formatExpression(call.args[2])} in mergeTreeIndex`);
  const name = { database: await textOf(call.args[0], context), name: await textOf(call.args[1], context) };
  const table = await context.openTable(name);
  if (!(table instanceof MergeTreeTable))
    throw new MergeTreeError('BAD_ARGUMENTS', `${name.name} is not a MergeTree table`);
  const snapshot = await table.storage.snapshot();
  const parts = await snapshot.indexes().finally(snapshot.release);
  const { sortingKey } = snapshot.schema;
  const keys = sortingKey?.fields.slice(0, sortingKey.primaryKeyLength) ?? [];
  const fields = [...MARK_FIELDS, ...keys.map(({ name: key, type }) => ({ name: key, type }))];
  function* blocks(): Generator<Block> {
    for (const { name: part, granules, index } of parts) {
      const { count, starts, hasFinalMark } = granules;
      const marks = Array.from({ length: count + Number(hasFinalMark) }, (_, mark) => [
        part,
        mark,
        mark < count ? starts[mark + 1] - starts[mark] : 0,
      ]);
      if (marks.length > 0)
        yield {
          rowCount: marks.length,
          fields,
          columns: [...blockOfCells(MARK_FIELDS, marks).columns, ...index.toColumns()],
        };
    }
  }
  return { kind: 'relation', relation: blocksRelation(fields, blocks) };
};
