// Loads three million real flights into a MergeTree table, and asks a few questions about them.
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Database, MergeTreeError, open } from '@mt/engine';
import { QUESTIONS } from './questions.js';

const FLIGHTS = join(dirname(fileURLToPath(import.meta.resolve('vega-datasets'))), '../data/flights-3m.parquet');
const COMMAND = fileURLToPath(new URL('../../engine/bin/mergetree.js', import.meta.url));

const CREATE = `CREATE OR REPLACE TABLE flights (
  date DateTime('UTC'),
  delay Int16,
  distance UInt16,
  origin LowCardinality(String),
  destination LowCardinality(String)
)
ENGINE = MergeTree
PARTITION BY toYYYYMM(date)
ORDER BY (origin, destination, date)`;

const PARTS = `SELECT name, part_type, rows, round(bytes_on_disk / 1e6, 2) AS megabytes
FROM system.parts WHERE database = 'default' AND table = 'flights' AND active ORDER BY name`;

const sqlString = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
const shellWord = (text: string): string => (/^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

function heading(text: string): void {
  console.log(`\n${text}\n${'─'.repeat(text.length)}`);
}

/** Prints a statement's rows, its time, and how much of the table it read. */
async function run(database: Database, sql: string): Promise<void> {
  const started = performance.now();
  const result = await database.query(sql, { format: 'PrettyCompact' });
  const text = await result.text();
  const time = `${(performance.now() - started).toFixed(1)} ms`;
  const { granulesRead, granulesTotal } = result.statistics;
  console.log(`${text}${time}${granulesTotal > 0 ? `, ${granulesRead} of ${granulesTotal} granules read` : ''}`);
}

async function load(database: Database): Promise<void> {
  heading('Create a table');
  console.log(CREATE);
  await database.query(CREATE);
  // Left alone, merges would run in the background, and the first parts might be gone before they are shown.
  await database.query('SYSTEM STOP MERGES flights');

  heading('Load 3 million flights (US Bureau of Transportation Statistics, from vega-datasets)');
  await run(database, `INSERT INTO flights FROM INFILE ${sqlString(FLIGHTS)}`);
  console.log('Each batch of rows became one sorted part for each month in it:');
  await run(database, PARTS);

  heading('Merge the parts of each month');
  await database.query('SYSTEM START MERGES flights');
  await run(database, 'OPTIMIZE TABLE flights FINAL SETTINGS optimize_skip_merged_partitions = 1');
  await run(database, PARTS);
}

async function main(directory: string): Promise<void> {
  const database = await open(directory);
  try {
    await load(database);
    for (const { question, sql } of QUESTIONS) {
      heading(question);
      console.log(sql);
      await run(database, sql);
    }
  } finally {
    await database.close();
  }
  const [command, path] = [COMMAND, directory].map((target) => shellWord(relative('', target)));
  heading('Now ask your own');
  console.log(
    `node ${command} local --path ${path} --query "SELECT origin, count() FROM flights GROUP BY 1 ORDER BY 2 DESC LIMIT 3"`,
  );
  console.log(`\nClickHouse opens the same directory: clickhouse local --path ${path}`);
}

await main(resolve(process.argv[2] ?? 'demo-data')).catch((error) => {
  console.error(error instanceof MergeTreeError ? error.message : error);
  process.exitCode = 1;
});
