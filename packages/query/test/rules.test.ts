// What each rule makes of a plan. `rule-answers.test.ts` holds them to the same answers.
import { findSubcolumn, parseType } from '@mt/columns';
import { describe, expect, test } from 'vitest';
import { catalog, table } from './catalog.js';

const range = (count, row) => Array.from({ length: count }, (_, index) => row(index));
const claim = (rowCount, distinct) => ({ rowCount, distinctCount: (name) => distinct[name] });

const TABLES = [
  table(
    'sales',
    { day: 'UInt16', item: 'UInt32', store: 'UInt32', amount: 'Int32' },
    range(100, (row) => [row, row % 20, row % 10, row]),
    claim(10_000_000, { day: 1000, item: 100_000, store: 500 }),
  ),
  table(
    'items',
    { sku: 'UInt32', colour: 'String', grams: 'UInt16' },
    range(20, (row) => [row, row === 0 ? 'red' : 'blue', row]),
    claim(100_000, { sku: 100_000 }),
  ),
  table(
    'stores',
    { code: 'UInt32', town: 'UInt8' },
    range(10, (row) => [row, row % 5]),
    claim(500, { code: 500, town: 50 }),
  ),
  table(
    'towns',
    { id: 'UInt8', land: 'String' },
    range(50, (row) => [row, `L${row}`]),
    claim(50, { id: 50 }),
  ),
];

const { plan, pipeline } = catalog(TABLES);

describe('push-subcolumns', () => {
  const events = {
    ...table('events', { id: 'UInt32', day: 'UInt16', j: 'JSON' }, []),
    statistics: () => claim(1000, {}),
  };
  const stored = (name) => (name.startsWith('j.') ? findSubcolumn(parseType('JSON'), name.slice(2))?.type : undefined);
  const read = [];
  const scan = (request) => {
    read.push(...request.columns);
    return events.scan(request);
  };
  const { rows } = catalog([{ ...events, subcolumnType: stored, scan }]);
  const columnsRead = async (sql) => {
    read.length = 0;
    await rows(sql);
    return [...new Set(read)].sort();
  };

  test.each([
    ['SELECT j.a FROM (SELECT * FROM events ORDER BY id LIMIT 5)', ['id', 'j.a']],
    ['SELECT j.a FROM (SELECT j FROM events UNION ALL SELECT j FROM events)', ['j.a']],
    ['SELECT x.j.a, y.j.b FROM events AS x LEFT JOIN events AS y ON x.id = y.id', ['id', 'j.a', 'j.b']],
    ['SELECT item.a FROM events ARRAY JOIN j.list[] AS item', ['j.list.:`Array(JSON)`.a']],
  ])('%s', async (sql, expected) => {
    expect(await columnsRead(sql)).toEqual(expected);
  });
});

describe('factor-or', () => {
  test('an equality in every branch becomes the key', async () => {
    expect(
      await plan(`SELECT count() FROM sales, items
        WHERE (item = sku AND colour = 'red' AND amount > 5) OR (item = sku AND colour = 'blue' AND amount < 2)`),
    ).toMatchInlineSnapshot(`
      "
      Aggregating (count())
        Join (all inner) on item = sku AND or(and(equals(colour, 'red'), greater(amount, 5)), and(equals(colour, 'blue'), less(amount, 2)))
          Filter (or(greater(amount, 5), less(amount, 2)))
            Read sales
          Filter (or(equals(colour, 'red'), equals(colour, 'blue')))
            Read items
      "
    `);
  });

  test('a condition that may throw stays behind its guard', async () => {
    expect(
      await plan(
        'SELECT day FROM sales WHERE (item > 0 AND intDiv(9, item) = 1) OR (item > 5 AND intDiv(9, item) = 1)',
      ),
    ).toMatchInlineSnapshot(`
      "
      Filter (or(and(greater(item, 0), equals(intDiv(9, item), 1)), and(greater(item, 5), equals(intDiv(9, item), 1))))
        Read sales
      "
    `);
  });
});

describe('push-filters', () => {
  test('through a join, and across its equality', async () => {
    expect(
      await plan("SELECT day FROM sales JOIN items ON item = sku WHERE sku < 9 AND colour = 'red' AND amount > grams"),
    ).toMatchInlineSnapshot(`
      "
      Join (all inner) on item = sku AND greater(amount, grams)
        Filter (less(item, 9))
          Read sales
        Filter (less(sku, 9) AND equals(colour, 'red'))
          Read items
      "
    `);
  });

  test('a filter that drops the unmatched rows makes an outer join inner', async () => {
    expect(
      await plan("SELECT day FROM sales LEFT JOIN items ON item = sku WHERE colour = 'red'"),
    ).toMatchInlineSnapshot(`
      "
      Join (all inner) on item = sku
        Read sales
        Filter (equals(colour, 'red'))
          Read items
      "
    `);
  });

  test('a filter that an unmatched row meets stays above an outer join', async () => {
    expect(await plan("SELECT day FROM sales LEFT JOIN items ON item = sku WHERE colour = ''")).toMatchInlineSnapshot(`
      "
      Filter (equals(colour, ''))
        Join (all left) on item = sku
          Read sales
          Read items
      "
    `);
  });

  test('through a union and grouping keys, but not past an aggregate', async () => {
    expect(
      await plan(`SELECT * FROM (SELECT k, count() AS n FROM (SELECT item AS k FROM sales UNION ALL SELECT sku FROM items) GROUP BY k)
        WHERE k = 3 AND n > 1`),
    ).toMatchInlineSnapshot(`
      "
      Filter (greater(count(), 1))
        Aggregating (item, count())
          Union
            Filter (equals(item, 3))
              Read sales
            Filter (equals(sku, 3))
              Read items
      "
    `);
  });

  test('past a window only by its partition, and never past a limit', async () => {
    expect(
      await plan(`SELECT * FROM (SELECT store, day, sum(amount) OVER (PARTITION BY store) FROM (SELECT * FROM sales LIMIT 9))
        WHERE store = 1 AND day = 2`),
    ).toMatchInlineSnapshot(`
      "
      Filter (equals(day, 2))
        Window (sum)
          Filter (equals(store, 1))
            Limit (9)
              Read sales
      "
    `);
  });

  test('a condition that may throw is only tried below a join', async () => {
    expect(
      await plan('SELECT day FROM sales JOIN items ON item = sku WHERE intDiv(9, grams) = 1'),
    ).toMatchInlineSnapshot(`
      "
      Filter (equals(intDiv(9, grams), 1))
        Join (all inner) on item = sku
          Read sales
          Filter (tentatively equals(intDiv(9, grams), 1))
            Read items
      "
    `);
  });
});

describe('order-joins', () => {
  test('a comma join makes no product, and builds the small sides', async () => {
    expect(
      await plan(`SELECT sum(amount) FROM towns, items, stores, sales
        WHERE town = id AND store = code AND item = sku AND land = 'L3'`),
    ).toMatchInlineSnapshot(`
      "
      Aggregating (sum(amount))
        Join (all inner) on item = sku
          Join (all inner) on store = code
            Read sales
            Join (all inner) on town = id
              Read stores
              Filter (equals(land, 'L3'))
                Read towns
          Read items
      "
    `);
  });

  test('the join that drops the most rows comes first', async () => {
    expect(
      await plan(
        "SELECT sum(amount) FROM sales JOIN stores ON store = code JOIN items ON item = sku WHERE colour = 'red'",
      ),
    ).toMatchInlineSnapshot(`
      "
      Aggregating (sum(amount))
        Join (all inner) on store = code
          Join (all inner) on item = sku
            Read sales
            Filter (equals(colour, 'red'))
              Read items
          Read stores
      "
    `);
  });

  test('sorted rows keep their side', async () => {
    expect(
      await plan('SELECT code FROM (SELECT code FROM stores ORDER BY town) AS s JOIN sales ON store = code'),
    ).toMatchInlineSnapshot(`
      "
      Join (all inner) on code = store
        Sorting (town)
          Read stores
        Read sales
      "
    `);
  });
});

describe('ends-of-key', () => {
  test('min and max of the key read its ends', async () => {
    expect(await plan('SELECT min(day), max(day) FROM sales')).toMatchInlineSnapshot(`
      "
      Aggregating (min(day), max(day))
        Union
          Sorting (day), first 1
            Read sales
          Sorting (day DESC), first 1
            Read sales
      "
    `);
  });

  test('those of another column read it all', async () => {
    expect(await plan('SELECT min(amount) FROM sales')).toMatchInlineSnapshot(`
      "
      Aggregating (min(amount))
        Read sales
      "
    `);
  });
});

describe('fixed-keys', () => {
  test('a key that a filter fixes is put before the others', async () => {
    expect(await plan('SELECT amount FROM sales WHERE day = 3 ORDER BY item DESC LIMIT 5')).toMatchInlineSnapshot(`
      "
      Limit (5)
        Sorting (day DESC, item DESC), first 5
          Filter (equals(day, 3))
            Read sales
      "
    `);
  });
});

describe('limit-ranks', () => {
  test('a window under a filter on its rank sorts only the first rows', async () => {
    expect(
      await pipeline('SELECT day FROM sales QUALIFY row_number() OVER (PARTITION BY store ORDER BY amount) <= 3'),
    ).toMatchInlineSnapshot(`
      "
      Filter (lessOrEquals(row_number() OVER (…), 3)) [partitioned by store]
        Window (row_number) [partitioned by store]
          Sorting each unit (store, amount) [partitioned by store]
            TopRows (3 for each of store) [partitioned by store]
              Exchange (hash of store) [partitioned by store]
                TopRows (3 for each of store) [all lanes]
                  Read sales of day, store, amount [all lanes]
      "
    `);
  });
});

describe('in-as-join', () => {
  const sql = 'SELECT sku FROM items WHERE sku IN (SELECT item FROM sales WHERE amount > 5)';

  test('a set that fits stays', async () => {
    expect(await plan(sql)).toMatchInlineSnapshot(`
      "
      Filter (sku IN subquery1)
        Read items
      Subquery (subquery1)
        Aggregating (item)
          Filter (greater(amount, 5))
            Read sales
      "
    `);
  });

  test('one that may not fit becomes a join', async () => {
    expect(await catalog(TABLES, { max_memory_usage: 1_000_000 }).plan(sql)).toMatchInlineSnapshot(`
      "
      Join (semi left) on sku = item
        Read items
        Aggregating (item)
          Filter (greater(amount, 5))
            Read sales
      "
    `);
  });
});

describe('share-tables', () => {
  test('an aggregation that is used twice is computed once', async () => {
    expect(
      await plan(`WITH totals AS (SELECT store, sum(amount) AS total FROM sales GROUP BY store)
        SELECT store FROM totals WHERE total = (SELECT max(total) FROM totals)`),
    ).toMatchInlineSnapshot(`
      "
      Filter (equals(sum(amount), subquery2))
        Shared
          Aggregating (store, sum(amount))
            Read sales
      Subquery (subquery2)
        Limit (2)
          Aggregating (max(sum(amount)))
            Shared
              Aggregating (store, sum(amount))
                Read sales
      "
    `);
  });

  test('a plain read is done again for each use', async () => {
    expect(
      await plan(
        'WITH few AS (SELECT * FROM sales WHERE day < 9) SELECT item FROM few UNION ALL SELECT store FROM few',
      ),
    ).toMatchInlineSnapshot(`
      "
      Union
        Filter (less(day, 9))
          Read sales
        Filter (less(day, 9))
          Read sales
      "
    `);
  });
});

describe('correlated subqueries', () => {
  test('NOT EXISTS is an anti join', async () => {
    expect(
      await plan('SELECT sku FROM items WHERE NOT EXISTS (SELECT 1 FROM sales WHERE item = sku AND amount > grams)'),
    ).toMatchInlineSnapshot(`
      "
      Join (anti left) on sku = item AND greater(amount, grams)
        Read items
        Read sales
      "
    `);
  });

  test('an aggregate is grouped by the columns that link it', async () => {
    expect(
      await plan('SELECT sku, (SELECT max(amount) FROM sales WHERE item = sku) FROM items'),
    ).toMatchInlineSnapshot(`
      "
      Expression
        Join (any left) on sku = item
          Read items
          Aggregating (item, max(amount), count())
            Read sales
      "
    `);
  });
});

describe('estimates', () => {
  const rowsOf = async (tables, sql) =>
    Number(/about (\d+) rows/.exec(await catalog(tables).plan(sql, { estimates: true }))[1]);

  test('a filter goes by the sample, and a join by its keys', async () => {
    expect(await rowsOf(TABLES, "SELECT * FROM items WHERE colour = 'red'")).toBe(5000);
    expect(await rowsOf(TABLES, "SELECT * FROM sales JOIN items ON item = sku WHERE colour = 'red'")).toBe(500_000);
    expect(await rowsOf(TABLES, 'SELECT store FROM sales GROUP BY store')).toBe(500);
  });

  test.each([10, 3000, 40_000])('%i distinct values are found within a third from a sample', async (count) => {
    const rows = range(100_000, (row) => [row, `v${Math.floor(((Math.sin(row) * 1e6) % 1) ** 2 * 1e9) % count}`]);
    const actual = new Set(rows.map(([, value]) => value)).size;
    const found = await rowsOf([table('t', { id: 'UInt32', v: 'String' }, rows)], 'SELECT v FROM t GROUP BY v');
    expect(Math.abs(found / actual - 1)).toBeLessThan(1 / 3);
  });
});

test('a rule that does not exist is refused by name', async () => {
  await expect(catalog(TABLES, { disabled_plan_rules: 'push-filter' }).plan('SELECT 1')).rejects.toThrow(
    /names push-filter\. The rules are .*push-filters/,
  );
});
