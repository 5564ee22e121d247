// `npm run bench`. The method is in docs/performance.md.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { comparisonChart } from './compare/chart.js';
import { comparisonText } from './compare/report.js';
import { compareEngines } from './compare/run.js';
import { measureGrowth } from './growth/run.js';
import { isolated } from './isolate.js';
import { measureJson } from './json/run.js';
import { type Options, parseOptions } from './options.js';
import { describeMachine, writeChart, writeSection } from './page.js';
import { sweepDetails, sweepSummary } from './sweep/report.js';
import { measureText } from './text/run.js';
import { measureVectors } from './vectors/run.js';

async function comparison(options: Options, folder: string): Promise<void> {
  const results = await compareEngines(options, folder);
  const text = `${describeMachine()} ${comparisonText(results, options)}`;
  console.log(`\n${text}`);
  if (!options.write) return;
  writeChart(comparisonChart(results.lines));
  writeSection('comparison', `![Time over ClickHouse's, by group of work](performance.svg)\n\n${text}`);
}

async function growth(options: Options, folder: string): Promise<void> {
  const text = `${describeMachine()}\n\n${await measureGrowth(options, folder)}`;
  console.log(`\n${text}`);
  if (options.write) writeSection('growth', text);
}

async function sweep({ rows, runs, names, write }: Options, folder: string): Promise<void> {
  const results = await isolated('timeCalls', folder, rows, runs, names);
  const summary = `${describeMachine()} ${sweepSummary(results, rows)}`;
  console.log(`\n${sweepDetails(results)}\n\n${summary}`);
  if (write) writeSection('sweep', summary);
  if (results.timings.some(({ problem }) => problem)) process.exitCode = 1;
}

/** A suite that gives one section of the page. */
function section(name: 'json' | 'text' | 'vectors', measure: (options: Options, folder: string) => Promise<string>) {
  return async (options: Options, folder: string): Promise<void> => {
    const text = `${describeMachine()} ${await measure(options, folder)}`;
    console.log(`\n${text}`);
    if (options.write) writeSection(name, text);
  };
}

const json = section('json', measureJson);
const text = section('text', measureText);
const vectors = section('vectors', measureVectors);

const folder = mkdtempSync(join(tmpdir(), 'mt-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));
try {
  const options = parseOptions(process.argv.slice(2));
  await { comparison, growth, sweep, json, text, vectors }[options.suite](options, folder);
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
