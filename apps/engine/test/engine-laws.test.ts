import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { memoryDisk } from '@mt/storage';
import { brokenLaws, scaledRuns, tableEngineLaws, temporaryFolder } from '@mt/testing';
import { afterAll, describe, expect, test } from 'vitest';
import { builtInEngines } from '../../../packages/engines/dist/index.js';
import { builtInMergeEngines } from '../../../packages/merge/dist/index.js';
import { open, simpleEngine } from '../dist/index.js';
import { startMockS3 } from './mock-s3.js';

const RUNS = scaledRuns(2);
const config = { rollup: { default: { function: 'max', retention: { age: 0, precision: 1 } } } };
const opener = (options) => (disk) => open(disk, { threads: 0, sync: false, config, ...options });

// A POST adds to what a GET gives.
const pages = new Map();
const server = createServer(async (incoming, answer) => {
  const page = pages.get(incoming.url) ?? Buffer.alloc(0);
  const body = await buffer(incoming).catch(() => undefined);
  if (body && incoming.method === 'POST') pages.set(incoming.url, Buffer.concat([page, body]));
  answer.end(incoming.method === 'GET' ? page : undefined);
}).listen(0, '127.0.0.1');
await once(server, 'listening');
afterAll(() => {
  server.closeAllConnections();
  server.close();
});

const folder = temporaryFolder();
let s3 = { origin: '' };
let placeCount = 0;

const family = (engine, extraColumns) => ({
  engine: `${engine} PARTITION BY k % 2 ORDER BY k`,
  extraColumns,
  hasParts: true,
  methods: ['insert', 'truncate', 'alter', 'mutate', 'optimize', 'check', 'changePartitions'],
});
const log = (engine) => ({ engine, keepsOrder: true, methods: ['insert', 'truncate', 'check'] });
const keyed = (engine) => ({ engine, methods: ['insert', 'truncate', 'mutate', 'optimize'] });
const inMemory = { isPersistent: false, keepsOrder: true, methods: ['insert', 'truncate', 'alter', 'mutate'] };
const setUp = (db, columns) => db.query(`CREATE TABLE base (${columns}) ORDER BY k`);
const overBase = { setUp, fill: (db, rows) => db.insert('base', rows), methods: [] };
const SIGN = 'sign Int8 MATERIALIZED 1';

const SUBJECTS = {
  MergeTree: family('MergeTree'),
  ReplacingMergeTree: family('ReplacingMergeTree'),
  SummingMergeTree: family('SummingMergeTree(sign)', SIGN),
  AggregatingMergeTree: family('AggregatingMergeTree'),
  CoalescingMergeTree: family('CoalescingMergeTree'),
  CollapsingMergeTree: family('CollapsingMergeTree(sign)', SIGN),
  VersionedCollapsingMergeTree: family('VersionedCollapsingMergeTree(sign, v)', `${SIGN}, v UInt8 MATERIALIZED 1`),
  GraphiteMergeTree: family(
    "GraphiteMergeTree('rollup')",
    'Path String MATERIALIZED toString(k), Time DateTime MATERIALIZED 0, Value Float64 MATERIALIZED 1, Timestamp UInt32 MATERIALIZED 1',
  ),
  Memory: { ...inMemory, engine: 'Memory' },
  Null: { ...inMemory, engine: 'Null', holds: 'nothing' },
  TinyLog: log('TinyLog'),
  Log: log('Log'),
  StripeLog: log('StripeLog'),
  Set: keyed('Set'),
  Join: keyed('Join(ANY, LEFT, k)'),
  'Join without files': { ...keyed('Join(ALL, LEFT, k) SETTINGS persistent = 0'), isPersistent: false },
  // With no destination, a flush drops its rows.
  Buffer: {
    engine: "Buffer('', '', 1, 1000, 1000, 1e6, 1e6, 1e9, 1e9)",
    isPersistent: false,
    methods: ['insert', 'truncate', 'alter', 'optimize'],
    except: /OPTIMIZE|column comes/,
  },
  // Its TRUNCATE empties only the buffer.
  'Buffer with a destination': {
    engine: 'Buffer(default, base, 1, 1000, 1000, 1e6, 1e6, 1e9, 1e9)',
    setUp,
    methods: ['insert', 'truncate', 'alter', 'optimize'],
    except: /TRUNCATE/,
  },
  Distributed: {
    open: opener({ singleNode: true }),
    engine: 'Distributed(main, default, base)',
    setUp,
    methods: ['insert', 'truncate', 'alter'],
    except: /TRUNCATE/,
  },
  // As in ClickHouse, its TRUNCATE does nothing: it has no rows of its own.
  Merge: { ...overBase, engine: "Merge(default, '^base$')", methods: ['alter', 'truncate'], except: /TRUNCATE/ },
  View: { ...overBase, engine: 'View', createStatement: (table) => `CREATE VIEW ${table} AS SELECT * FROM base` },
  Dictionary: {
    engine: 'Dictionary(words)',
    methods: [],
    async setUp(db, columns) {
      await setUp(db, columns);
      await db.query(`CREATE DICTIONARY words (${columns}) PRIMARY KEY k
        SOURCE(CLICKHOUSE(TABLE 'base')) LAYOUT(COMPLEX_KEY_HASHED()) LIFETIME(0)`);
    },
    async fill(db, rows) {
      await db.insert('base', rows);
      await db.query('SYSTEM RELOAD DICTIONARY words');
    },
  },
  GenerateRandom: { engine: 'GenerateRandom(7, 3, 3)', holds: 'generated', keepsOrder: true, methods: ['alter'] },
  File: { engine: 'File(CSV)', keepsOrder: true, methods: ['insert', 'truncate'] },
  'File with a path': {
    engine: () => `File(TSV, '${join(folder, `${placeCount++}.tsv`)}')`,
    keepsOrder: true,
    methods: ['insert', 'truncate', 'alter'],
  },
  URL: {
    engine: () => `URL('http://127.0.0.1:${server.address().port}/${placeCount++}', TSV, headers('X-Pass' = 'sesame'))`,
    secrets: ['sesame'],
    keepsOrder: true,
    methods: ['insert', 'alter'],
  },
  S3: {
    engine: () => `S3('${s3.origin}/bucket/${placeCount++}.csv', 'identity', 'sesame', 'CSV')`,
    secrets: ['identity', 'sesame'],
    takesOneInsert: true,
    keepsOrder: true,
    methods: ['insert', 'truncate', 'alter'],
  },
};

describe.each(Object.entries(SUBJECTS))('%s', (engine, { except, ...claims }) => {
  const laws = tableEngineLaws({ open: opener(), isPersistent: true, ...claims });
  for (const { name, check } of laws.filter((law) => !except?.test(law.name))) {
    test(name, async () => {
      if (engine === 'S3') s3 = await startMockS3();
      await check(RUNS);
    });
  }
});

test('every built-in engine is held to the laws', () => {
  const engines = [...builtInEngines.flatMap(({ tableEngines }) => tableEngines), ...builtInMergeEngines];
  expect(engines.map(({ name }) => name).filter((name) => !(name in SUBJECTS))).toEqual([]);
});

describe("an engine of one's own", () => {
  /** A sound engine, but for the one fault that is named. */
  function listEngine(fault) {
    function open({ folder }) {
      let kept = [];
      return {
        async *read({ columns }) {
          if (fault === 'drops a block') yield* kept.slice(1);
          else if (fault === 'needs every column') yield* columns.length > 1 && columns.length < 4 ? [] : kept;
          else yield* kept;
        },
        async insert({ blocks }) {
          const added = [];
          for await (const block of blocks()) (fault === 'keeps a failed insert' ? kept : added).push(block);
          if (fault === 'changes its list in place') kept.push(...added);
          else kept = [...kept, ...added];
          if (fault !== 'writes outside its folder' || (await disk.root.status('stray'))) return;
          await Promise.all([folder.makeFolder(''), disk.root.makeFolder('stray')]);
          await (await disk.root.create('stray/rows')).finish({ sync: false });
        },
        truncate() {
          if (fault !== 'ignores TRUNCATE') kept = [];
        },
      };
    }
    const engine = simpleEngine({ name: 'List', secretArguments: fault === 'shows its key' ? [] : [0], open });
    return fault === 'takes any setting' ? { ...engine, takesSetting: () => true } : engine;
  }
  let disk = memoryDisk();
  const lawsOf = (fault, claims) =>
    tableEngineLaws({
      open(given) {
        disk = given;
        return opener({ plugins: [{ name: 'list', tableEngines: [listEngine(fault)] }] })(given);
      },
      engine: "List('sesame')",
      secrets: ['sesame'],
      methods: ['insert', 'truncate'],
      isPersistent: false,
      keepsOrder: true,
      ...claims,
    });

  test('obeys them if it is sound', async () => {
    expect(await brokenLaws(lawsOf(), RUNS)).toEqual([]);
  });

  test.each([
    ['drops a block', /reads back/],
    ['needs every column', /any columns/],
    ['keeps a failed insert', /insert that fails/],
    ['changes its list in place', /one snapshot/],
    ['ignores TRUNCATE', /after TRUNCATE/],
    ['writes outside its folder', /leaves no file/],
    ['shows its key', /hides just its secrets/],
    ['takes any setting', /has not declared/],
    ['claims to last', /opened again/, { isPersistent: true }],
    ['claims to outlast DETACH', /DETACH/, { isPersistent: true }],
    ['does not own up to a method', /no method for/, { methods: ['insert'] }],
  ])('breaks one if it %s', async (fault, lawName, claims) => {
    const [law] = lawsOf(fault, claims).filter(({ name }) => lawName.test(name));
    await expect(law.check({ numRuns: 20, endOnFailure: true })).rejects.toThrow();
  });
});
