// The text index beside ClickHouse's. Each engine writes its own table, and both must give the same answers.
import { join } from 'node:path';
import { isolated } from '../isolate.js';
import type { Options } from '../options.js';
import { figure, markdownTable, whole } from '../page.js';
import type { TextFigure } from './steps.js';

export async function measureText({ rows, runs }: Options, folder: string): Promise<string> {
  const results: TextFigure[][] = [];
  for (const name of ['MergeTree', 'ClickHouse'] as const) {
    console.error(`Text index of ${name}`);
    results.push(await isolated('measureTextIndex', name, join(folder, `text-${name}`), rows, runs));
  }
  const [ours, theirs] = results;
  const lines = ours.map(({ work, milliseconds, answer }, place) => {
    const other = theirs[place];
    if (answer !== other.answer) throw new Error(`${work}: found ${answer}, and ClickHouse ${other.answer}`);
    return [work, figure(milliseconds), figure(other.milliseconds), (milliseconds / other.milliseconds).toFixed(2)];
  });
  return `${whole(rows)} log lines.\n\n${markdownTable(['Work', 'MergeTree, ms', 'ClickHouse, ms', 'Ratio'], lines)}`;
}
