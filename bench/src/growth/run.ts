import { join } from 'node:path';
import { isolated } from '../isolate.js';
import { median, repeat } from '../measure.js';
import type { Options } from '../options.js';
import { figure, markdownTable, whole } from '../page.js';
import type { Cost } from './steps.js';

const PARTS = 3000;

async function lifeOfTable(directory: string, rows: number, runs: number): Promise<Record<string, Cost>> {
  console.error(`Load, merge and scan of ${whole(rows)} rows`);
  const Load = await isolated('load', directory, rows);
  const Merge = await isolated('merge', directory);
  const scans = await repeat(runs, () => isolated('scan', directory, rows));
  const Scan = {
    milliseconds: median(scans.map(({ milliseconds }) => milliseconds)),
    peakMebibytes: Math.max(...scans.map(({ peakMebibytes }) => peakMebibytes)),
  };
  return { Load, Merge, Scan };
}

async function sizeTable(sizes: readonly number[], runs: number, folder: string): Promise<string> {
  const lives: Record<string, Cost>[] = [];
  for (const rows of sizes) lives.push(await lifeOfTable(join(folder, String(rows)), rows, runs));
  const lines = Object.keys(lives[0]).map((step) => [
    step,
    ...lives.map((life) => figure(life[step].milliseconds)),
    ...lives.map((life) => whole(life[step].peakMebibytes)),
  ]);
  const head = ['ms', 'peak MiB'].flatMap((unit) => sizes.map((rows) => `${whole(rows)} rows, ${unit}`));
  return markdownTable(['Step', ...head], lines);
}

/** `sizeTable` has left a table of `rows` rows. */
async function delayTable(rows: number, runs: number, folder: string): Promise<string> {
  const [table, parts, added] = [String(rows), 'parts', 'added'].map((name) => join(folder, name));
  await isolated('writeParts', parts, PARTS);
  const delays: Record<string, () => Promise<number>> = {
    [`Open ${whole(PARTS)} parts and count their rows`]: () => isolated('openAndAnswer', parts, PARTS, 'count'),
    [`Open ${whole(PARTS)} parts and sum a column`]: () => isolated('openAndAnswer', parts, PARTS, 'sum'),
    [`Longest stall in a GROUP BY with ${whole(rows)} groups`]: () => isolated('queryStall', table, rows),
    [`Longest stall in an INSERT SELECT of ${whole(rows)} rows`]: () => isolated('insertStall', added, rows, 'select'),
    [`Longest stall in an insert of ${whole(rows)} objects`]: () => isolated('insertStall', added, rows, 'objects'),
    'From a signal to the end of a heavy query': () => isolated('cancellation', table),
  };
  const lines: string[][] = [];
  for (const [name, delay] of Object.entries(delays)) {
    console.error(name);
    const times = await repeat(runs, delay);
    lines.push([name, figure(median(times)), figure(Math.max(...times))]);
  }
  return markdownTable(['Delay, ms', `Median of ${runs}`, 'Worst'], lines);
}

export async function measureGrowth({ rows, runs }: Options, folder: string): Promise<string> {
  const tenth = Math.round(rows / 10);
  return `${await sizeTable([tenth, rows], runs, folder)}\n\n${await delayTable(tenth, runs, folder)}`;
}
