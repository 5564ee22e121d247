import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ROOT, workspacePackages } from './packages.js';

const USUAL_RUNS = 100;

function wholeNumber(flag, text, least) {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) < 2 ** 31) return Number(text);
  throw new Error(`--${flag} must be a whole number from ${least} to 2147483647, found ${text}`);
}

/** The test files that draw on the seed. */
function propertyFiles() {
  const folders = [ROOT, ...workspacePackages().map(({ folder }) => folder)];
  return folders
    .filter((folder) => readdirSync(folder).includes('test'))
    .flatMap((folder) =>
      readdirSync(join(folder, 'test'), { recursive: true }).map((name) => join(folder, 'test', name)),
    )
    .filter((path) => path.endsWith('.test.ts') && /fast-check|MT_SEED|Laws\(/.test(readFileSync(path, 'utf8')));
}

/** What `npm run properties -- --seed N --times N [part of a path]…` runs. */
export function propertySearch(args) {
  const options = { seed: { type: 'string' }, times: { type: 'string', default: '10' } };
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const seed = values.seed === undefined ? Date.now() % 2 ** 31 : wholeNumber('seed', values.seed, 0);
  const times = wholeNumber('times', values.times, 1);
  const isWanted = (path) => positionals.length === 0 || positionals.some((text) => path.includes(text));
  const files = propertyFiles().filter(isWanted);
  if (files.length === 0) throw new Error(`No file of properties has ${positionals.join(' or ')} in its path`);
  return { seed, times, files, variables: { MT_SEED: `${seed}`, MT_RUNS: `${times * USUAL_RUNS}` } };
}
