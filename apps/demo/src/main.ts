// Loads three million real flights into a MergeTree table, and asks a few questions about them.
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { styleText } from 'node:util';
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

const PARTS = `SELECT name, part_type, rows, intDiv(bytes_on_disk + 999, 1000) AS kilobytes
FROM system.parts WHERE database = 'default' AND table = 'flights' AND active ORDER BY name`;

const sqlString = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
const shellWord = (text: string): string => (/^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

const styled = (style: 'bold' | 'cyan' | 'green', text: string): string =>
  process.stdout.isTTY && process.stdout.hasColors() ? styleText(style, text) : text;

function heading(text: string): void {
  console.log(`\n${styled('bold', text)}\n${'─'.repeat(text.length)}`);
}

const milliseconds = (since: number): string => `${(performance.now() - since).toFixed(1)} ms`;

/** Prints a statement, its rows, its time, and how much of the table it read. */
async function run(database: Database, sql: string): Promise<void> {
  console.log(styled('cyan', sql));
  const started = performance.now();
  const result = await database.query(sql, { format: 'PrettyCompact' });
  const text = await result.text();
  const { granulesRead, granulesTotal } = result.statistics;
  const read = granulesTotal > 0 ? `, ${granulesRead} of ${granulesTotal} granules read` : '';
  console.log(text + styled('green', `Done in ${milliseconds(started)}${read}`));
}

async function showParts(database: Database, caption: string): Promise<void> {
  const result = await database.query(PARTS, { format: 'PrettyCompact' });
  console.log(`\n${caption}\n${(await result.text()).trimEnd()}`);
}

async function load(database: Database): Promise<void> {
  heading('Create a table');
  await run(database, CREATE);
  // Left alone, merges would run in the background, and the first parts might be gone before they are shown.
  await database.query('SYSTEM STOP MERGES flights');

  heading('Load 3 million flights (US Bureau of Transportation Statistics, from vega-datasets)');
  await run(database, `INSERT INTO flights FROM INFILE ${sqlString(relative('', FLIGHTS))}`);
  await showParts(database, 'Each batch of rows became one sorted part for each month in it:');

  heading('Merge the parts of each month');
  await database.query('SYSTEM START MERGES flights');
  await run(database, 'OPTIMIZE TABLE flights FINAL');
  await showParts(database, 'A name is the month, the first and last block in the part, and its number of merges:');
}

async function main(directory: string): Promise<void> {
  const database = await open(directory);
  try {
    await load(database);
    for (const { question, sql } of QUESTIONS) {
      heading(question);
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
