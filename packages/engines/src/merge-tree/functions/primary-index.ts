import { notSupported } from '@mt/bytes';
import type { Block } from '@mt/columns';
import { blockOfCells, checkArgumentCount, fieldsOf, type TableFunctionCall, textOf } from '@mt/database';
import { blocksRelation, type TableSource } from '@mt/query';
import { formatExpression } from '@mt/sql';
import { storedTableOf } from '../stored/stored-table.js';

const MARK_FIELDS = fieldsOf({ part_name: 'String', mark_number: 'UInt64', rows_in_granule: 'UInt64' });

/** `mergeTreeIndex(database, table)`: the primary key at each mark of each part. */
export async function mergeTreeIndex({ call, context }: TableFunctionCall): Promise<TableSource> {
  checkArgumentCount(call, 2, 4);
  if (call.args.length > 2) throw notSupported(`${formatExpression(call.args[2])} in mergeTreeIndex`);
  const name = { database: await textOf(call.args[0], context), name: await textOf(call.args[1], context) };
  const table = await storedTableOf(name, context);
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
}
