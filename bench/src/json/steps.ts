import { writeRuns } from '../compare/suite.js';
import { type Answer, type EngineName, sqlString } from '../engines/engine.js';
import { openEngine } from '../engines/open.js';
import { median, repeat, timed } from '../measure.js';

export interface Step {
  readonly name: string;
  readonly milliseconds: number;
  readonly answer: Answer;
}

const QUERIES: Readonly<Record<string, string>> = {
  'Group by one path': 'SELECT event.kind.:String AS kind, count() FROM events GROUP BY kind ORDER BY kind',
  'Group by two, with a filter and distinct users': `SELECT event.user.country::String AS country, event.user.plan::String AS plan,
    uniqExact(event.user.id.:Int64) FROM events WHERE event.client.browser = 'Safari' GROUP BY ALL ORDER BY ALL LIMIT 20`,
  'Group by a rare path of two types': `SELECT toString(event.error.code) AS code, count() FROM events
    WHERE event.error.code IS NOT NULL GROUP BY code ORDER BY code`,
  'Group an array of objects': `SELECT item.sku.:Int64 AS sku, sum(item.quantity.:Int64) AS sold
    FROM events ARRAY JOIN event.order.items[] AS item GROUP BY sku ORDER BY sold DESC, sku LIMIT 10`,
  'Read 10,000 objects whole': 'SELECT sum(length(toString(event))) FROM events WHERE id < 10000',
};

export async function measureJsonColumn(
  name: EngineName,
  directory: string,
  path: string,
  runs: number,
): Promise<Step[]> {
  const engine = await openEngine(name, directory);
  const columns = 'id UInt64, event JSON';
  const loads = await repeat(writeRuns(runs), async () => {
    await engine.query(`CREATE OR REPLACE TABLE events (${columns}) ENGINE = MergeTree ORDER BY id`);
    await engine.query('SYSTEM STOP MERGES events');
    return timed(() =>
      engine.query(`INSERT INTO events SELECT * FROM file(${sqlString(path)}, JSONEachRow, '${columns}')`),
    );
  });
  const count = await engine.query('SELECT count() FROM events');
  const steps: Step[] = [{ name: 'Load', milliseconds: median(loads.map((each) => each.milliseconds)), answer: count }];
  await engine.query('SYSTEM START MERGES events');
  const merge = await timed(() => engine.query('OPTIMIZE TABLE events FINAL'));
  steps.push({
    name: 'Merge',
    milliseconds: merge.milliseconds,
    answer: await engine.query('SELECT count() FROM events'),
  });
  for (const [title, sql] of Object.entries(QUERIES)) {
    const answer = await engine.query(sql);
    const times = await repeat(runs, () => timed(() => engine.query(sql)));
    steps.push({ name: title, milliseconds: median(times.map((each) => each.milliseconds)), answer });
  }
  await engine.close();
  return steps;
}
