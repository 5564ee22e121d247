// The programs in examples/, held against real ClickHouse.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { diskLaws, mergeEngineLaws, openClickHouse, skipIndexLaws, temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { columns, meteredDisk, openStore, sensorBits, summaries } from '../examples/time-series/store.js';
import { memoryDisk } from '../packages/storage/dist/index.js';
import { ROOT } from '../scripts/packages.js';

const folder = join(ROOT, 'examples');
const run = (name, ...args) =>
  execFileSync(process.execPath, [join(folder, name), ...args], { encoding: 'utf8' }).trim();

const clickhouse = openClickHouse();
afterAll(() => clickhouse.close());
beforeAll(async () => {
  for (const sql of readFileSync(join(folder, 'data/visits.sql'), 'utf8').split(';\n').filter(Boolean))
    await clickhouse.text(sql);
});

test('read-column', async () => {
  expect(run('read-column.js')).toBe(await clickhouse.text('SELECT url FROM visits ORDER BY site, at'));
});

test('decompress-bin', async () => {
  const output = join(temporaryFolder(), 'at');
  expect(run('decompress-bin.js', join(folder, 'data/all_1_1_0/at.bin'), output)).toMatch(/hold 65536$/);
  const expected = await clickhouse.bytes('SELECT at FROM visits ORDER BY site, at', 'RowBinary');
  expect(readFileSync(output).equals(expected)).toBe(true);
});

test('find-marks', async () => {
  const granule = 'intDiv(_part_offset, 512)';
  const range = await clickhouse.text(`SELECT min(${granule}), max(${granule}) + 1 FROM visits WHERE site = 35`);
  expect(run('find-marks.js', '35')).toContain(`Marks [${range.replace('\t', ', ')})`);
  expect(run('find-marks.js', '99')).toBe('No granule can hold site 99');
});

test('build-part', async () => {
  const comment = /CREATE TABLE.*\n.*/.exec(readFileSync(join(folder, 'build-part.js'), 'utf8'))[0];
  await clickhouse.text(comment.replace('//', ''));
  const path = await clickhouse.text("SELECT data_paths[1] FROM system.tables WHERE name = 'orders'");
  await clickhouse.text(run('build-part.js', join(path, 'detached')).split('\n').at(-1));
  expect(await clickhouse.text('CHECK TABLE orders SETTINGS check_query_single_value_result = 1')).toBe('1');
  expect(await clickhouse.text('SELECT * FROM orders', 'Values')).toBe(
    "(3,'2024-03-05',4.5,['café']),(7,'2024-03-01',0,[]),(7,'2024-03-02',19.99,['tea','cup'])",
  );
});

test('read-over-http', async () => {
  const [visits, fetchedBytes, partBytes] = run('read-over-http.js').match(/\d+/g);
  expect(visits).toBe(await clickhouse.text('SELECT count() FROM visits WHERE site = 17'));
  expect(Number(fetchedBytes)).toBeLessThan(partBytes / 20);
});

describe('the plug-in', () => {
  const threadsIn = (output) =>
    Object.fromEntries(
      [...output.matchAll(/The (\w+) ran on the threads (.*)/g)].map(([, part, ids]) => [
        part,
        ids.split(', ').map(Number),
      ]),
    );

  test('runs its engine, its scheme and its function on workers, with the answers of one thread', () => {
    const [alone, shared] = ['0', '2'].map((threads) => run('plugin/main.js', threads));
    for (const output of [alone, shared]) {
      expect(output).toContain("ENGINE = Station('roof', '[HIDDEN]')\nSETTINGS sensors = 3, seconds = 2000000");
      expect(output).toContain('`t2` Float64');
      expect(output).toContain('\n2000000\t67.1\t102.2\n1000000\t499999500000\n');
    }
    expect(threadsIn(alone)).toEqual({ engine: [0], scheme: [0], function: [0] });
    const places = Object.values(threadsIn(shared)).map((ids) => [
      ...new Set(ids.map((id) => (id > 0 ? 'worker' : 'main'))),
    ]);
    // The caller's thread reads a text too, to cut it between rows.
    expect(places).toEqual([['worker'], ['main', 'worker'], ['worker']]);
  });

  test('imports only public names', () => {
    const sources = readdirSync(join(folder, 'plugin')).map((name) =>
      readFileSync(join(folder, 'plugin', name), 'utf8'),
    );
    const specifiers = sources.flatMap((text) => [...text.matchAll(/from '(.*)';/g)].map(([, specifier]) => specifier));
    expect(specifiers.filter((each) => !/^(@mt\/\w+|node:\w+|\.\/\w+\.js)$/.test(each))).toEqual([]);
  });
});

describe('the time-series store', () => {
  const laws = [
    ...mergeEngineLaws(summaries, { fields: columns, keyLength: 2 }),
    ...skipIndexLaws(sensorBits, [columns[1]]),
    ...diskLaws(() => meteredDisk(memoryDisk())),
  ];
  for (const { name, check } of laws) test(name, () => check());

  test('reads far less for a rare sensor', () => {
    const [common, rare] = [...run('time-series/main.js').matchAll(/(\d+) rows from (\d+) bytes/g)];
    expect([common[1], rare[1]]).toEqual(['1440', '1']);
    expect(Number(rare[2])).toBeLessThan(common[2] / 4);
  });

  test('has the same summaries before a merge, after it, and when opened again', () => {
    const reading = fc.record({ sensor: fc.constantFrom(1, 2, 33), time: fc.nat(179_999), value: fc.integer() });
    return fc.assert(
      fc.asyncProperty(fc.array(fc.array(reading), { maxLength: 3 }), async (batches) => {
        const expected = [0, 60_000].flatMap((start) => {
          const within = ({ sensor, time }) => sensor === 1 && time >= start && time < start + 60_000;
          const values = batches
            .flat()
            .filter(within)
            .map(({ value }) => value);
          const low = Math.min(...values);
          const high = Math.max(...values);
          const count = values.length;
          return count > 0 ? { minute: new Date(start), sensor: 1, low, high, count } : [];
        });
        const disk = memoryDisk();
        const store = await openStore(disk);
        const steps = [
          () => Promise.all(batches.map(store.add)),
          () => store.compact(),
          () => store.close().then(async () => Object.assign(store, await openStore(disk))),
        ];
        for (const step of steps) {
          await step();
          const rows = [];
          for await (const row of store.summaries(1, new Date(0), new Date(60_500))) rows.push(row);
          expect(rows).toEqual(expected);
        }
        await store.close();
      }),
    );
  });
});
