// Real rows: the flights of the first half of 2001, from the US Bureau of Transportation Statistics.
import { fileURLToPath } from 'node:url';
import type { Table } from '../engines/engine.js';
import { query, type Suite } from './work.js';

const FLIGHTS: Table = {
  name: 'flights',
  columns: {
    date: 'DateTime',
    delay: 'Int16',
    distance: 'UInt16',
    origin: 'LowCardinality(String)',
    destination: 'LowCardinality(String)',
  },
  key: 'origin, destination, date',
};
export const FLIGHT_COUNT = 3_000_000;
const DAYS = 181;

/** A small run keeps as many days as have about `rows` flights. */
function earlyDays(rows: number): string | undefined {
  const end = new Date(Date.UTC(2001, 0, 1 + Math.ceil((DAYS * rows) / FLIGHT_COUNT)));
  return rows < FLIGHT_COUNT ? `date < '${end.toISOString().slice(0, 10)}'` : undefined;
}

export function flightsSuite(rows: number): Suite {
  return {
    async prepare(engine) {
      const path = fileURLToPath(new URL('../data/flights-3m.parquet', import.meta.resolve('vega-datasets')));
      await engine.create(FLIGHTS);
      await engine.load(FLIGHTS, { path, format: 'Parquet', where: earlyDays(rows) });
      await engine.settle(FLIGHTS);
    },
    work: [
      query(
        'flights',
        'Delay on one route',
        "SELECT count(*), avg(delay) FROM flights WHERE origin = 'SFO' AND destination = 'JFK'",
      ),
      query(
        'flights',
        'Busiest routes',
        `SELECT origin, destination, count(*) AS n, avg(delay) FROM flights
         GROUP BY origin, destination ORDER BY n DESC, origin, destination LIMIT 10`,
      ),
      query(
        'flights',
        'Share late, by hour',
        `SELECT extract(hour FROM date) AS h, avg(CASE WHEN delay > 15 THEN 1 ELSE 0 END) FROM flights
         GROUP BY h ORDER BY h`,
      ),
      query(
        'flights',
        'Worst long flights',
        'SELECT * FROM flights WHERE distance > 2000 ORDER BY delay DESC, date, origin, destination LIMIT 10',
      ),
    ],
  };
}
