// The recipes of docs/scaling-out.md.
import { cpSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { open } from '@mt/engine';
import { minioProgram, openClickHouse, startMinio, temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';

const textOf = async (database, sql) => (await (await database.query(sql)).text()).trimEnd();
const INSERT = 'INSERT INTO events SELECT toDateTime(number * 86400), toString(number) FROM numbers(100)';
const CREATE = 'CREATE TABLE events (at DateTime, text String) PARTITION BY toYYYYMM(at) ORDER BY at';

test('ClickHouse attaches frozen parts', async ({ onTestFinished }) => {
  const directory = temporaryFolder();
  await using database = await open(directory);
  for (const sql of [CREATE, INSERT, "ALTER TABLE events FREEZE WITH NAME 'move'", INSERT]) await database.query(sql);

  const clickhouse = openClickHouse();
  onTestFinished(() => clickhouse.close());
  await clickhouse.text(await (await database.query('SHOW CREATE TABLE events', { format: 'TSVRaw' })).text());
  const detached = join(
    await clickhouse.text("SELECT data_paths[1] FROM system.tables WHERE name = 'events' AND database = 'default'"),
    'detached',
  );
  const shadow = join(directory, 'shadow/move');
  const parts = readdirSync(shadow, { recursive: true })
    .filter((path) => path.endsWith('checksums.txt'))
    .map(dirname);
  for (const part of parts) cpSync(join(shadow, part), join(detached, basename(part)), { recursive: true });
  await database.query("ALTER TABLE events UNFREEZE WITH NAME 'move'");

  await clickhouse.text('ALTER TABLE events ATTACH PARTITION ALL');
  expect(await clickhouse.text('CHECK TABLE events SETTINGS check_query_single_value_result = 1')).toBe('1');
  expect(await clickhouse.text('SELECT count(), sum(toUInt8(text)) FROM events')).toBe('100\t4950');
});

test.runIf(minioProgram)(
  'a reader with a copy of the directory follows the writer through S3',
  async ({ onTestFinished }) => {
    const { endpoint, credentials, stop } = await startMinio();
    onTestFinished(stop);
    const keys = { access_key_id: credentials.accessKeyId, secret_access_key: credentials.secretAccessKey };
    const disks = { bucket: { type: 's3_plain_rewritable', endpoint: `${endpoint}shared/`, ...keys } };
    const config = {
      storage_configuration: { disks, policies: { bucket: { volumes: { main: { disk: 'bucket' } } } } },
    };
    const directory = temporaryFolder();
    const copy = temporaryFolder();
    await using writer = await open(directory, { config });
    await writer.query(`${CREATE} SETTINGS storage_policy = 'bucket'`);
    cpSync(directory, copy, { recursive: true, verbatimSymlinks: true, filter: (path) => !path.endsWith('status') });

    await using reader = await open(copy, { config, readonly: true });
    const totals = [];
    for (const sql of [INSERT, INSERT, 'OPTIMIZE TABLE events FINAL']) {
      await writer.query(sql);
      totals.push(await textOf(reader, 'SELECT sum(toUInt8(text)) FROM events'));
    }
    expect(totals).toEqual(['4950', '9900', '9900']);
  },
);
