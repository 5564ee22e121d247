// Queries over several tables, written as people write them, with no thought for the order of the joins.
import { loadTables, SHOP_TABLES } from './shop-tables.js';
import { query, type Suite } from './work.js';

const QUERIES: Readonly<Record<string, string>> = {
  'Star, small tables first': `SELECT kind, category, sum(price * quantity) AS sales
    FROM shops, products, orders WHERE shop = shop_id AND product = sku AND grams < 1000
    GROUP BY kind, category ORDER BY sales DESC LIMIT 10`,
  'Snowflake of eight': `SELECT made.country, count(*), sum(price)
    FROM countries AS lives, countries AS sold, countries AS made, makers, shops, customers, products, orders
    WHERE product = sku AND maker = maker_id AND origin = made.country_id AND shop = shop_id AND site = sold.country_id
      AND customer = customer_id AND home = lives.country_id AND lives.region = 'Region 1' AND sold.region = 'Region 2'
    GROUP BY made.country ORDER BY 1`,
  'A few shops, by their country': `SELECT category, count(*) FROM orders JOIN shops ON shop = shop_id
    JOIN countries ON site = country_id JOIN products ON product = sku
    WHERE country = 'Country 7' AND kind = 'Kind 2' GROUP BY category ORDER BY category`,
  'Two fact tables': `SELECT reason, segment, sum(amount), avg(price) FROM refunds JOIN orders ON order_id = id
    JOIN customers ON customer = customer_id GROUP BY reason, segment ORDER BY reason, segment`,
  'Union of fact tables': `SELECT category, sum(money) FROM (
      SELECT product, price AS money FROM orders
      UNION ALL SELECT product, -amount AS money FROM orders JOIN refunds ON id = order_id
    ) AS flows JOIN products ON product = sku WHERE grams > 4000 GROUP BY category ORDER BY category`,
  'Outer join': `SELECT segment, count(*), sum(CASE WHEN quantity > 0 THEN 1 ELSE 0 END)
    FROM customers LEFT JOIN orders ON customer_id = customer AND price > 500 GROUP BY segment ORDER BY segment`,
  'NOT EXISTS': `SELECT born, count(*) FROM customers
    WHERE NOT EXISTS (SELECT 1 FROM orders WHERE customer = customer_id AND quantity > 3) GROUP BY born ORDER BY born`,
  'Correlated average': `SELECT count(*), sum(price) FROM orders AS own JOIN products ON own.product = sku
    WHERE category = 'Aisle 7' AND quantity > (SELECT 2 * avg(quantity) FROM orders AS other WHERE other.product = sku)`,
  'A common table, twice': `WITH monthly AS (
      SELECT product, extract(month FROM placed) AS m, sum(quantity) AS sold FROM orders GROUP BY product, m
    ) SELECT later.m, count(*) FROM monthly AS earlier JOIN monthly AS later
      ON earlier.product = later.product AND earlier.m + 1 = later.m
    WHERE later.sold > 2 * earlier.sold GROUP BY later.m ORDER BY 1`,
  'Ranks over a join': `SELECT category, brand, sold FROM (
      SELECT category, brand, sum(quantity) AS sold,
        row_number() OVER (PARTITION BY category ORDER BY sum(quantity) DESC, brand) AS place
      FROM orders JOIN products ON product = sku JOIN makers ON maker = maker_id GROUP BY category, brand
    ) AS ranked WHERE place <= 3 ORDER BY category, place`,
};

export function snowflakeSuite(folder: string): Suite {
  return {
    prepare: (engine) => loadTables(engine, SHOP_TABLES, folder),
    work: Object.entries(QUERIES).map(([name, sql]) => query('snowflake', name, sql)),
  };
}
