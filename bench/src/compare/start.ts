// From the launch of a process to its first answer, on a directory with one table.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import type { Answer, EngineName } from '../engines/engine.js';
import { openEngine } from '../engines/open.js';
import { ENVIRONMENT } from '../isolate.js';
import { median, repeat, timed } from '../measure.js';
import { ONE_KEY } from './orders.js';
import { loadTables, ORDERS } from './shop-tables.js';
import type { Outcome } from './suite.js';

const directoryOf = (name: EngineName, folder: string): string => join(folder, `${name}-start`);

export async function prepareStart(name: EngineName, folder: string): Promise<void> {
  const engine = await openEngine(name, directoryOf(name, folder));
  await loadTables(engine, [ORDERS], folder);
  await engine.close();
}

async function launch(name: EngineName, folder: string): Promise<Outcome> {
  const args = [name, directoryOf(name, folder), ONE_KEY];
  let closed: Promise<unknown> | undefined;
  const { milliseconds, value: answer } = await timed(() => {
    const child = fork(new URL('first-answer.js', import.meta.url), args, { env: ENVIRONMENT });
    closed = once(child, 'close');
    return new Promise<Answer>((resolve, reject) => {
      child.on('message', resolve);
      child.on('close', () => reject(new Error(`${name} ended without an answer`)));
    });
  });
  await closed;
  return { milliseconds, answer };
}

export async function timeStart(name: EngineName, folder: string, runs: number): Promise<Outcome> {
  const [{ answer }, ...counted] = await repeat(runs + 1, () => launch(name, folder));
  return { milliseconds: median(counted.map(({ milliseconds }) => milliseconds)), answer };
}
