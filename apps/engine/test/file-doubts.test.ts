// A file gives back what was put into it, or is refused with the cause of the doubt.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { temporaryFolder } from '@mt/testing';
import { afterAll, expect, test } from 'vitest';

const db = await open();
afterAll(() => db.close());

const run = async (sql) => (await db.query(sql, { format: 'Values' })).text();

function saved(ending, text) {
  const path = join(temporaryFolder(), `data.${ending}`);
  writeFileSync(path, text);
  return path;
}

test.each([
  ['csv', '"id","type"\n1,"String"\n', "(1,'String')"],
  ['csv', '"a","b"\n"Date","String"\n"2024-01-02","x"\n', "('2024-01-02','x')"],
  ['csv', '"a","b"\n"Date","Date"\n"X","Y"\n', "('Date','Date'),('X','Y')"],
  ['tsv', 'a\tb\nUInt8\tString\n1\t007\n', "(1,'007')"],
  ['tsv', "a\tb\nArray(String)\tEnum8(\\'x\\' = 1)\n['a\\'b']\tx\n", "(['a\\'b'],'x')"],
  ['csv', '"Name","Day"\n"Bob","2024-01-02"\n', "('Bob','2024-01-02')"],
  ['csv', `"Name","Age"\n${'"Bob","7"\n'.repeat(5)}`, new Array(5).fill("('Bob',7)").join()],
  ['csv', 'name,,\nada,x,y\nbob,1,2\n', "('ada','x','y'),('bob','1','2')"],
  ['csv', 'Name,,\nAda,x,y\nBob,1,2\n', "('Ada','x','y'),('Bob','1','2')"],
  ['csv', 'Report,,\nid,x,y\n7,1,2\n', '(7,1,2)'],
  ['csv', 'Staff by site,,\nname,x,y\nbob,1,2\n', "('bob',1,2)"],
  ['csv', '"a","b"\n"1,5","NULL"\n"2,5","3"\n', "('1,5','NULL'),('2,5','3')"],
  ['csv', '"a","b"\n"14.03.2024"," 5"\n', "('14.03.2024',' 5')"],
  ['csv', '1234567890123456.78\n', "('1234567890123456.78')"],
  ['csv', 'a,b\n0.12345678901234567891,1e-400\n', "('0.12345678901234567891','1e-400')"],
  ['csv', 'a;b\n1;1234567890123456,78\n', "(1,'1234567890123456,78')"],
  ['csv', 'a\n1.5\n1.2345678.123456789\n1.5\n1.5\n', "('1.5'),('1.2345678.123456789'),('1.5'),('1.5')"],
  ['jsonl', '{"a":123456789012345.678}', "('123456789012345.678')"],
  ['csv', 'a,b\n0.10000000000000001,1.500000000000000000000\n', '(0.1,1.5)'],
  ['tsv', '1\tC:\\temp\\new.txt\n2\tC:\\Users\n', String.raw`(1,'C:\\temp\\new.txt'),(2,'C:\\Users')`],
  ['tsv', '1\tC:\\temp\\New\n', String.raw`(1,'C:\\temp\\New')`],
  ['tsv', '1\tC:\\\\temp\\tx\n2\tone\\ntwo\n', String.raw`(1,'C:\\temp\tx'),(2,'one\ntwo')`],
])('%s %j reads as it is', async (ending, text, rows) => {
  expect(await run(`SELECT * FROM '${saved(ending, text)}'`)).toBe(rows);
});

test.each([
  ['csv', '"a","b"\n"String","String"\n"Date","text"\n', 'types or data'],
  ['tsv', 'a\tb\nString\tString\nDate\ttext\n', 'types or data'],
  ['csv', '"a","b"\n"UInt8","Date"\n', 'types or data'],
  ['csv', '"Ada","none"\n"Bob","007"\n', 'a header or data'],
  ['csv', '"Ada","away"\n"Bob","7"\n', 'a header or data'],
  ['csv', `"Ada","none"\n${'"Bob","7"\n'.repeat(9)}`, 'a header or data'],
  ['tsv', 'Ada\tnone\nBob\t007\n', 'a header or data'],
  ['tsv', 'id\tpath\n1\tC:\\temp\\new.txt\n', 'TSVRawWithNames to keep them'],
  ['tsv', '1\t\\\\nas\\temp\n', 'TSVRaw to keep them'],
])('%s %j is refused', async (ending, text, cause) => {
  await expect(run(`SELECT * FROM '${saved(ending, text)}'`)).rejects.toThrow(cause);
});

test('a row that may be types is not dropped on its way into a table', async () => {
  const path = saved('csv', '"a","b"\n"String","String"\n"Date","text"\n');
  await run('CREATE TABLE words (a String, b String) ENGINE = Memory');
  for (const format of ['', 'FORMAT CSV'])
    await expect(run(`INSERT INTO words FROM INFILE '${path}' ${format}`)).rejects.toThrow('types or data');
  await expect(run(`SELECT * FROM file('${path}', CSV)`)).rejects.toThrow('types or data');
  await run(`INSERT INTO words FROM INFILE '${path}' FORMAT CSVWithNames`);
  expect(await run('SELECT * FROM words')).toBe("('String','String'),('Date','text')");
});

test('a path far down a file still shows that it has no escapes', async () => {
  const path = saved('tsv', `${'1\tplain words\n'.repeat(30_000)}2\tC:\\Users\\tom\n`);
  expect(await run(`SELECT c2 FROM '${path}' WHERE c1 = 2`)).toBe(String.raw`('C:\\Users\\tom')`);
});

test('a late number that a float would round is refused', async () => {
  const path = saved('csv', `n\n${'1.5\n'.repeat(600_000)}1234567890123456.78\n`);
  const sql = `SELECT sum(n) FROM '${path}' SETTINGS input_format_max_bytes_to_read_for_schema_inference = 1`;
  await expect(run(sql)).rejects.toThrow('would change as Float64');
});

test.each([
  ['id,note\n1,ok\n', "INSERT INTO FUNCTION file(PATH) SELECT 'late' note, 2 id", '2,"late"\n'],
  ['ID,Note\n1,ok\n', "INSERT INTO FUNCTION file(PATH, CSV) SELECT 'late' note, 2 id", '2,"late"\n'],
  ['"id","note"\n', "SELECT 'late' note, 2 id INTO OUTFILE PATH APPEND FORMAT CSVWithNames", '2,"late"\n'],
  ['"id","note"\n', "INSERT INTO FUNCTION file(PATH) SELECT 'late' note, 2 id", '2,"late"\n'],
  ['id,note\n1,ok\n', "INSERT INTO FUNCTION file(PATH) SELECT 2, 'late'", '2,"late"\n'],
  ['1,2\n', 'INSERT INTO FUNCTION file(PATH) SELECT 2, 1', '2,1\n'],
  ['1,ok\n', "INSERT INTO FUNCTION file(PATH) SELECT 2 id, 'late' note", '2,"late"\n'],
])('to %j, %s appends in the order of the file', async (text, sql, added) => {
  const path = saved('csv', text);
  await run(sql.replace('PATH', `'${path}'`));
  expect(readFileSync(path, 'utf8')).toBe(text + added);
});

test.each([
  ['id,note\n1,ok\n', "'late' remark, 2 id", 'its header is (id, note)'],
  ['id,note\n1,ok\n', '2 id', 'its header is (id, note)'],
  ['id;note\n1;ok\n', "2 id, 'late' note", 'not delimited'],
  [Buffer.from('\ufeffid,note\n1,ok\n', 'utf16le'), "2 id, 'late' note", 'UTF-16'],
  ['1,ok\n', '2', 'have 2 fields'],
])('to %j, appending %s is refused', async (text, columns, cause) => {
  const path = saved('csv', text);
  await expect(run(`INSERT INTO FUNCTION file('${path}') SELECT ${columns}`)).rejects.toThrow(cause);
  expect(readFileSync(path)).toEqual(Buffer.from(text));
});
