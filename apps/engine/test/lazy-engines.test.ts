import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

/** A name that only the engine's own code defines, and a statement that needs it. */
const ENGINES = {
  MemoryTable: 'CREATE TABLE a (k UInt8) ENGINE = Memory',
  LogTable: 'CREATE TABLE b (k UInt8) ENGINE = Log',
  KeyedTable: 'CREATE TABLE c (k UInt8) ENGINE = Set',
  BufferTable: 'CREATE TABLE d (k UInt8) ENGINE = Buffer(default, a, 1, 1, 1, 1, 1, 1, 1)',
  StoredTable: 'CREATE TABLE e (k UInt8) ORDER BY k',
  OwnFileTable: 'CREATE TABLE f (k UInt8) ENGINE = File(CSV)',
  mergeEngine: "CREATE TABLE g (k UInt8) ENGINE = Merge(default, '^a$')",
  randomEngine: 'CREATE TABLE h (k UInt8) ENGINE = GenerateRandom',
  dictionaryEngine:
    "CREATE DICTIONARY i (k UInt64, v UInt8) PRIMARY KEY k SOURCE(CLICKHOUSE(TABLE 'a')) LAYOUT(FLAT()) LIFETIME(0)",
};

const PROGRAM = `
  import { readFileSync } from 'node:fs';
  import { Session } from 'node:inspector';
  const { entry, engines } = JSON.parse(process.argv[1]);
  const urls = [];
  const session = new Session();
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => params.url.includes('/dist/') && urls.push(params.url));
  session.post('Debugger.enable');
  function newlyLoaded() {
    const code = urls.splice(0).map((url) => readFileSync(new URL(url), 'utf8')).join();
    return Object.keys(engines).filter((name) => new RegExp('(class|var|const) ' + name + ' ').test(code));
  }
  const db = await (await import(entry)).open(undefined, { threads: 0 });
  await db.query('SELECT sum(number) FROM numbers(3)');
  const steps = [newlyLoaded()];
  for (const sql of Object.values(engines)) {
    await db.query(sql);
    steps.push(newlyLoaded());
  }
  await db.close();
  console.log(JSON.stringify(steps));`;

function loadedByEach(statements) {
  const given = JSON.stringify({ entry: new URL('../dist/index.js', import.meta.url), engines: statements });
  return JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '-e', PROGRAM, given], { encoding: 'utf8' }),
  );
}

test("no engine's code is loaded until a statement needs that engine", () => {
  expect(loadedByEach(ENGINES)).toEqual([[], ...Object.keys(ENGINES).map((mark) => [mark])]);
});

test('a query loads no reader of files, no writer of parts and no client of S3', () => {
  expect(loadedByEach({ Splitter: 'SELECT 1', PartWriter: 'SELECT 2', S3Client: 'SELECT 3' }).flat()).toEqual([]);
  const statements = {
    Splitter: "SELECT * FROM format(CSV, '1')",
    PartWriter: 'CREATE TABLE t ORDER BY k AS SELECT 1 AS k',
  };
  expect(loadedByEach(statements)).toEqual([[], ['Splitter'], ['PartWriter']]);
});
