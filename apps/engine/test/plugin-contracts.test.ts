import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GroupValues, valueForm } from '@mt/aggregates';
import { arrayColumn, fixedColumn, nullableColumn, parseType, stringColumn, tupleColumn, types } from '@mt/columns';
import { openDatabase } from '@mt/database';
import { defineFunction } from '@mt/functions';
import { temporaryFolder } from '@mt/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { listingTable, open, portable, relationColumns, splitsRelation } from '../dist/index.js';
import { givenBlocks } from './fixtures/given-blocks.js';
import { samplePlugin, shelfScheme } from './fixtures/sample-plugin.js';

const answer = async (db, sql) => (await (await db.query(sql, { format: 'TSVRaw' })).text()).trim();

async function opened(plugin, { path, ...options } = {}) {
  const db = await open(path, { threads: 0, sync: false, plugins: [{ name: 'test', ...plugin }], ...options });
  onTestFinished(() => db.close());
  return db;
}

async function runAll(db, script) {
  for (const sql of script.split(';')) await db.query(sql);
}

const one = () => ({ kind: 'relation', relation: listingTable({ k: ['UInt32', (k) => k] }, () => [1])() });
const engineWith = (members, traits) => ({
  tableEngines: [{ name: 'Own', ...traits, open: ({ columns }) => ({ columns, source: one, ...members }) }],
});

describe('a column that does not suit its type', () => {
  const bytes = fixedColumn(Uint8Array.of(1, 2));
  const readerUrl = new URL('./fixtures/given-blocks.js', import.meta.url).href;
  function giving(block) {
    const [{ type }] = block.fields;
    const reader = portable(readerUrl, givenBlocks, { blocks: [block] });
    const relationOf = (columns) =>
      splitsRelation(relationColumns(columns), () => ({ splits: [0], rowCount: 2, reader }));
    return {
      tableEngines: [
        {
          name: 'Own',
          open: ({ columns }) => ({ columns, source: () => ({ kind: 'relation', relation: relationOf(columns) }) }),
        },
      ],
      functions: [
        defineFunction({ name: 'own', description: '', arity: 1, bind: () => ({ type, run: () => block.columns[0] }) }),
      ],
      formats: [
        {
          name: 'Own',
          async *read() {
            yield block;
          },
        },
      ],
    };
  }

  test.each([
    ['UInt8', fixedColumn(Uint8Array.of(1)), 'it has 1 rows, not 2'],
    ['UInt8', fixedColumn(Uint8Array.of(1, 2, 3)), 'it has 3 rows, not 2'],
    ['UInt8', undefined, 'it is no column'],
    ['UInt8', Uint8Array.of(1, 2), 'it is no column'],
    ['UInt32', fixedColumn(Int32Array.of(-1, 2)), 'its data must be a Uint32Array, not Int32Array'],
    ['Float64', bytes, 'its data must be a Float64Array, not Uint8Array'],
    ['UUID', bytes, 'its data must have 32 entries, not 2'],
    ['String', bytes, 'a column of the kind fixed cannot hold String'],
    ['String', stringColumn(Uint32Array.of(0, 1, 9), Uint8Array.of(1, 2)), 'its offsets must run from 0 to 2'],
    ['Nullable(UInt8)', bytes, 'cannot hold Nullable(UInt8)'],
    ['Nullable(Int8)', nullableColumn(new Uint8Array(2), bytes), 'not Uint8Array'],
    ['Array(UInt16)', arrayColumn(Uint32Array.of(0, 1, 2), bytes), 'its data must be a Uint16Array'],
    ['Tuple(UInt8, UInt8)', tupleColumn([bytes]), 'cannot hold Tuple(UInt8, UInt8)'],
  ])('is refused from whoever gives it: %s, case %#', async (typeName, column, problem) => {
    const block = { rowCount: 2, fields: [{ name: 'c', type: parseType(typeName) }], columns: [column] };
    const db = await opened(giving(block));
    await runAll(db, `CREATE TABLE own (c ${typeName}) ENGINE = Own; CREATE TABLE m (c ${typeName}) ENGINE = Memory`);
    await expect(answer(db, 'SELECT c FROM own')).rejects.toThrow(problem);
    await expect(answer(db, 'SELECT own(number) FROM numbers(2)')).rejects.toThrow(problem);
    await expect(answer(db, `SELECT * FROM format(Own, 'c ${typeName}', 'x')`)).rejects.toThrow(problem);
    await expect(db.insert('m', 'x', { format: 'Own' })).rejects.toThrow(problem);
    await expect(db.insert('m', block)).rejects.toThrow(problem);
    expect(await answer(db, 'SELECT count() FROM m')).toBe('0');
  });

  test('or a field of another type than the table has', async () => {
    const columns = [fixedColumn(Int32Array.of(-1, 2))];
    const db = await opened(giving({ rowCount: 2, fields: [{ name: 'c', type: types.Int32 }], columns }));
    await db.query('CREATE TABLE own (c UInt32) ENGINE = Own');
    await expect(answer(db, 'SELECT c FROM own')).rejects.toThrow('c from givenBlocks must be UInt32, not Int32');
  });

  test('or the result of an aggregate', async () => {
    const { Float64, UInt64 } = types;
    function create(arena) {
      const states = new GroupValues(Float64, arena);
      return { add() {}, merge() {}, partial: (groupCount) => states.column(groupCount) };
    }
    const bound = { resultType: UInt64, partialType: Float64, create, finish: (sums) => sums, ...valueForm(Float64) };
    const db = await opened({ aggregates: [{ name: 'own', description: '', bind: () => bound }] });
    await expect(answer(db, 'SELECT own(number) FROM numbers(2)')).rejects.toThrow('own is not laid out as UInt64');
  });

  test('but the blocks of a result pass', async () => {
    const db = await opened({});
    const query = `SELECT number AS n, n > 1, toInt128(n), toDecimal64(n, 2), toDateTime64(n, 3), toDate32(n), 'x', toUUID('00000000-0000-0000-0000-000000000001'),
      toFixedString('a', 2), toLowCardinality(nullIf(toString(n), '2')), map(n, [toString(n)]), (n, range(n)), toIPv4(n), toBool(n % 2)
      FROM numbers(9) LIMIT 2, 4`;
    await db.query(`CREATE TABLE m ENGINE = Memory EMPTY AS ${query}`);
    await db.insert('m', (await db.query(query)).blocks());
    expect(await answer(db, 'SELECT * FROM m')).toBe(await answer(db, query));
  });
});

describe('an engine that breaks its contract', () => {
  test.each([undefined, {}, { columns: [] }, { read: () => [] }])('makes no table of %j', async (table) => {
    const db = await opened({ tableEngines: [{ name: 'Own', open: () => table }] });
    await expect(db.query('CREATE TABLE t (k UInt32) ENGINE = Own')).rejects.toThrow('`open` of the engine Own');
    expect(await answer(db, 'SHOW TABLES')).toBe('');
  });

  test.each([() => undefined, () => one().relation, () => ({ kind: 'relation', relation: one })])(
    'is named when its source is none, case %#',
    async (source) => {
      const db = await opened({ ...engineWith({ source }), tableFunctions: [{ name: 'own', source }] });
      await db.query('CREATE TABLE t (k UInt32) ENGINE = Own');
      await expect(db.query('SELECT * FROM t')).rejects.toThrow('`source` of default.t');
      await expect(db.query('SELECT * FROM own()')).rejects.toThrow('`source` of the table function own');
    },
  );

  test('does not keep the tables from being listed', async () => {
    const fail = () => {
      throw new Error('broken');
    };
    const db = await opened(engineWith({ totals: fail }, { argumentCounts: [1, 1], secretArguments: fail }));
    await db.query('CREATE TABLE t (k UInt32) ENGINE = Own(42)');
    expect(await answer(db, "SELECT total_rows, engine_full FROM system.tables WHERE name = 't'")).toBe(
      "\\N\tOwn('[HIDDEN]')",
    );
  });

  async function swallow(items) {
    try {
      for await (const _ of items);
    } catch {}
  }

  test.each([
    [async () => {}, '1', 'before it had read all of the rows'],
    [swallow, 'throwIf(number = 1)', 'throwIf'],
  ])('cannot report rows as written that it has not had, case %#', async (write, value, message) => {
    let discardCount = 0;
    const stageInsert = (blocks) => write(blocks).then(() => ({ discard: async () => discardCount++ }));
    const db = await opened({
      tableEngines: [
        ...engineWith({ write }).tableEngines,
        ...engineWith({ stageInsert }, { name: 'Staged' }).tableEngines,
      ],
      tableFunctions: [{ name: 'own', source: one, target: async () => ({ write: ({ blocks }) => write(blocks) }) }],
      fileSchemes: [{ name: 'own', files: () => [], write: (_, chunks) => write(chunks) }],
    });
    await runAll(db, 'CREATE TABLE t (k UInt32) ENGINE = Own; CREATE TABLE s (k UInt32) ENGINE = Staged');
    for (const target of ['t', 's', 'FUNCTION own()', "FUNCTION file('own://home/a.csv')"])
      await expect(db.query(`INSERT INTO ${target} SELECT ${value} FROM numbers(3)`)).rejects.toThrow(message);
    expect(discardCount).toBe(1);
  });

  test('a bare function, or half a host or clock, is refused at once', async () => {
    await expect(opened({ functions: [Math.abs] })).rejects.toThrow('not a bare function');
    await expect(openDatabase(undefined, { host: { timeZone: () => 'UTC' } })).rejects.toThrow('memoryLimitBytes');
    await expect(openDatabase(undefined, { clock: Date.now })).rejects.toThrow('A clock is an object');
  });
});

describe('a table whose rows no commit can take back', () => {
  const CHECKED = '(k UInt32, CONSTRAINT small CHECK k < 9) ORDER BY k';
  const view = (name, from, to, where = 1) =>
    `CREATE MATERIALIZED VIEW ${name} TO ${to} AS SELECT k FROM ${from} WHERE ${where}`;

  describe.each(['List', 'File'])('%s', (kind) => {
    test.each([
      ['it feeds a table that refuses them', 'out', view('a', 'out', 'checked')],
      ['its source refuses them', 'checked', view('a', 'checked', 'out')],
      ['a sibling refuses them', 'source', `${view('a', 'source', 'out')}; ${view('b', 'source', 'checked')}`],
      [
        'a later view fails',
        'source',
        `${view('a', 'source', 'out')}; ${view('b', 'source', 'checked', 'NOT throwIf(k = 9)')}`,
      ],
      ['it lies between two tables', 'source', `${view('a', 'source', 'out')}; ${view('b', 'out', 'checked')}`],
    ])('keeps none when %s', async (_, first, views) => {
      const kept = [];
      async function insert({ rows }) {
        const added = [];
        for await (const row of rows()) added.push(row);
        kept.push(...added);
      }
      const db = await opened({}, { engines: [{ name: 'List', open: () => ({ read: () => kept, insert }) }] });
      const path = join(temporaryFolder(), 'out.csv');
      writeFileSync(path, '');
      await runAll(
        db,
        `CREATE TABLE source (k UInt32) ORDER BY k; CREATE TABLE checked ${CHECKED};
        CREATE TABLE out (k UInt32) ENGINE = ${kind === 'File' ? `File(CSV, '${path}')` : kind}; ${views}`,
      );
      const settings = 'SETTINGS max_block_size = 1, min_insert_block_size_rows = 1';
      await expect(db.query(`INSERT INTO ${first} SELECT number FROM numbers(10) ${settings}`)).rejects.toThrow(
        /small|throwIf/,
      );
      expect([kept, readFileSync(path, 'utf8')]).toEqual([[], '']);
      await db.query(`INSERT INTO ${first} VALUES (1), (2)`);
      expect(await answer(db, 'SELECT (SELECT sum(k) FROM out), (SELECT sum(k) FROM checked)')).toBe('3\t3');
    });
  });

  test.each(['INSERT INTO t VALUES (2)', "INSERT INTO FUNCTION file('URL') SELECT 2", "SELECT 2 INTO OUTFILE 'URL'"])(
    "a scheme's file is not replaced unasked by %s",
    async (sql) => {
      const url = 'shelf://home/a.csv';
      const db = await opened({ fileSchemes: [shelfScheme()] });
      await runAll(db, `CREATE TABLE t (k UInt8) ENGINE = URL('${url}', CSV); INSERT INTO t VALUES (1)`);
      await expect(db.query(sql.replace('URL', url))).rejects.toThrow(`${url} exists`);
      expect(await answer(db, 'SELECT * FROM t')).toBe('1');
      await db.query('INSERT INTO t VALUES (3)', { settings: { engine_file_truncate_on_insert: 1 } });
      expect(await answer(db, 'SELECT * FROM t')).toBe('3');
    },
  );
});

describe('a secret', () => {
  const SECRET = /sesame|987654/;
  const SUBQUERY = "(SELECT max(n) FROM vault('1', 'sesame'))";

  test.each([
    ["CREATE TABLE u (k UInt8) ENGINE = List(toUInt8('sesame'))", 'Cannot parse'],
    ["SELECT * FROM vault(toString(toDate('sesame')), 'sesame')", 'Cannot parse'],
    ["ALTER TABLE t MODIFY SETTING phrase = 'sesame', pin = 987654", 'MODIFY SETTING'],
    [`ALTER TABLE t DELETE WHERE n IN ${SUBQUERY}`, 'DELETE WHERE'],
    [`CREATE VIEW v AS SELECT ${SUBQUERY}`, 'needs an alias'],
    [`CREATE TABLE u ENGINE = Memory AS SELECT 1 IN ${SUBQUERY}`, 'needs an alias'],
  ])('is not in the error of %s', async (sql, message) => {
    const db = await opened(samplePlugin(), { engines: [{ name: 'List', open: () => ({ read: () => [] }) }] });
    await db.query("CREATE TABLE t ENGINE = Vault('a', 'b')");
    const error = await db.query(sql).catch((thrown) => thrown);
    expect(error.message).toContain(message);
    expect(`${error.message} ${error.stack} ${error.cause?.stack}`).not.toMatch(SECRET);
  });

  test('is in no mutation, path or definition, with its plug-in or without', async () => {
    const path = temporaryFolder();
    const db = await opened(samplePlugin(), { path });
    await runAll(
      db,
      `CREATE TABLE m ORDER BY n AS SELECT 1 AS n; ALTER TABLE m DELETE WHERE n + 99 IN ${SUBQUERY};
      CREATE VIEW v AS SELECT ${SUBQUERY} AS n; CREATE TABLE t ENGINE = Vault('a', 987654);
      CREATE TABLE u (k UInt8) ENGINE = URL('shelf://ada:sesame@home/a.csv?token=sesame', CSV); INSERT INTO u VALUES (1);
      CREATE DICTIONARY d (n UInt64, m UInt64) PRIMARY KEY n LAYOUT(FLAT()) LIFETIME(0)
        SOURCE(CLICKHOUSE(QUERY 'SELECT n, n AS m\nFROM vault(''1'', ''sesame'')'))`,
    );
    expect(await answer(db, 'SELECT _path, _file FROM u')).toBe('shelf://home/a.csv\ta.csv');
    expect(await answer(db, 'SELECT command FROM system.mutations')).toContain("vault('1', '[HIDDEN]')");
    expect(await answer(db, 'SELECT * FROM system.tables')).not.toMatch(SECRET);
    await db.close();
    expect(await answer(await opened({}, { path }), 'SELECT * FROM system.tables')).not.toMatch(SECRET);
  });
});
