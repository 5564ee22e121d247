import { blockFromObjects, blockToObjects, parseType } from '@mt/columns';
import { reducingEngine } from '@mt/merge';
import { memoryDisk } from '@mt/storage';
import { CommitLog, columnsExpression, Table } from '@mt/table';
import { expect, test } from 'vitest';

const columns = Object.entries({ id: 'UInt8', total: 'UInt32', tags: 'Array(String)' }).map(([name, type]) => ({
  name,
  type: parseType(type),
}));

async function tableWith(reducers) {
  const schema = { columns, sortingKey: columnsExpression([columns[0]]), engine: reducingEngine(reducers) };
  const table = await Table.open({ log: await CommitLog.open(memoryDisk().root), path: 't', schema });
  for (const total of [2, 3]) await table.insert([blockFromObjects(columns, [{ id: 1, total, tags: ['a', 'b'] }])]);
  return table;
}

async function rowsOf(table, options) {
  const blocks = [];
  for await (const block of table.read(undefined, options)) blocks.push(block);
  return blocks.flatMap((block) => blockToObjects(block));
}

const SUM = { total: (older, newer) => older + newer };

test('read gives blocks that last, of columns, subcolumns and virtual columns', async () => {
  const table = await tableWith(SUM);
  expect(await rowsOf(table, { columns: ['tags.size0', '_part'] })).toEqual([
    { 'tags.size0': 2n, _part: 'all_1_1_1' },
    { 'tags.size0': 2n, _part: 'all_2_2_1' },
  ]);
  expect(await rowsOf(table, { final: 'table' })).toEqual([{ id: 1, total: 5, tags: ['a', 'b'] }]);
  await expect(rowsOf(table, { columns: ['totl'] })).rejects.toThrow('The table has no column totl');
  await table.close();
});

test('a read that is left early lets go of its parts', async () => {
  const table = await tableWith(SUM);
  for await (const _ of table.read()) break;
  await table.optimize({ final: true });
  await table.idle();
  expect(await table.parts()).toHaveLength(1);
  await table.close();
});

test('a reducer for a column that the table lacks is refused', async () => {
  await expect(tableWith({ totl: Math.max })).rejects.toThrow('totl');
});
