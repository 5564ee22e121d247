import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { type Database, open, type Session } from '@mt/engine';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';

let database: Database;
let folder: string;
let session: Session;

beforeEach(async () => {
  database = await open();
  folder = temporaryFolder();
  session = database.session({ userFiles: folder });
});
afterEach(() => database.close());

const run = async (sql, options) => (await session.query(sql, { format: 'Values', ...options })).text();
const contentOf = (name) => readFileSync(join(folder, name));

function save(name, content) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), content);
}

test('a file is a table, and makes one, at once', async () => {
  save('sales.csv', 'id;zip;amount\n2;01067;1,5\n1;10115;20\n');
  const result = await session.query("SELECT * FROM 'sales.csv' ORDER BY id");
  expect(await result.rows()).toEqual([
    { id: 1n, zip: '10115', amount: 20 },
    { id: 2n, zip: '01067', amount: 1.5 },
  ]);
  expect(result.notices).toEqual([
    'sales.csv: Fields are separated by semicolons',
    expect.stringContaining('sales.csv: Column amount has decimal commas'),
  ]);
  await run("CREATE TABLE sales ORDER BY id AS SELECT * FROM file('sales.csv')");
  await run("INSERT INTO sales FROM INFILE 'sales.csv'");
  expect(await run("SELECT count(), sum(amount), (SELECT count() FROM 'sales.csv') FROM sales")).toBe('(4,43,2)');
  expect(await run("DESCRIBE 'sales.csv' SETTINGS describe_compact_output = 1")).toBe(
    "('id','Int64'),('zip','String'),('amount','Float64')",
  );
  await expect(run('SELECT * FROM `default.sales`')).rejects.toMatchObject({ name: 'UNKNOWN_TABLE' });
  await expect(run("SELECT * FROM 'sale.csv'")).rejects.toMatchObject({ name: 'FILE_DOESNT_EXIST' });
});

test('a bad row names its file, line, column and value, and nothing is inserted', async () => {
  save('a.csv', 'id\n1\n');
  save('b.csv', 'id\n2\n300\n');
  await run('CREATE TABLE t (id UInt8) ORDER BY id');
  await expect(run("INSERT INTO t FROM INFILE '*.csv'")).rejects.toThrow(
    "b.csv, line 3, column id: '300' does not fit UInt8",
  );
  await expect(run("INSERT INTO t FROM INFILE '*.tsv'")).rejects.toThrow('No file matches *.tsv');
  expect(await run('SELECT count() FROM t')).toBe('(0)');
  const { notices, statistics } = await session.query(
    "INSERT INTO t FROM INFILE '*.csv' SETTINGS input_format_allow_errors_num = 1",
  );
  expect([notices, statistics.rowsWritten]).toEqual([[expect.stringContaining('b.csv: Skipped 1 bad row')], 2]);
});

test('globs pick files, whose columns are joined by name', async () => {
  save('logs/01.csv', 'a,b\n1,x\n');
  save('logs/02.csv', 'c,a\ntrue,2.5\n');
  save('logs/03.csv', '');
  save('logs/old/10.csv', 'a\n3\n');
  const filesOf = (pattern) => run(`SELECT _file FROM file('${pattern}')`);
  expect(await run("SELECT *, _size FROM 'logs/*.csv'")).toBe("(1,'x',NULL,8),(2.5,NULL,true,13)");
  expect(await filesOf('**/?0.csv')).toBe("('10.csv')");
  expect(await filesOf('logs/**')).toBe("('01.csv'),('02.csv'),('10.csv')");
  expect(await filesOf('logs/{02..11}.csv')).toBe("('02.csv')");
  expect(await filesOf('logs/{01,old/10}.csv')).toBe("('01.csv'),('10.csv')");
  expect(await run("SELECT count() FROM file('none*', CSV, 'a UInt8')")).toBe('(0)');
});

test('without a telling name, the content gives the format and the compression', async () => {
  save('one', gzipSync('{"a": 1}'));
  save('two.txt', 'a\tb\n2\t3');
  save('three.xlsx', 'PK\x03\x04');
  expect(await run("SELECT a FROM file('{one,two.txt}')")).toBe('(1),(2)');
  await expect(run("SELECT * FROM 'three.xlsx'")).rejects.toThrow('save it as CSV');
});

const ROWS = "SELECT number AS id, toString(number % 10) || 'x' AS word FROM numbers(100000)";
const SUMS = 'count(), sum(id), uniqExact(word)';

test.each(['a.csv.gz', 'a.tsv.zst', 'a.jsonl.br', 'a.json', 'a.parquet', 'a.arrow', 'a.native.zst'])(
  '%s goes both ways with ClickHouse',
  async (name) => {
    const structure = "'auto', 'id UInt64, word String'";
    await run(`${ROWS} INTO OUTFILE '${name}'`);
    const clickhouse = openClickHouse();
    try {
      expect(await clickhouse.text(`SELECT ${SUMS} FROM file('${folder}/${name}', ${structure})`, 'Values')).toBe(
        '(100000,4999950000,10)',
      );
      await clickhouse.text(`INSERT INTO FUNCTION file('${folder}/their-${name}') ${ROWS}`);
    } finally {
      clickhouse.close();
    }
    expect(await run(`SELECT ${SUMS} FROM file('*${name}', ${structure})`)).toBe('(200000,9999900000,10)');
  },
);

test.each(['gz', 'zst'])('a damaged .%s file is an error', async (ending) => {
  await run(`${ROWS} INTO OUTFILE 'a.csv.${ending}'`);
  const bytes = contentOf(`a.csv.${ending}`);
  for (const damaged of [
    bytes.subarray(0, -9),
    bytes.with(1, 0),
    Buffer.concat([bytes.subarray(0, 50), bytes.subarray(99)]),
  ]) {
    save(`b.csv.${ending}`, damaged);
    await expect(run(`SELECT count() FROM file('b.csv.${ending}', LineAsString)`)).rejects.toMatchObject({
      name: 'CANNOT_DECOMPRESS',
    });
  }
});

test('INTO OUTFILE replaces or extends a file only when told to, and never half', async () => {
  await run("SELECT 1 AS a INTO OUTFILE 'out/a.csv' FORMAT CSVWithNames");
  await expect(run("SELECT 2 INTO OUTFILE 'out/a.csv'")).rejects.toThrow('exists');
  await run("SELECT 2 AS a INTO OUTFILE 'out/a.csv' APPEND FORMAT CSVWithNames");
  for (const mode of ['TRUNCATE', 'APPEND'])
    await expect(
      run(`SELECT throwIf(number = 300000) FROM numbers(400000) INTO OUTFILE 'out/a.csv' ${mode}`),
    ).rejects.toMatchObject({ code: 395 });
  expect([readdirSync(join(folder, 'out')), String(contentOf('out/a.csv'))]).toEqual([['a.csv'], '"a"\n1\n2\n']);
  await run("SELECT 3 INTO OUTFILE 'out/a.csv' TRUNCATE COMPRESSION 'gzip'");
  expect(String(gunzipSync(contentOf('out/a.csv')))).toBe('3\n');
});

test('INSERT INTO FUNCTION file() appends, where the format allows', async () => {
  save('a.csv', '1,"a"');
  await run("INSERT INTO FUNCTION file('a.csv', CSV, 'id UInt8, name String') (id) VALUES (2)");
  await run("INSERT INTO FUNCTION file('a.csv') VALUES (3, 'c')");
  expect(String(contentOf('a.csv'))).toBe('1,"a"\n2,""\n3,"c"\n');
  const insert = "INSERT INTO TABLE FUNCTION file('a.parquet') SELECT * FROM 'a.csv'";
  await run(insert);
  await expect(run(insert)).rejects.toMatchObject({ name: 'CANNOT_APPEND_TO_FILE' });
  await run(insert, { settings: { engine_file_truncate_on_insert: 1 } });
  expect(await run("SELECT sum(c1) FROM 'a.parquet'")).toBe('(6)');
});

test('format() and the option tables read text that comes with the statement', async () => {
  expect(await run(`SELECT * FROM format(JSONEachRow, '{"a": 1} {"b": "x"}')`)).toBe("(1,NULL),(NULL,'x')");
  expect(await run("SELECT * FROM format(Values, 'a UInt8', '(1 + 1)')")).toBe('(2)');
  const tables = { people: { data: ['id,name\n', '1,Ada\n2,Grace'] } };
  expect(await run('SELECT name FROM people WHERE id IN (SELECT max(id) FROM people)', { tables })).toBe("('Grace')");
});

test('a confined session reaches no file outside its folder', async () => {
  const outside = temporaryFolder();
  writeFileSync(join(outside, 'secret.csv'), 'a\n1\n');
  symlinkSync(outside, join(folder, 'door'));
  symlinkSync(join(outside, 'new.csv'), join(folder, 'dangling.csv'));
  await run('CREATE TABLE t (a UInt8) ORDER BY a');
  await database.query(`CREATE VIEW v AS SELECT * FROM file('${outside}/secret.csv')`);
  const paths = [
    `${outside}/secret.csv`,
    `../${outside.split('/').at(-1)}/secret.csv`,
    'door/secret.csv',
    'dangling.csv',
    `${folder}-twin/a.csv`,
  ];
  const statements = [
    ...[...paths, `${outside}/*`, 'door/*', '*/secret.csv', '{a,..}/*'].flatMap((path) => [
      `SELECT * FROM file('${path}')`,
      `DESCRIBE '${path}'`,
      `INSERT INTO t FROM INFILE '${path}'`,
    ]),
    ...paths.flatMap((path) => [
      `SELECT 2 INTO OUTFILE '${path}' TRUNCATE`,
      `INSERT INTO FUNCTION file('${path}') SELECT 2`,
    ]),
    'SELECT * FROM v',
  ];
  for (const sql of statements) await expect(run(sql), sql).rejects.toMatchObject({ name: 'DATABASE_ACCESS_DENIED' });
  expect([readdirSync(outside), readFileSync(join(outside, 'secret.csv'), 'utf8')]).toEqual([['secret.csv'], 'a\n1\n']);
  await expect(database.session({ userFiles: null }).query("SELECT * FROM 'a.csv'")).rejects.toMatchObject({
    code: 291,
  });
});

describe('every table in vega-datasets loads by inference', () => {
  const require = createRequire(new URL('../../demo/package.json', import.meta.url));
  const data = require.resolve.paths('vega-datasets').map((path) => join(path, 'vega-datasets/data'))[0];
  const BINARY_COUNTS = { 'flights-200k.arrow': 200_000, 'flights-3m.parquet': 3_000_000 };

  function expectedCount(name) {
    if (!/\.(csv|tsv|json)$/.test(name)) return BINARY_COUNTS[name];
    const text = readFileSync(join(data, name), 'utf8');
    if (!name.endsWith('.json'))
      return (
        text
          .replace(/"[^"]*"/g, 'x')
          .split(/[\r\n]+/)
          .filter(Boolean).length - 1
      );
    return /^\s*\[\s*\{/.test(text) ? JSON.parse(text).length : undefined;
  }

  test.each(
    readdirSync(data)
      .map((name) => [name, expectedCount(name)])
      .filter(([, count]) => count),
  )('%s has %i rows', async (name, count) => {
    await database.query('CREATE TABLE t ENGINE = Memory AS SELECT * FROM file({path:String})', {
      params: { path: join(data, name) },
    });
    expect(await run('SELECT count() FROM t')).toBe(`(${count})`);
  });
});
