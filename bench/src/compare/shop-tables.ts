// The generated rows: a year of orders in 1,000 shops, and the tables that describe them.
import { join } from 'node:path';
import { type Engine, type InputFile, sqlString, type Table } from '../engines/engine.js';
import { openEngine } from '../engines/open.js';

export interface GeneratedTable extends Table {
  /** In DuckDB's SQL. */
  rowsQuery(orderCount: number): string;
}

const PRODUCT_COUNT = 100_000;
const SHOP_COUNT = 1000;
const MAKER_COUNT = 2000;
const COUNTRY_COUNT = 40;

/** A number below `limit` that depends only on the row and the salt. A higher `skew` makes small ones commoner. */
const draw = (salt: string, limit: number, skew = 1): string =>
  `floor(pow(hash(range || '${salt}') % 1000000007 / 1000000007, ${skew}) * ${limit})::UINTEGER`;

export const ORDERS: GeneratedTable = {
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
  rowsQuery: (orderCount) => `SELECT
    range::UINTEGER AS id,
    ${draw('shop', SHOP_COUNT, 2)}::USMALLINT AS shop,
    TIMESTAMP '2025-01-01' + to_seconds(range * 31536000 // ${orderCount}) AS placed,
    ${draw('customer', orderCount / 4)} AS customer,
    ${draw('product', PRODUCT_COUNT, 3)} AS product,
    (1 + ${draw('quantity', 12, 3)})::UTINYINT AS quantity,
    (99 + ${draw('price', 90_000, 2)}) / 100 AS price,
    'City ' || ${draw('city', 300, 2)} AS city,
    'buyer.' || hex(customer::BIGINT * 2654435761 % 4294967296) || '@mail' || customer % 40 || '.example' AS email,
    CASE ${draw('note', 20)} WHEN 0 THEN 'gift wrap, card ' || range WHEN 1 THEN 'leave at door ' || range % 900
      ELSE '' END AS note
    FROM range(${orderCount})`,
};

export const PRODUCTS: GeneratedTable = {
  name: 'products',
  columns: { sku: 'UInt32', category: 'LowCardinality(String)', grams: 'UInt16', maker: 'UInt16' },
  key: 'sku',
  rowsQuery: () => `SELECT range::UINTEGER AS sku, 'Aisle ' || ${draw('category', 50)} AS category,
    ${draw('grams', 5000)}::USMALLINT AS grams, ${draw('maker', MAKER_COUNT, 2)}::USMALLINT AS maker
    FROM range(${PRODUCT_COUNT})`,
};

const CUSTOMERS: GeneratedTable = {
  name: 'customers',
  columns: { customer_id: 'UInt32', segment: 'LowCardinality(String)', home: 'UInt8', born: 'UInt16' },
  key: 'customer_id',
  rowsQuery: (orderCount) => `SELECT range::UINTEGER AS customer_id, 'Segment ' || ${draw('segment', 8, 2)} AS segment,
    ${draw('home', COUNTRY_COUNT, 2)}::UTINYINT AS home, (1940 + ${draw('born', 66)})::USMALLINT AS born
    FROM range(${Math.ceil(orderCount / 4)})`,
};

const SHOPS: GeneratedTable = {
  name: 'shops',
  columns: { shop_id: 'UInt16', kind: 'LowCardinality(String)', site: 'UInt8' },
  key: 'shop_id',
  rowsQuery: () => `SELECT range::USMALLINT AS shop_id, 'Kind ' || ${draw('kind', 5)} AS kind,
    ${draw('site', COUNTRY_COUNT)}::UTINYINT AS site FROM range(${SHOP_COUNT})`,
};

const MAKERS: GeneratedTable = {
  name: 'makers',
  columns: { maker_id: 'UInt16', brand: 'String', origin: 'UInt8' },
  key: 'maker_id',
  rowsQuery: () => `SELECT range::USMALLINT AS maker_id, 'Brand ' || range AS brand,
    ${draw('origin', COUNTRY_COUNT)}::UTINYINT AS origin FROM range(${MAKER_COUNT})`,
};

const COUNTRIES: GeneratedTable = {
  name: 'countries',
  columns: { country_id: 'UInt8', country: 'String', region: 'LowCardinality(String)' },
  key: 'country_id',
  rowsQuery: () => `SELECT range::UTINYINT AS country_id, 'Country ' || range AS country,
    'Region ' || range % 5 AS region FROM range(${COUNTRY_COUNT})`,
};

const REFUNDS: GeneratedTable = {
  name: 'refunds',
  columns: { order_id: 'UInt32', reason: 'LowCardinality(String)', amount: 'Float64' },
  key: 'order_id',
  rowsQuery: (orderCount) => `SELECT range::UINTEGER AS order_id, 'Reason ' || ${draw('reason', 12, 2)} AS reason,
    ${draw('amount', 20_000, 2)} / 100 AS amount FROM range(${orderCount}) WHERE ${draw('refunded', 10)} = 0`,
};

export const SHOP_TABLES: readonly GeneratedTable[] = [ORDERS, PRODUCTS, CUSTOMERS, SHOPS, MAKERS, COUNTRIES, REFUNDS];

export const inputFile = (folder: string, table: Table, format: InputFile['format']): InputFile => ({
  path: join(folder, `${table.name}.${format.toLowerCase()}`),
  format,
});

/** DuckDB writes the files that all three load. */
export async function writeInputFiles(folder: string, orderCount: number): Promise<void> {
  const engine = await openEngine('DuckDB', join(folder, 'generator'));
  const copy = (sql: string, table: Table, format: InputFile['format'], options = ''): Promise<unknown> =>
    engine.query(`COPY (${sql}) TO ${sqlString(inputFile(folder, table, format).path)} (FORMAT ${format}${options})`);
  for (const table of SHOP_TABLES) await copy(table.rowsQuery(orderCount), table, 'Parquet');
  await copy(`FROM ${sqlString(inputFile(folder, ORDERS, 'Parquet').path)}`, ORDERS, 'CSV', ', HEADER false');
  await engine.close();
}

export async function loadTables(engine: Engine, tables: readonly Table[], folder: string): Promise<void> {
  for (const table of tables) {
    await engine.create(table);
    await engine.load(table, inputFile(folder, table, 'Parquet'));
    await engine.settle(table);
  }
}
