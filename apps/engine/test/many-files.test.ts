// Several files as one table: every file counts for its columns, and so do Hive's folders.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { open } from '@mt/engine';
import { temporaryFolder } from '@mt/testing';
import { afterAll, expect, test } from 'vitest';

const db = await open();
afterAll(() => db.close());

function folderOf(files) {
  const folder = temporaryFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

const valuesOf = async (sql) => (await db.query(sql, { format: 'Values' })).text();

test('the last of many files still widens a type and adds a column', async () => {
  const files = Object.fromEntries(
    Array.from({ length: 60 }, (_, index) => [`${100 + index}.csv`, 'id,zip\n1,12345\n']),
  );
  const folder = folderOf({ ...files, 'last.csv': 'id,zip,note\n2,01067,x\n' });
  expect(await valuesOf(`SELECT DISTINCT * FROM '${folder}/*.csv' ORDER BY id`)).toBe(
    "(1,'12345',NULL),(2,'01067','x')",
  );
});

test.each([
  ['csv', ['id,n\n1,5\n', 'id,n\n', 'id,n\n2,\n'], '(1,5),(2,NULL)'],
  ['csv', ['"id","n"\n', '"id","n"\n1,5\n'], '(1,5)'],
  ['tsv', ['id\tn\n', 'id\tn\n1\t5\n'], '(1,5)'],
  ['csv', ['id,n\n1,true\n', 'id,n\n2,5\n'], "(1,'true'),(2,'5')"],
  ['csv', ['id,n\n1,2024-01-02\n', 'id,n\n2,5\n'], "(1,'2024-01-02'),(2,'5')"],
  ['jsonl', ['{"id":1,"n":[]}', '{"id":2,"n":[1]}', '{"id":3,"n":[1.5]}'], '(1,[]),(2,[1]),(3,[1.5])'],
  ['jsonl', ['{"id":1,"n":{"a":1}}', '{"id":2,"n":{"b":2}}'], '(1,(1,NULL)),(2,(NULL,2))'],
])('the types of %s files %j are joined', async (ending, texts, expected) => {
  const folder = folderOf(Object.fromEntries(texts.map((text, index) => [`${index}.${ending}`, text])));
  expect(await valuesOf(`SELECT * FROM '${folder}/*' ORDER BY id`)).toBe(expected);
});

test('an integer that another file’s floats would round is refused', async () => {
  const folder = folderOf({ 'a.csv': 'n\n1.5\n', 'b.csv': 'n\n9007199254740993\n' });
  await expect(valuesOf(`SELECT * FROM '${folder}/*'`)).rejects.toThrow("b.csv, line 2, column n: '9007199254740993'");
});

test('Hive’s folders are columns', async () => {
  const folder = folderOf({
    'year=2023/zip=01067/city=New%20York/a.csv': 'id,n\n1,2\n',
    'year=2024/zip=12345/city=__HIVE_DEFAULT_PARTITION__/a.csv': 'id,n\n3,4\n',
  });
  const path = `'${folder}/**/*.csv'`;
  expect(await valuesOf(`SELECT * FROM ${path} ORDER BY id`)).toBe(
    "(1,2,'New York',2023,'01067'),(3,4,NULL,2024,'12345')",
  );
  expect(await valuesOf(`SELECT sum(year) FROM ${path}`)).toBe('(4047)');
  expect(await valuesOf(`SELECT * FROM ${path} ORDER BY id SETTINGS use_hive_partitioning = 0`)).toBe('(1,2),(3,4)');
  expect(await valuesOf(`SELECT *, year FROM file(${path}, CSVWithNames, 'id UInt8') ORDER BY id`)).toBe(
    '(1,2023),(3,2024)',
  );
  await db.query('CREATE TABLE years (year UInt16, id UInt8) ORDER BY id');
  await db.query(`INSERT INTO years FROM INFILE ${path}`);
  expect(await valuesOf('SELECT * FROM years ORDER BY id')).toBe('(2023,1),(2024,3)');
  await expect(valuesOf(`SELECT * FROM file(${path}, CSVWithNames, 'id UInt8, year UInt8')`)).rejects.toThrow(
    "the folder for column year: '2023' does not fit UInt8",
  );
});

test.each([
  ['1,2\n', '(1,2023,2)'],
  ['1,1999,2\n', '(1,1999,2)'],
  ['id,n,year\n1,2,1999\n', '(1,1999,2)'],
])('a declared column comes from its folder only if the file %j lacks it', async (text, expected) => {
  const folder = folderOf({ 'year=2023/a.csv': text });
  expect(await valuesOf(`SELECT * FROM file('${folder}/*/a.csv', CSV, 'id UInt8, year UInt16, n UInt8')`)).toBe(
    expected,
  );
});
