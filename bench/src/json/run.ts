// A JSON column beside ClickHouse's.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { difference } from '../compare/answers.js';
import { isolated } from '../isolate.js';
import type { Options } from '../options.js';
import { figure, markdownTable, whole } from '../page.js';
import { writeEvents } from './events.js';

export async function measureJson({ rows, runs }: Options, folder: string): Promise<string> {
  const path = join(folder, 'events.jsonl');
  writeEvents(path, rows);
  const ours = await isolated('measureJsonColumn', 'MergeTree', join(folder, 'json-MergeTree'), path, runs);
  const theirs = await isolated('measureJsonColumn', 'ClickHouse', join(folder, 'json-ClickHouse'), path, runs);
  const lines = ours.map(({ name, milliseconds, answer }, place) => {
    const other = theirs[place];
    const fault = difference(other.answer, answer);
    if (fault) throw new Error(`MergeTree and ClickHouse disagree on "${name}": ${fault}`);
    return [name, figure(milliseconds), figure(other.milliseconds), (milliseconds / other.milliseconds).toFixed(2)];
  });
  const table = markdownTable(['Work, ms', 'MergeTree', 'ClickHouse', 'Ratio'], lines);
  return `${whole(rows)} events, ${whole(statSync(path).size / 2 ** 20)} MiB of JSON.\n\n${table}`;
}
