import { encodeUtf8, inlineExecutor, portable, revive } from '@mt/bytes';
import { columnValues, types } from '@mt/columns';
import { where } from '@mt/index';
import { Arena, heapUsage } from '@mt/kernels';
import { memoryDisk } from '@mt/storage';
import { CommitLog, columnsExpression, systemClock, Table } from '@mt/table';
import { scaledRuns } from '@mt/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  blockOf,
  day,
  event,
  events,
  eventsSchema,
  expression,
  id,
  idsIn,
  namesIn,
  note,
  openEvents,
  partNames,
  readPlan,
  scan,
  tags,
  week,
} from './events.js';

async function fresh(options) {
  const { root } = memoryDisk();
  return { root, table: await openEvents(root, options) };
}

describe('inserts', () => {
  test('are split by partition, sorted, and numbered in order', async () => {
    const { table } = await fresh();
    await table.insert([blockOf([event(3, 8), event(2, 1)]), blockOf([]), blockOf([event(1, 8), event(4, 0)])]);
    await table.insert([]);
    expect(await partNames(table)).toEqual(['0_2_2_0', '1_1_1_0']);
    expect(await scan(table)).toEqual([event(4, 0), event(2, 1), event(1, 8), event(3, 8)]);
  });

  test('fill and cast columns, which go by name', async () => {
    const withDefault = { ...note, default: expression(id, note, (value) => encodeUtf8(`#${value}`)) };
    const { table } = await fresh({ schema: { ...eventsSchema(), columns: [id, day, withDefault, tags] } });
    await table.insert([blockOf([{ day: 3, id: '12' }], [day, { name: 'id', type: types.String }])]);
    expect(await scan(table)).toEqual([{ id: 12, day: 3, note: '#12', tags: [] }]);
    const stranger = blockOf([{ other: 1 }], [{ name: 'other', type: types.UInt8 }]);
    await expect(table.insert([stranger])).rejects.toMatchObject({ name: 'NO_SUCH_COLUMN_IN_TABLE' });
  });

  test('that fail or are cancelled leave nothing', async () => {
    const { root, table } = await fresh();
    const usedBytes = heapUsage().usedBytes;
    async function* then(last) {
      yield blockOf(events(0, 30, (number) => number));
      yield blockOf(events(30, 30));
      await last();
    }
    await expect(
      table.insert(
        then(() => Promise.reject(new Error('bad row'))),
        { batchRows: 10 },
      ),
    ).rejects.toThrow('bad row');
    await expect(
      table.insert(
        then(() => {}),
        { maxPartitions: 4 },
      ),
    ).rejects.toMatchObject({ name: 'TOO_MANY_PARTS' });
    const abort = new AbortController();
    const stalled = then(() => new Promise(() => abort.abort()));
    await expect(table.insert(stalled, { batchRows: 10, signal: abort.signal })).rejects.toMatchObject({
      name: 'QUERY_WAS_CANCELLED',
    });
    expect(await namesIn(root)).toEqual([]);
    expect(heapUsage().usedBytes).toBe(usedBytes);
  });

  test('take their numbers when they commit, so a merge never spans one', async () => {
    const { root } = memoryDisk();
    const log = await CommitLog.open(root);
    const table = await Table.open({ log, path: 'db/events', schema: eventsSchema() });
    await table.insert([blockOf([event(1)])]);
    const slow = await table.stageInsert([blockOf([event(2)])]);
    await table.insert([blockOf([event(3)])]);
    await table.optimize();
    await log.commit([slow]);
    expect(await partNames(table)).toEqual(['0_1_2_1', '0_3_3_0']);
  });
});

describe('merges', () => {
  const insertEach = async (table, rows) => {
    for (const row of rows) await table.insert([blockOf([row])]);
  };

  test('leave four fresh parts alone, then run in the background', async () => {
    const { root, table } = await fresh();
    await insertEach(table, events(0, 4));
    await table.idle();
    expect(await partNames(table)).toHaveLength(4);
    await insertEach(table, events(4, 3));
    await table.idle();
    expect((await partNames(table)).length).toBeLessThan(4);
    expect(await namesIn(root)).toEqual(await partNames(table));
    expect(await scan(table)).toEqual(events(0, 7));
  });

  test('of old parts go by the clock that is passed in', async () => {
    let now = 0;
    const { table } = await fresh({ clock: { ...systemClock, now: () => now } });
    await insertEach(table, events(0, 3));
    now += 2 * 3600_000;
    await table.startBackgroundWork();
    await table.idle();
    expect(await partNames(table)).toEqual(['0_1_3_1']);
  });

  test('can be stopped, and closing finishes those of a crowded partition', async () => {
    const { root, table } = await fresh();
    await table.stopMerges();
    await insertEach(table, [...events(0, 60), ...events(60, 8, () => 7)]);
    await expect(table.optimize()).rejects.toMatchObject({ name: 'ABORTED' });
    expect(await partNames(table)).toHaveLength(68);
    table.startMerges();
    await table.close();
    const names = await namesIn(root);
    expect(names.filter((name) => name.startsWith('0_')).length).toBeLessThanOrEqual(50);
    expect(names.filter((name) => !/^\d/.test(name))).toEqual([]);
    expect(await idsIn(await openEvents(root))).toHaveLength(68);
  });

  test('on request', async () => {
    const { table } = await fresh();
    await insertEach(table, [event(1, 0), event(2, 7), event(3, 7), event(4, 14), event(5, 14), event(6, 14)]);
    await table.optimize();
    expect(await partNames(table)).toEqual(['0_1_1_0', '1_2_2_0', '1_3_3_0', '2_4_6_1']);
    expect(await table.optimize({ partitionId: '0' })).toBe(false);
    await table.optimize({ final: true, skipMergedPartitions: true });
    expect(await partNames(table)).toEqual(['0_1_1_1', '1_2_3_1', '2_4_6_1']);
    await table.optimize({ final: true, partitionId: '2' });
    expect(await partNames(table)).toEqual(['0_1_1_1', '1_2_3_1', '2_4_6_2']);
  });

  test('of more parts than can be open at once take several passes', async () => {
    const { table } = await fresh({ schema: eventsSchema({ max_bytes_to_merge_at_max_space_in_pool: 0 }) });
    await table.insert(
      events(0, 130).map((row) => blockOf([row])),
      { batchRows: 1 },
    );
    await table.optimize({ final: true });
    expect(await partNames(table)).toEqual(['0_1_130_2']);
  });

  test('follow a computed, descending key, and keep equal keys in the order of their inserts', async () => {
    const sortingKey = {
      ...expression(id, { name: 'id % 3', type: types.UInt8 }, (value) => value % 3),
      descending: [true],
    };
    const { table } = await fresh({ schema: { columns: [id], sortingKey, settings: { index_granularity: 2 } } });
    for (const from of [6, 0]) await table.insert([blockOf(events(from, 6), [id])]);
    await table.optimize();
    expect((await scan(table)).map((row) => row.id)).toEqual([8, 11, 2, 5, 7, 10, 1, 4, 6, 9, 0, 3]);
    expect(await idsIn(table, where.less(sortingKey.fields[0], 1))).toEqual([0, 1, 3, 4, 6, 9]);
    expect(await table.check()).toEqual([{ name: 'all_1_2_1', problems: [] }]);
  });
});

describe('a snapshot', () => {
  test.each(['optimize', 'truncate'])('keeps its parts through %s', async (action) => {
    const { root, table } = await fresh();
    for (const from of [0, 5]) await table.insert([blockOf(events(from, 5))]);
    const snapshot = await table.snapshot();
    await table[action]();
    await table.insert([blockOf([event(99)])]);
    expect(await readPlan(await snapshot.plan(), table.schema)).toEqual(events(0, 10));
    expect(await idsIn(await openEvents(root, {}, { readonly: true }))).toEqual(await idsIn(table));
    snapshot.release();
    await table.idle();
    expect(await namesIn(root)).toEqual(action === 'optimize' ? ['0_1_2_1', '0_3_3_0'] : ['0_3_3_0']);
    expect(await namesIn(root, '')).toEqual(['db']);
  });

  test('reports what each index leaves', async () => {
    const { table } = await fresh();
    await table.insert([blockOf(events(0, 336, (number) => Math.floor(number / 16)))]);
    const snapshot = await table.snapshot();
    const condition = where.and(
      where.between(day, 8, 15),
      where.equals(week, 1),
      where.equals(note, encodeUtf8('n170')),
    );
    const plan = await snapshot.plan(condition);
    expect(plan.total).toEqual({ parts: 3, granules: 84, rows: 336 });
    expect(plan.steps.map(({ type, after }) => [type, after.parts, after.granules])).toEqual([
      ['MinMax', 1, 28],
      ['Partition', 1, 28],
      ['PrimaryKey', 1, 25],
      ['Skip', 1, 2],
    ]);
    expect((await snapshot.plan(condition)).splits).toEqual(plan.splits);
    expect((await snapshot.plan(condition, { ignoredSkipIndexes: ['notes'] })).selected.granules).toBe(25);
    expect((await snapshot.plan(where.unknown)).steps.map(({ isUsed }) => isUsed)).toEqual([false, false, false]);
    expect((await snapshot.plan(where.never)).splits).toEqual([]);
    expect(
      (await snapshot.plan(where.always, { splitRows: 50 })).splits.map(({ rowCount }) => rowCount).slice(0, 3),
    ).toEqual([52, 52, 8]);
  });

  test('reads chosen rows, subcolumns and virtual columns', async () => {
    const { table } = await fresh();
    await table.insert([blockOf(events(0, 20))]);
    const plan = await (await table.snapshot()).plan();
    const reader = plan.openReader();
    const arena = new Arena();
    const found = [];
    for await (const batch of reader.batches(plan.splits[0])) {
      for (const rows of [[9, 13], []]) {
        const columns = await batch.read(['_part_offset', 'tags.size0', '_part', 'id'], arena, Uint32Array.from(rows));
        found.push(
          [types.UInt64, types.UInt64, types.String, id.type].map((type, at) => columnValues(columns[at], type)),
        );
      }
    }
    expect(found).toEqual([
      [[9n, 13n], [2n, 1n], ['0_1_1_0', '0_1_1_0'].map(encodeUtf8), [9, 13]],
      [[], [], [], []],
    ]);
    reader.close();
    arena.release();
  });
});

test('large work goes to the executor as plain data, and small work does not', async () => {
  const started = [];
  const executor = {
    ...inlineExecutor,
    threadCount: 2,
    start(recipe) {
      started.push(recipe.exportName);
      const actor = inlineExecutor.start(structuredClone(recipe));
      return {
        call: async (method, ...args) => structuredClone(await actor.call(method, ...structuredClone(args))),
        close: actor.close,
      };
    },
  };
  const settings = { index_granularity: 8192 };
  const portableSchema = portable(new URL('events.js', import.meta.url).href, eventsSchema, settings);
  const { table } = await fresh({ executor, portableSchema, schema: eventsSchema(settings) });
  await table.insert([blockOf([event(0)])]);
  expect(started).toEqual([]);
  await table.insert(
    [0, 1, 2, 3].map((block) => blockOf(events(1 + block * 40_000, 40_000).reverse())),
    { batchRows: 80_000 },
  );
  await table.optimize();
  expect(started).toEqual(['reviveBatchWriter', 'reviveBatchWriter', 'reviveMerge']);

  const plan = await (await table.snapshot()).plan();
  const rows = await readPlan(
    { splits: structuredClone(plan.splits) },
    table.schema,
    ['id'],
    await revive(structuredClone(plan.portableReader)),
  );
  expect(rows).toHaveLength(160_001);
  expect(rows.every((row, at) => row.id === at)).toBe(true);
});

test('any history gives the rows of a plain array', () => {
  const step = fc.oneof(
    { weight: 6, arbitrary: fc.array(fc.nat(20), { maxLength: 12 }) },
    fc.constantFrom('optimize', 'optimize', 'truncate', 'reopen'),
  );
  return fc.assert(
    fc.asyncProperty(
      fc.array(step, { maxLength: 20, size: 'max' }),
      fc.nat(20),
      fc.boolean(),
      async (steps, someDay, isWide) => {
        const options = {
          schema: eventsSchema({ min_bytes_for_wide_part: isWide ? 0 : 1e9 }),
          onBackgroundError: expect.unreachable,
        };
        let { root, table } = await fresh(options);
        let model = [];
        let serial = 0;
        for (const action of steps) {
          if (Array.isArray(action)) {
            const rows = action.map((onDay) => event(serial++, onDay));
            await table.insert([blockOf(rows)]);
            model.push(...rows);
          } else if (action === 'reopen') table = await table.close().then(() => openEvents(root, options));
          else await table[action]();
          if (action === 'truncate') model = [];
        }
        const byId = (rows) => rows.toSorted((left, right) => left.id - right.id);
        const isLater = (row) => row.day > someDay;
        expect(byId(await scan(table))).toEqual(model);
        expect(byId(await scan(table, where.greater(day, someDay))).filter(isLater)).toEqual(model.filter(isLater));
        expect((await table.check()).flatMap(({ problems }) => problems)).toEqual([]);
        await table.close();
      },
    ),
    scaledRuns(30),
  );
});

test('a table that cannot be written says why', async () => {
  const { root } = memoryDisk();
  const insert = async (...options) => (await openEvents(root, ...options)).insert([blockOf([event(1)])]);
  await expect(insert({}, { readonly: true })).rejects.toMatchObject({ name: 'READONLY' });
  const json = { name: 'j', type: { kind: 'Unsupported', name: 'JSON' } };
  await expect(insert({ schema: { columns: [id, json], sortingKey: columnsExpression([id]) } })).rejects.toThrow(
    'j JSON',
  );
  expect(await root.list()).toEqual([]);
});
