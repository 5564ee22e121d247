import { where } from '@mt/index';
import { Arena, heapUsage } from '@mt/kernels';
import { clearHeapCaches } from '@mt/kernels/internal';
import { memoryDisk } from '@mt/storage';
import { scaledRuns } from '@mt/testing';
import fc from 'fast-check';
import { beforeEach, expect, test } from 'vitest';
import { blockOf, events, eventsSchema, id, openEvents, readPlan } from './events.js';

beforeEach(clearHeapCaches);

async function filled(rowCount, settings) {
  const { root } = memoryDisk();
  const table = await openEvents(root, { schema: eventsSchema({ min_bytes_for_wide_part: 0, ...settings }) });
  await table.insert([blockOf(events(0, rowCount))]);
  return { root, table };
}

async function read(table, options, condition = where.always) {
  using snapshot = await table.snapshot();
  return await readPlan(await snapshot.plan(condition, options), table.schema, options.columns);
}

/** After this, only what is cached can be read. */
const removeIds = (root) => root.remove('db/events/0_1_1_0/id.bin');

test('any reads in any order give the rows of the files, and the cache stays within its size', async () => {
  const tables = [(await filled(90)).table, (await filled(90, { min_bytes_for_wide_part: 1e9 })).table];
  const request = fc.record({
    table: fc.constantFrom(...tables),
    from: fc.nat(90),
    batchRows: fc.constantFrom(4, 8, 20, 100),
    columns: fc.subarray(['id', 'note', 'tags', 'tags.size0'], { minLength: 1 }),
  });
  const property = async (cacheBytes, requests) => {
    clearHeapCaches();
    const { usedBytes } = heapUsage();
    for (const { table, from, ...options } of [...requests, ...requests.toReversed(), ...requests]) {
      const condition = where.greaterOrEquals(id, from);
      expect(await read(table, { ...options, cacheBytes }, condition)).toEqual(await read(table, options, condition));
      expect(heapUsage().cachedBytes).toBeLessThanOrEqual(cacheBytes);
    }
    expect(heapUsage().usedBytes).toBe(usedBytes);
  };
  await fc.assert(fc.asyncProperty(fc.constantFrom(3000, 20_000, 1e6), fc.array(request, { maxLength: 4 }), property), {
    numRuns: scaledRuns(25),
  });
});

test('a block is kept from its second read on, and only for scans that ask', async () => {
  const { root, table } = await filled(40);
  const options = { columns: ['id'], cacheBytes: 1e6 };
  const rows = await read(table, options);
  expect(heapUsage().cachedBytes).toBe(0);
  await read(table, options);
  await removeIds(root);
  expect(await read(table, { ...options, batchRows: 8 })).toEqual(rows);
  await expect(read(table, { columns: ['id'] })).rejects.toMatchObject({ name: 'NO_FILE_IN_DATA_PART' });
});

test('a large scan does not flush it, however often it runs', async () => {
  const small = await filled(8);
  const large = await filled(400);
  const options = { columns: ['id'], cacheBytes: 20_000, batchRows: 8 };
  const rows = await read(small.table, options);
  await read(small.table, options);
  await removeIds(small.root);
  for (let run = 0; run < 5; run++) await read(large.table, options);
  expect(await read(small.table, options)).toEqual(rows);
});

test('a block in use outlasts the clearing of the cache', async () => {
  const { table } = await filled(8);
  const options = { columns: ['id'], cacheBytes: 1e6 };
  for (let run = 0; run < 2; run++) await read(table, options);
  using snapshot = await table.snapshot();
  const plan = await snapshot.plan(where.always, options);
  const reader = plan.openReader();
  const arena = new Arena();
  for await (const batch of reader.batches(plan.splits[0])) await batch.read(['id'], arena);
  reader.close();
  clearHeapCaches();
  expect(heapUsage().cachedBytes).toBeGreaterThan(0);
  arena.release();
  clearHeapCaches();
  expect(heapUsage().cachedBytes).toBe(0);
});
