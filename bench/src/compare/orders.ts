// The generated rows: a year of orders in 1,000 shops, and the products that they name.
import { join } from 'node:path';
import { type InputFile, sqlString, type Table } from '../engines/engine.js';
import { openEngine } from '../engines/open.js';
import { query, type Suite, type Work } from './work.js';

export const ORDERS: Table = {
  name: 'orders',
  columns: {
    id: 'UInt32',
    shop: 'UInt16',
    placed: 'DateTime',
    customer: 'UInt32',
    product: 'UInt32',
    quantity: 'UInt8',
    price: 'Float64',
    city: 'LowCardinality(String)',
    email: 'String',
    note: 'String',
  },
  key: 'shop, placed',
};
const PRODUCTS: Table = {
  name: 'products',
  columns: { sku: 'UInt32', category: 'LowCardinality(String)', grams: 'UInt16' },
  key: 'sku',
};
const PRODUCT_COUNT = 100_000;

/** A query that depends on every column, by which a write is checked. */
export const digestOf = ({ name }: Table): string => `SELECT count(*), sum(id), sum(shop), min(placed), max(placed),
  sum(customer), sum(product), sum(quantity), sum(price), count(DISTINCT city), sum(length(email)), sum(length(note))
  FROM ${name}`;

/** A number below `limit` that depends only on the row and the salt. A higher `skew` makes small ones commoner. */
const draw = (salt: string, limit: number, skew = 1): string =>
  `floor(pow(hash(range || '${salt}') % 1000000007 / 1000000007, ${skew}) * ${limit})::UINTEGER`;

const ordersQuery = (rows: number): string => `SELECT
  range::UINTEGER AS id,
  ${draw('shop', 1000, 2)}::USMALLINT AS shop,
  TIMESTAMP '2025-01-01' + to_seconds(range * 31536000 // ${rows}) AS placed,
  ${draw('customer', rows / 4)} AS customer,
  ${draw('product', PRODUCT_COUNT, 3)} AS product,
  (1 + ${draw('quantity', 12, 3)})::UTINYINT AS quantity,
  (99 + ${draw('price', 90_000, 2)}) / 100 AS price,
  'City ' || ${draw('city', 300, 2)} AS city,
  'buyer.' || hex(customer::BIGINT * 2654435761 % 4294967296) || '@mail' || customer % 40 || '.example' AS email,
  CASE ${draw('note', 20)} WHEN 0 THEN 'gift wrap, card ' || range WHEN 1 THEN 'leave at door ' || range % 900
    ELSE '' END AS note
  FROM range(${rows})`;

const PRODUCTS_QUERY = `SELECT range::UINTEGER AS sku, 'Aisle ' || ${draw('category', 50)} AS category,
  ${draw('grams', 5000)}::USMALLINT AS grams FROM range(${PRODUCT_COUNT})`;

const inputFile = (folder: string, table: Table, format: InputFile['format']): InputFile => ({
  path: join(folder, `${table.name}.${format.toLowerCase()}`),
  format,
});

/** DuckDB writes the files that all three load. */
export async function writeInputFiles(folder: string, rows: number): Promise<void> {
  const engine = await openEngine('DuckDB', join(folder, 'generator'));
  const copy = (sql: string, table: Table, format: InputFile['format'], options = ''): Promise<unknown> =>
    engine.query(`COPY (${sql}) TO ${sqlString(inputFile(folder, table, format).path)} (FORMAT ${format}${options})`);
  await copy(ordersQuery(rows), ORDERS, 'Parquet');
  await copy(`FROM ${sqlString(inputFile(folder, ORDERS, 'Parquet').path)}`, ORDERS, 'CSV', ', HEADER false');
  await copy(PRODUCTS_QUERY, PRODUCTS, 'Parquet');
  await engine.close();
}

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

const QUERIES: readonly Work[] = [
  query('scan', 'Sum of a column', 'SELECT sum(product) FROM orders'),
  query('scan', 'Filter and arithmetic', 'SELECT sum(price * quantity) FROM orders WHERE quantity > 2 AND price < 300'),
  query('scan', 'LIKE', "SELECT count(*) FROM orders WHERE email LIKE '%AB%@mail1%'"),
  query('scan', 'Mostly empty strings', "SELECT count(*), max(note) FROM orders WHERE note <> ''"),
  query('index', 'One key', 'SELECT count(*), sum(price) FROM orders WHERE shop = 417'),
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
  return {
    async prepare(engine) {
      for (const table of [ORDERS, PRODUCTS]) {
        await engine.create(table);
        await engine.load(table, inputFile(folder, table, 'Parquet'));
        await engine.settle(table);
      }
    },
    work: QUERIES,
  };
}
