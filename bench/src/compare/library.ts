// The way that most programs take: plain objects in, and plain objects out.
import type { Answer, Row } from '../engines/engine.js';
import { digestOf } from './orders.js';
import { ORDERS } from './shop-tables.js';
import type { Suite } from './work.js';

export const objectCount = (rows: number): number => Math.round(rows / 25);

function order(id: number): Row {
  const noise = Math.imul(id + 1, 2654435761) >>> 0;
  return {
    id,
    shop: noise % 1000,
    placed: new Date(Date.UTC(2025, 0, 1) + id * 7000),
    customer: noise % 250_007,
    product: noise % 99_991,
    quantity: 1 + (noise % 12),
    price: (99 + (noise % 90_001)) / 100,
    city: `City ${noise % 301}`,
    email: `buyer.${noise.toString(16)}@mail.example`,
    note: id % 10 === 0 ? `gift wrap, card ${id}` : '',
  };
}

/** The sum of each column, counting a text by its length. chdb gives times as text, and the others as Dates. */
function totals(rows: readonly Row[]): Answer {
  const weigh = (name: string, value: unknown): number => {
    if (name === 'placed') return new Date(value as string | Date).getTime() / 1000;
    return typeof value === 'string' ? value.length : Number(value);
  };
  return [Object.keys(ORDERS.columns).map((name) => rows.reduce((sum, row) => sum + weigh(name, row[name]), 0))];
}

export function librarySuite(rows: number): Suite {
  const inserted = { ...ORDERS, name: 'inserted' };
  let objects: Row[] = [];
  return {
    async prepare(engine) {
      objects = Array.from({ length: objectCount(rows) }, (_, id) => order(id));
      await engine.create(ORDERS);
      await engine.insertObjects(ORDERS, objects);
      await engine.settle(ORDERS);
    },
    work: [
      {
        group: 'library',
        name: 'Insert objects',
        reset: (engine) => engine.create(inserted),
        async run(engine) {
          await engine.insertObjects(inserted, objects);
          return () => engine.query(digestOf(inserted));
        },
      },
      {
        group: 'library',
        name: 'Read objects',
        async run(engine) {
          const found = await engine.queryObjects('SELECT * FROM orders');
          return () => totals(found);
        },
      },
    ],
  };
}
