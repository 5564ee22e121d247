// Tables that ClickHouse has written and altered, and ours as ClickHouse sees them.
import { relative } from 'node:path';
import { encodeUtf8 } from '@mt/bytes';
import { arrayType, parseType, types } from '@mt/columns';
import { where } from '@mt/index';
import { localDisk } from '@mt/storage/node';
import { CommitLog, columnsExpression, Table } from '@mt/table';
import { openClickHouse, removeTemporaryFolders } from '@mt/testing';
import { afterAll, expect, test } from 'vitest';
import {
  blockOf,
  DEFINITION,
  day,
  event,
  events,
  eventsSchema,
  expression,
  id,
  idsIn,
  namesIn,
  note,
  partNames,
  scan,
  tags,
} from './events.js';

const clickhouse = openClickHouse();
const { root } = localDisk(clickhouse.directory);
afterAll(() => {
  clickhouse.close();
  removeTemporaryFolders();
});

const FILL = `INSERT INTO $ SELECT number, number % 14, concat('n', toString(number)), arraySlice(['a', 'b'], number % 3 + 1) FROM numbers(40)`;
const FILLED = events(0, 40, (number) => number % 14);
const unfinished = (command) => [
  'SYSTEM STOP MERGES $',
  `ALTER TABLE $ ${command} SETTINGS mutations_sync = 0, alter_sync = 0`,
];
const byId = (rows) => rows.toSorted((left, right) => left.id - right.id);
let tablesMade = 0;

/** Has ClickHouse run some statements on a new table and let go of it, and opens that. */
async function after(statements, schema = eventsSchema(), settings = '') {
  const name = `t${++tablesMade}`;
  const run = (sql) => clickhouse.text(sql.replaceAll('$', name));
  await run(`CREATE TABLE $ ${DEFINITION} SETTINGS index_granularity = 4${settings}`);
  for (const sql of statements) await run(sql);
  const path = relative(clickhouse.directory, await run(`SELECT data_paths[1] FROM system.tables WHERE name = '$'`));
  await run('DETACH TABLE $ SYNC');
  return { run, path, table: await Table.open({ log: await CommitLog.open(root), path, schema }) };
}

test.each([0, 1e9])(
  'ClickHouse reads, prunes and checks what we add and merge (wide from %i bytes)',
  async (wideFrom) => {
    const { table, run } = await after([FILL], eventsSchema({ min_bytes_for_wide_part: wideFrom }));
    await table.insert([blockOf(events(40, 60, (number) => number % 21))]);
    await table.optimize({ partitionId: '0' });
    const names = await partNames(table);
    const ours = byId(await scan(table));
    await table.close();

    await run('ATTACH TABLE $');
    expect(await run(`SELECT name FROM system.parts WHERE table = '$' ORDER BY name`)).toBe(names.join('\n'));
    expect(
      (await clickhouse.text(`SELECT * FROM t${tablesMade} ORDER BY id`, 'JSONEachRow'))
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toEqual(ours);
    expect(
      await run(`SELECT id FROM $ WHERE note = 'n43' AND day = 1 SETTINGS force_data_skipping_indices = 'notes'`),
    ).toBe('43');
    expect(await run('CHECK TABLE $ SETTINGS check_query_single_value_result = 1')).toBe('1');
  },
);

test('covered parts are passed over, and cleared away by the first write', async () => {
  const { table, path } = await after([FILL, 'OPTIMIZE TABLE $ FINAL']);
  expect(byId(await scan(table))).toEqual(FILLED);
  expect(await namesIn(root, path)).toContain('0_1_1_0');
  await table.insert([blockOf([event(40)])]);
  await table.close();
  expect(await namesIn(root, path)).toEqual(['0_1_1_1', '0_3_3_0', '1_2_2_1', 'detached', 'format_version.txt']);
});

test('deleted rows stay deleted, through a merge too', async () => {
  const { table, run } = await after([FILL, 'DELETE FROM $ WHERE id % 3 = 0 OR day >= 7']);
  const left = FILLED.filter((row) => row.id % 3 !== 0 && row.day < 7);
  expect(byId(await scan(table))).toEqual(left);
  await table.insert([blockOf([event(40)])]);
  await table.optimize({ final: true });
  expect(byId(await scan(table))).toEqual([...left, event(40)]);
  expect(await partNames(table)).toContain('0_1_4_1_3');
  await table.close();
  await run('ATTACH TABLE $');
  expect(await run('SELECT count() FROM $')).toBe(`${left.length + 1}`);
  expect(await run('CHECK TABLE $ SETTINGS check_query_single_value_result = 1')).toBe('1');
});

test('a column that a part lacks is its default, at the lengths of its Nested siblings', async () => {
  const added = [
    { name: 'twice', type: types.UInt64, default: expression(id, id, (value) => value * 2) },
    { name: 'n.a', type: arrayType(types.UInt8) },
    { name: 'n.b', type: arrayType(types.String) },
    { name: 'pair', type: parseType('Tuple(x Nullable(Int8), y Array(String))') },
  ];
  const statements = ['ALTER TABLE $ ADD COLUMN `n.a` Array(UInt8)', `INSERT INTO $ VALUES (4, 0, '', [], [7, 8])`];
  const { table } = await after(statements, { ...eventsSchema(), columns: [id, day, note, tags, ...added] });
  expect(await scan(table, where.always, ['twice', 'n.b', 'n.b.size0', 'pair.x.null', 'pair.y'])).toEqual([
    { twice: 8n, 'n.b': ['', ''], 'n.b.size0': 2n, 'pair.x.null': 1, 'pair.y': [] },
  ]);
});

test('a column of another type is cast, and its old index is not trusted', async () => {
  const padded = { name: 'note', type: parseType('FixedString(4)') };
  const schema = eventsSchema();
  const skipIndexes = [{ ...schema.skipIndexes[0], expression: columnsExpression([padded]) }];
  const { table } = await after([FILL, ...unfinished('MODIFY COLUMN note FixedString(4)')], {
    ...schema,
    columns: [id, day, padded, tags],
    skipIndexes,
  });
  expect(await scan(table, where.equals(padded, encodeUtf8('n7\0\0')), ['note'])).toContainEqual({ note: 'n7\0\0' });
  await expect(table.optimize({ final: true })).rejects.toThrow('mutation_3.txt');
});

test('an unfinished rename is seen at once', async () => {
  const renamed = { ...tags, name: 'my tags' };
  const { table } = await after([FILL, ...unfinished('RENAME COLUMN tags TO `my tags`')], {
    ...eventsSchema(),
    columns: [id, day, note, renamed],
  });
  expect(byId(await scan(table))).toEqual(FILLED.map(({ tags, ...row }) => ({ ...row, 'my tags': tags })));
});

test('an unfinished update is not seen, and new parts are numbered above it', async () => {
  const { table } = await after([FILL, ...unfinished(`UPDATE note = 'DROP COLUMN id' WHERE 1`)]);
  expect(byId(await scan(table))).toEqual(FILLED);
  await table.insert([blockOf([event(40)])]);
  expect(await partNames(table)).toEqual(['0_1_1_0', '0_4_4_0', '1_2_2_0']);
});

test('patch parts are applied in order, when reading and by a merge', async () => {
  const statements = [
    FILL,
    'SYSTEM STOP MERGES $',
    `UPDATE $ SET note = 'first' WHERE day IN (1, 2)`,
    `UPDATE $ SET note = 'second' WHERE day = 2`,
    `DELETE FROM $ WHERE day = 3 SETTINGS lightweight_delete_mode = 'lightweight_update_force'`,
  ];
  const settings = ', enable_block_number_column = 1, enable_block_offset_column = 1';
  const { table, path } = await after(statements, eventsSchema(), settings);
  const expected = FILLED.filter((row) => row.day !== 3).map((row) => ({
    ...row,
    note: { 1: 'first', 2: 'second' }[row.day] ?? row.note,
  }));
  expect(byId(await scan(table))).toEqual(expected);
  expect(await idsIn(table, where.equals(note, encodeUtf8('second')))).toEqual(expect.arrayContaining([2]));
  await table.optimize({ final: true });
  expect(byId(await scan(table))).toEqual(expected);
  expect((await root.list(path)).filter(({ name }) => name.startsWith('patch-'))).toEqual([]);
});

test('a table of the old syntax is pruned by its names, and not written by a schema of the new', async () => {
  await clickhouse.text('SET allow_deprecated_syntax_for_merge_tree = 1');
  await clickhouse.text('CREATE TABLE old (date Date, id UInt32) ENGINE = MergeTree(date, id, 8192)');
  await clickhouse.text(`INSERT INTO old VALUES ('1970-01-03', 1), ('1970-01-05', 2), ('1970-02-02', 3)`);
  const path = relative(
    clickhouse.directory,
    await clickhouse.text(`SELECT data_paths[1] FROM system.tables WHERE name = 'old'`),
  );
  const date = { name: 'date', type: types.Date };
  const month = { name: 'toYYYYMM(date)', type: types.UInt32 };
  const partitionKey = expression(date, month, (days) => (days < 31 ? 197001 : 197002));
  const schema = { columns: [date, id], partitionKey, sortingKey: columnsExpression([id]) };
  const table = await Table.open({ log: await CommitLog.open(root), path, schema });
  expect(await idsIn(table, where.greater(date, 4))).toEqual([3]);
  expect(await idsIn(table, where.equals(month, 197001))).toEqual([1, 2]);
  expect((await table.check()).flatMap(({ problems }) => problems)).toEqual([]);
  await expect(table.truncate()).rejects.toThrow('old engine syntax');
});
