// A large output is encoded on the workers, and has the same bytes as on one thread.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { builtInFormats } from '@mt/formats';
import { temporaryFolder } from '@mt/testing';
import { afterAll, expect, test } from 'vitest';

const folder = temporaryFolder();
const csv = builtInFormats.find(({ name }) => name === 'CSV');
const shouting = {
  name: 'Shouting',
  async writer(fields, options) {
    const inner = await csv.writer(fields, options);
    return { ...inner, write: (block) => Buffer.from(Buffer.from(inner.write(block)).toString().toUpperCase()) };
  },
};
const plugins = [{ name: 'shouting', formats: [shouting] }];
const QUERY = `SELECT number AS n, concat('a/"', toString(n), repeat('x', 40)) AS s, [n % 3] AS list FROM numbers_mt(600000) WHERE n % 3 > 0`;
const SETTINGS = 'SETTINGS output_format_write_statistics = 0';

const threaded = await open(temporaryFolder(), { threads: 2, plugins });
const single = await open(temporaryFolder(), { threads: 0, plugins });
afterAll(() => Promise.all([threaded.close(), single.close()]));

const bytesOf = async (db, sql) => Buffer.from(await (await db.query(sql)).bytes());

test.each([
  ['JSONCompact', QUERY],
  ['JSONObjectEachRow', QUERY],
  ['Shouting', QUERY],
  ['Values', `${QUERY} ORDER BY n DESC`],
  ['TSV', `SELECT * FROM (${QUERY} SETTINGS extremes = 0) LIMIT 350000`],
])('%s', async (format, query) => {
  const sql = `${query} ${SETTINGS}${format === 'TSV' ? ', extremes = 1' : ''} FORMAT ${format}`;
  expect((await bytesOf(threaded, sql)).equals(await bytesOf(single, sql))).toBe(true);
});

test.each(['Parquet', 'Arrow', 'Native'])('a file of %s has the rows in order', async (format) => {
  const file = `file('${join(folder, format)}', ${format})`;
  const { statistics } = await threaded.query(`INSERT INTO FUNCTION ${file} ${QUERY}`);
  expect(statistics.rowsWritten).toBe(400000);
  const expected = await bytesOf(single, `${QUERY} FORMAT RowBinary`);
  expect((await bytesOf(single, `SELECT * FROM ${file} FORMAT RowBinary`)).equals(expected)).toBe(true);
});

test('rows that are appended follow the order of the header', async () => {
  const path = join(folder, 'appended.csv');
  await threaded.query(`SELECT 's' AS s, [1] AS list, 0 AS n INTO OUTFILE '${path}' FORMAT CSVWithNames`);
  await threaded.query(`${QUERY} INTO OUTFILE '${path}' APPEND FORMAT CSVWithNames`);
  expect(readFileSync(path, 'utf8').slice(-16)).toBe('x","[2]",599999\n');
});
