// Loading the orders, and queries on them alone or with one other table.
import type { InputFile, Table } from '../engines/engine.js';
import { inputFile, loadTables, ORDERS, PRODUCTS } from './shop-tables.js';
import { query, type Suite, type Work } from './work.js';

/** A query that depends on every column, by which a write is checked. */
export const digestOf = ({ name }: Table): string => `SELECT count(*), sum(id), sum(shop), min(placed), max(placed),
  sum(customer), sum(product), sum(quantity), sum(price), count(DISTINCT city), sum(length(email)), sum(length(note))
  FROM ${name}`;

function load(folder: string, format: InputFile['format']): Work {
  const table = { ...ORDERS, name: 'loaded' };
  return {
    group: 'load',
    name: `${format} file`,
    reset: (engine) => engine.create(table),
    async run(engine) {
      await engine.load(table, inputFile(folder, ORDERS, format));
      return () => engine.query(digestOf(table));
    },
  };
}

export const ONE_KEY = 'SELECT count(*), sum(price) FROM orders WHERE shop = 417';

const QUERIES: readonly Work[] = [
  query('scan', 'Sum of a column', 'SELECT sum(product) FROM orders'),
  query('scan', 'Filter and arithmetic', 'SELECT sum(price * quantity) FROM orders WHERE quantity > 2 AND price < 300'),
  query('scan', 'LIKE', "SELECT count(*) FROM orders WHERE email LIKE '%AB%@mail1%'"),
  query('scan', 'Mostly empty strings', "SELECT count(*), max(note) FROM orders WHERE note <> ''"),
  query('index', 'One key', ONE_KEY),
  query(
    'index',
    'A key and a week',
    "SELECT count(*), max(email) FROM orders WHERE shop = 3 AND placed >= '2025-06-02' AND placed < '2025-06-09'",
  ),
  query('index', 'A list of keys', 'SELECT sum(quantity) FROM orders WHERE shop IN (12, 140, 333, 608, 951)'),
  query('group', '300 cities', 'SELECT city, count(*), avg(price) FROM orders GROUP BY city ORDER BY city'),
  query(
    'group',
    'Month and quantity',
    'SELECT extract(month FROM placed) AS m, quantity, sum(price) FROM orders GROUP BY m, quantity ORDER BY m, quantity',
  ),
  query(
    'group',
    'Many integers',
    'SELECT customer, sum(quantity) AS n FROM orders GROUP BY customer ORDER BY n DESC, customer LIMIT 10',
  ),
  query(
    'group',
    'Many strings',
    'SELECT email, count(*) AS n FROM orders GROUP BY email ORDER BY n DESC, email LIMIT 10',
  ),
  query('group', 'count(DISTINCT)', 'SELECT city, count(DISTINCT customer) FROM orders GROUP BY city ORDER BY city'),
  query('top', 'Whole rows by a number', 'SELECT * FROM orders ORDER BY price DESC, id LIMIT 10'),
  query('top', 'By a string', 'SELECT email, id FROM orders ORDER BY email, id LIMIT 100'),
  query(
    'join',
    'With 100,000 products',
    'SELECT category, sum(grams * quantity) FROM orders JOIN products ON product = sku GROUP BY category ORDER BY category',
  ),
  query(
    'join',
    'IN a subquery',
    'SELECT count(*), sum(price) FROM orders WHERE product IN (SELECT sku FROM products WHERE grams < 500)',
  ),
];

export function loadSuite(folder: string): Suite {
  return { prepare: async () => {}, work: [load(folder, 'Parquet'), load(folder, 'CSV')] };
}

export function ordersSuite(folder: string): Suite {
  return { prepare: (engine) => loadTables(engine, [ORDERS, PRODUCTS], folder), work: QUERIES };
}
