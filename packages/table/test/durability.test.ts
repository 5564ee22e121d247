import { decodeUtf8, encodeUtf8, MergeTreeError, readWholeFile, writeWholeFile } from '@mt/bytes';
import { where } from '@mt/index';
import { memoryDisk } from '@mt/storage';
import { CommitLog, Table } from '@mt/table';
import { describe, expect, test } from 'vitest';
import {
  blockOf,
  day,
  deletion,
  event,
  events,
  eventsSchema,
  id,
  idsIn,
  namesIn,
  note,
  openEvents,
  partNames,
  scan,
  tags,
} from './events.js';

/** A folder that tells `before` of each call that changes it, which may throw. */
function watched(folder, before, prefix = '') {
  const changing =
    (method) =>
    async (...paths) => {
      await before(method, ...paths.map((path) => prefix + path));
      return folder[method](...paths);
    };
  return {
    location: folder.location,
    at: (path) => watched(folder.at(path), before, `${prefix}${path}/`),
    ...Object.fromEntries(['list', 'status', 'open'].map((method) => [method, (path) => folder[method](path)])),
    ...Object.fromEntries(
      ['create', 'makeFolder', 'rename', 'remove', 'sync'].map((method) => [method, changing(method)]),
    ),
  };
}

const BEFORE = [0, 1, 2];
async function seeded() {
  const { root } = memoryDisk();
  const table = await openEvents(root);
  for (const row of [event(0, 0), event(1, 0), event(2, 7)]) await table.insert([blockOf([row])]);
  await table.close();
  return root;
}

const WRITES = [
  ['an insert of one part', (table) => table.insert([blockOf([event(3)])]), [0, 1, 2, 3]],
  [
    'an insert of three parts',
    (table) => table.insert([blockOf(events(3, 3, (number) => number * 7))]),
    [0, 1, 2, 3, 4, 5],
  ],
  ['a merge', (table) => table.optimize({ final: true }), BEFORE],
  ['a truncation', (table) => table.truncate(), []],
  ['a mutation', (table) => table.mutate(deletion((number) => number !== 1)), [1]],
  ['a drop of two parts', (table) => table.changePartitions([{ kind: 'drop', partitionId: '0' }]), [2]],
  ['a detaching', (table) => table.changePartitions([{ kind: 'detach', partitionId: '0' }]), [2]],
  [
    'a copy of a partition',
    (table) => table.changePartitions([{ kind: 'attachFrom', partitionId: '0', table }]),
    [0, 0, 1, 1, 2],
  ],
];

describe.each(WRITES)('%s', (_, write, after) => {
  /** Runs the write once for each call that it makes, with faults where `fails` says. */
  async function atEveryCall(fails, inspect) {
    for (let target = 0, calls = 1; target < calls; target++) {
      const root = await seeded();
      let isArmed = false;
      calls = 0;
      const table = await openEvents(
        watched(root, () => {
          if (isArmed && fails(calls++, target)) throw new MergeTreeError('NOT_ENOUGH_SPACE', 'Injected');
        }),
      );
      isArmed = true;
      const succeeded = await write(table).then(
        () => true,
        () => false,
      );
      await table.idle();
      isArmed = false;
      await inspect({ root, table, succeeded });
    }
  }

  async function expectNoLitter(root, table) {
    await table.insert([blockOf([event(99, 70)])]);
    await table.idle();
    const names = (await namesIn(root)).filter((name) => name !== 'detached' && !name.startsWith('mutation_'));
    expect(names).toEqual((await partNames(table)).sort());
    expect(await namesIn(root, '')).toEqual(['db']);
  }

  test('is whole or absent if the process dies at any call', () =>
    atEveryCall(
      (call, target) => call >= target,
      async ({ root, succeeded }) => {
        const seenReadOnly = await idsIn(await openEvents(root, {}, { readonly: true }));
        const table = await openEvents(root);
        expect(succeeded ? [after] : [BEFORE, after]).toContainEqual(seenReadOnly);
        expect(await idsIn(table)).toEqual(seenReadOnly);
        await expectNoLitter(root, table);
      },
    ));

  test('is absent if it fails for any one call, and writes go on', () =>
    atEveryCall(
      (call, target) => call === target,
      async ({ root, table, succeeded }) => {
        const expected = succeeded ? after : BEFORE;
        expect(await idsIn(table)).toEqual(expected);
        await table.insert([blockOf([event(50, 35)])]);
        await table.close();
        const reopened = await openEvents(root);
        expect(await idsIn(reopened)).toEqual([...expected, 50]);
        await expectNoLitter(root, reopened);
      },
    ));

  test('is whole or absent to a reader at any call', async () => {
    const root = await seeded();
    const reader = await openEvents(root, {}, { readonly: true });
    let turn = Promise.resolve();
    const seen = [];
    const look = () => {
      turn = turn.then(async () => seen.push(await idsIn(reader)));
      return turn;
    };
    await write(await openEvents(watched(root, look)));
    await look();
    for (const ids of seen) expect([BEFORE, after]).toContainEqual(ids);
    expect(seen.at(-1)).toEqual(after);
  });
});

test('a new schema, its file and its parts arrive together, at whichever call the process dies', async () => {
  const renamed = { ...note, name: 'remark' };
  const schemas = {
    old: eventsSchema(),
    new: { ...eventsSchema(), columns: [id, day, renamed, tags], skipIndexes: [] },
  };
  for (let target = 0, calls = 1; target < calls; target++) {
    const root = await seeded();
    await writeWholeFile(root, 'definition', encodeUtf8('old'), { sync: true });
    calls = -Infinity;
    const table = await openEvents(
      watched(root, () => {
        if (calls++ >= target) throw new MergeTreeError('NOT_ENOUGH_SPACE', 'Injected');
      }),
    );
    calls = 0;
    const altering = table.alter({
      schema: schemas.new,
      mutation: { text: '(RENAME COLUMN note TO remark)', plan: { steps: [] } },
      displacements: [{ from: 'note', to: 'remark' }],
      writes: [{ path: 'definition', text: 'new' }],
    });
    const outcomes = await altering.then(
      () => ['new'],
      () => ['old', 'new'],
    );
    await CommitLog.open(root);
    const found = decodeUtf8(await readWholeFile(root, 'definition'));
    const rows = await scan(await openEvents(root, { schema: schemas[found] }));
    expect(outcomes).toContain(found);
    expect(rows.map((row) => (found === 'new' ? row.remark : row.note))).toEqual(['n0', 'n1', 'n2']);
    expect(await namesIn(root, '')).toEqual(['db', 'definition']);
  }
});

test('one commit of two tables syncs its record before it renames', async () => {
  const calls = [];
  const root = watched(memoryDisk().root, (...call) => calls.push(call.join(' ')));
  const log = await CommitLog.open(root, { random: () => 0 });
  const tables = await Promise.all(['a', 'b'].map((path) => Table.open({ log, path, schema: eventsSchema() })));
  const changes = [];
  for (const table of tables) changes.push(await table.stageInsert([blockOf([event(1)])]));
  calls.length = 0;
  await log.commit(changes);
  expect(calls).toEqual([
    'sync a',
    'sync b',
    'create mergetree-commit-0n5.json.draft',
    'rename mergetree-commit-0n5.json.draft mergetree-commit-0n5.json',
    'sync ',
    'rename a/staged-0n3-0-0 a/0_1_1_0',
    'rename b/staged-0n4-0-0 b/0_1_1_0',
    'sync a',
    'sync b',
    'remove mergetree-commit-0n5.json',
  ]);
});

test('syncing can be turned off, and reading never writes', async () => {
  const calls = new Set();
  const root = watched(await seeded(), (method) => calls.add(method));
  const table = await openEvents(root, {}, { sync: false });
  await Promise.all([idsIn(table), table.parts(), table.check()]);
  expect([...calls]).toEqual([]);
  await WRITES[1][1](table);
  expect([...calls].sort()).toEqual(['create', 'makeFolder', 'remove', 'rename']);
});

test.each(['{"renames":[', '{"renames":[],"removals":["../elsewhere"]}'])('a record of %s is refused', async (text) => {
  const { root } = memoryDisk();
  await writeWholeFile(root, 'mergetree-commit-1.json', encodeUtf8(text), { sync: true });
  await expect(CommitLog.open(root)).rejects.toThrow('mergetree-commit-1.json: commit record');
});

describe('a broken part', () => {
  test('fails only the queries that need it, and no merge', async () => {
    const root = await seeded();
    await root.remove('db/events/0_2_2_0/count.txt');
    const table = await openEvents(root);
    await expect(idsIn(table)).rejects.toThrow(/0_2_2_0\/count.txt.*DETACH PART/);
    expect(await idsIn(table, where.greater(day, 6))).toEqual([2]);
    for (const row of events(10, 8)) await table.insert([blockOf([row])]);
    await table.idle();
    expect((await table.parts()).filter(({ error }) => error).map(({ name }) => name)).toEqual(['0_2_2_0']);
    expect((await partNames(table)).length).toBeLessThan(8);
    expect((await table.check()).filter(({ problems }) => problems.length > 0).map(({ name }) => name)).toEqual([
      '0_2_2_0',
    ]);
  });

  test('that a merge finds out is reported once, and left alone', async () => {
    const root = await seeded();
    const path = 'db/events/0_2_2_0/data.bin';
    const bytes = await readWholeFile(root, path);
    bytes[30] ^= 1;
    await root.remove(path);
    await writeWholeFile(root, path, bytes, { sync: true });
    const errors = [];
    const table = await openEvents(root, { onBackgroundError: (error) => errors.push(error.name) });
    for (const row of events(10, 12)) await table.insert([blockOf([row])]).then(() => table.idle());
    expect(errors).toEqual(['CHECKSUM_DOESNT_MATCH']);
    expect(await namesIn(root)).toContain('0_2_2_0');
    expect((await namesIn(root)).length).toBeLessThan(9);
  });

  test('keeps the parts that it covers', async () => {
    const root = await seeded();
    await root.makeFolder('db/events/0_1_2_1');
    const table = await openEvents(root);
    await table.insert([blockOf([event(5, 7)])]);
    await table.close();
    expect(await namesIn(root)).toEqual(['0_1_1_0', '0_1_2_1', '0_2_2_0', '1_3_3_0', '1_4_4_0']);
  });

  test('is one that overlaps another', async () => {
    const root = await seeded();
    await root.rename('db/events/0_1_1_0', 'db/events/0_1_2_1');
    await root.rename('db/events/0_2_2_0', 'db/events/0_2_4_1');
    await expect(idsIn(await openEvents(root))).rejects.toThrow('0_1_2_1 and 0_2_4_1');
  });
});
