// However a join runs, it gives the rows of a nested loop.
import { open } from '@mt/engine';
import { temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';

// Rows are `{ id, key, value }`, numbered from 1 so that the 0 of a missing row stands out.
const ALONE = { id: 0 };

/** Each makes a key of some type from the nullable number `n`, and keeps different numbers apart. */
const KEYS = {
  dense: ['toInt16(n - 3)'],
  sparse: ['intHash64(n)'],
  'both ends of the range': ['toInt64(n * 0x2000000000000000 + n)'],
  text: ["concat('key ', toString(n))"],
  dictionary: ['toLowCardinality(toString(n))'],
  float: ['n / 4'],
  compound: ['n % 2', 'toString(intDiv(n, 2))'],
};

const CONDITIONS = {
  '': () => true,
  'l.value != r.value': (left, right) => left.value !== right.value,
  'l.value + 3 < r.value': (left, right) => left.value + 3 < right.value,
};

const NEAREST = {
  '>=': (left, right) => left - right,
  '>': (left, right) => left - right - 1,
  '<=': (left, right) => right - left,
  '<': (left, right) => right - left - 1,
};

function nestedLoop(kind, left, right, matches, emit) {
  const used = new Set();
  for (const row of left) {
    const found = right.filter((other) => matches(row, other));
    if (kind === 'INNER ANY' && found.length > 0 && !used.has(found[0])) emit(row, found[0]);
    for (const other of kind === 'INNER ANY' ? found.slice(0, 1) : found) used.add(other);
    if (/^(INNER|LEFT|RIGHT|FULL)$/.test(kind)) for (const other of found) emit(row, other);
    if (/^LEFT (ANY|SEMI)/.test(kind) && found.length > 0) emit(row, found[0]);
    if (/^(LEFT|FULL|LEFT ANY|LEFT ANTI)$/.test(kind) && found.length === 0) emit(row, ALONE);
  }
  if (kind === 'RIGHT' || kind === 'FULL') for (const other of right) if (!used.has(other)) emit(ALONE, other);
}

/** Of each join: its rows' count, and sums that tell which pairs they were. */
function digestOf(produce) {
  const digest = [0, 0, 0, 0];
  produce((left, right) => {
    digest[0]++;
    digest[1] += left;
    digest[2] += right;
    digest[3] += (left * 31 + right * 17 + left * right) % 1009;
  });
  return digest;
}

const digestQuery = (rows) =>
  `SELECT count(), sum(a), sum(b), sum((a * 31 + b * 17 + a * b) % 1009) FROM (${rows}) FORMAT CSV`;

const sameKey = (left, right) => left.n !== null && left.n === right.n;

/** `shows` is what is read of the right side: its row, only that it has one, or nothing. */
function joinCase({ kind, key, condition, shows, hasKeys = true }, left, right) {
  const side = (table) =>
    `(SELECT id, value, 1 AS one, ${KEYS[key].map((each, at) => `${each} AS k${at}`)} FROM ${table})`;
  const terms = [...(hasKeys ? KEYS[key].map((_, at) => `l.k${at} = r.k${at}`) : []), condition].filter(Boolean);
  const shown = { row: 'r.id', mark: 'r.one', nothing: '0' }[shows];
  const sql = `SELECT l.id AS a, ${shown} AS b FROM ${side(left.table)} l ${kind} JOIN ${side(right.table)} r ON ${terms.join(' AND ') || 1}`;
  const matches = (row, other) => (!hasKeys || sameKey(row, other)) && CONDITIONS[condition](row, other);
  const valueFor = ({ id }) => ({ row: id, mark: Number(id > 0), nothing: 0 })[shows];
  const expected = digestOf((emit) =>
    nestedLoop(kind, left.rows, right.rows, matches, (row, other) => emit(row.id, valueFor(other))),
  );
  return { sql, expected };
}

/** Of equally near rows any may be taken, so it shows their value. */
function nearestCase({ isLeft, comparison, type }, left, right) {
  const side = (table) => `(SELECT id, n, value, CAST(value - 2, '${type}') AS t FROM ${table})`;
  const sql = `SELECT l.id AS a, r.value AS b FROM ${side(left.table)} l ASOF ${isLeft ? 'LEFT' : ''} JOIN ${side(right.table)} r
    ON l.n = r.n AND l.t ${comparison} r.t`;
  const expected = digestOf((emit) => {
    for (const row of left.rows) {
      const distance = (other) => NEAREST[comparison](row.value, other.value);
      const found = right.rows.filter((other) => sameKey(row, other) && distance(other) >= 0);
      const best = found.reduce((nearest, other) => (distance(other) < distance(nearest) ? other : nearest), found[0]);
      if (best || isLeft) emit(row.id, best?.value ?? 0);
    }
  });
  return { sql, expected };
}

const KINDS = ['INNER', 'LEFT', 'RIGHT', 'FULL', 'LEFT ANY', 'INNER ANY', 'LEFT SEMI', 'LEFT ANTI'];
const joins = fc.record({
  kind: fc.constantFrom(...KINDS),
  key: fc.constantFrom(...Object.keys(KEYS)),
  condition: fc.constantFrom(...Object.keys(CONDITIONS)),
  shows: fc.constantFrom('row', 'mark', 'nothing'),
  hasKeys: fc.constantFrom(true, true, true, false),
});
const nearestJoins = fc.record({
  isLeft: fc.boolean(),
  comparison: fc.constantFrom(...Object.keys(NEAREST)),
  type: fc.constantFrom('Int32', 'Int64', 'Float64', 'Nullable(Int16)', 'Decimal(30, 2)'),
});
const ways = fc.record({
  query_plan_join_swap_table: fc.constantFrom('true', 'false'),
  enable_join_runtime_filters: fc.boolean(),
  max_bytes_before_external_join: fc.constantFrom(0, 0, 1),
});

const COLUMNS = 'id UInt64, n Nullable(UInt32), value Int64';
const smallRows = fc
  .array(fc.record({ n: fc.option(fc.nat(7), { freq: 8 }), value: fc.integer({ min: 1, max: 9 }) }), {
    maxLength: 30,
    size: 'max',
  })
  .map((rows) => rows.map((row, index) => ({ ...row, id: index + 1 })));

function literal(rows) {
  const tuples = rows.map(({ id, n, value }) => `(${id}, ${n}, ${value})`);
  // A side gets runtime filters only if it reads many rows.
  const padding = 'SELECT number, NULL, 0 FROM numbers(10000) WHERE ignore(number)';
  return {
    rows,
    table: `(SELECT * FROM values('${COLUMNS}', ${[...tuples, '(0, 0, 0)']}) WHERE id > 0 UNION ALL ${padding})`,
  };
}

describe.each([0, 2])('with %i threads', async (threads) => {
  const database = await open(undefined, { threads, temporaryPath: temporaryFolder() });
  afterAll(() => database.close());
  const text = async (sql, settings) => (await (await database.query(sql, { settings })).text()).trim();
  async function check({ sql, expected }, settings) {
    expect((await text(digestQuery(sql), settings)).split(',').map(Number), sql).toEqual(expected);
  }

  async function stored(table, rowCount, keyOf, valueFor) {
    const rows = Array.from({ length: rowCount }, (_, at) => ({
      id: at + 1,
      n: keyOf(at + 1),
      value: valueFor(at + 1),
    }));
    await database.query(`CREATE TABLE ${table} (${COLUMNS}) ORDER BY id`);
    await database.insert(table, rows);
    return { table, rows };
  }

  // `many` is read on every thread. Most of `skewed` has one key, whose rows are too many for one table under TIGHT.
  const many = await stored(
    'many',
    280_000,
    (id) => (id % 101 === 0 ? null : Math.floor(id / 40_000)),
    (id) => 1 + (id % 7),
  );
  const few = await stored(
    'few',
    12,
    (id) => (id === 5 ? null : (id * 2) % 10),
    (id) => id,
  );
  const skewed = await stored(
    'skewed',
    150_000,
    (id) => (id % 9 === 0 ? id % 5 || null : 2),
    (id) => 1 + Math.floor(id / 13_000),
  );
  const TIGHT = { max_memory_usage: 2e7, query_plan_join_swap_table: 'false', disabled_plan_rules: 'order-joins' };

  test('small tables', () =>
    fc.assert(
      fc.asyncProperty(joins, ways, smallRows, smallRows, (join, settings, left, right) =>
        check(joinCase(join, literal(left), literal(right)), settings),
      ),
      { seed: 17 + threads, numRuns: Number(process.env.MT_JOINS ?? 150) },
    ));

  test('small tables, as of', () =>
    fc.assert(
      fc.asyncProperty(nearestJoins, ways, smallRows, smallRows, (join, settings, left, right) =>
        check(nearestCase(join, literal(left), literal(right)), settings),
      ),
      { seed: 17 + threads, numRuns: Number(process.env.MT_JOINS ?? 50) },
    ));

  describe.each(KINDS)('%s', (kind) => {
    const cases = [
      { kind, key: 'dense', condition: '', shows: 'row' },
      { kind, key: 'sparse', condition: 'l.value + 3 < r.value', shows: 'row' },
      { kind, key: 'dense', condition: 'l.value + 3 < r.value', shows: 'mark' },
    ];
    test('a large side on either hand', async () => {
      await check(joinCase(cases[threads / 2], many, few));
      for (const join of [cases[1 - threads / 2], cases[2]]) await check(joinCase(join, few, many));
    });
    test('one key with more rows than fit', async () => {
      await check(joinCase(cases[threads / 2], few, skewed), TIGHT);
      if (threads === 0) await check(joinCase({ ...cases[2], hasKeys: false }, few, skewed), TIGHT);
    });
  });

  test.each(Object.keys(NEAREST))('as of, by %s, with large groups', async (comparison) => {
    const join = { isLeft: comparison.length === 1, comparison, type: 'Int32' };
    await check(nearestCase(join, few, many));
    await check(nearestCase(join, few, skewed), TIGHT);
  });
});
