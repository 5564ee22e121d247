import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';
import { publicPackages, ROOT } from '../scripts/packages.js';

const engineFolder = join(ROOT, 'apps/engine');
const readmes = publicPackages().map(({ folder }) => ({ path: join(folder, 'README.md'), folder }));
const TUTORIAL = 'docs/tutorial.md';
const manual = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter(
  (path) => path.endsWith('.md') && path !== TUTORIAL,
);
const pages = [...readmes, ...manual.map((path) => ({ path: join(ROOT, path), folder: engineFolder }))];

const examplesIn = (path) => [...readFileSync(path, 'utf8').matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code);

test('every public package has an example', () => {
  expect(readmes.filter(({ path }) => examplesIn(path).length === 0)).toEqual([]);
});

const examples = pages.flatMap(({ path, folder }) =>
  examplesIn(path).map((code, index) => [relative(ROOT, path), index + 1, code, folder]),
);

test.each(examples)('%s, example %i, runs', (_, __, code, folder) => {
  const { status, stderr } = spawnSync(process.execPath, ['--input-type=module'], {
    input: code,
    cwd: folder,
    encoding: 'utf8',
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test('the blocks of the tutorial are one program, and each prints what is shown below it', () => {
  const page = readFileSync(join(ROOT, TUTORIAL), 'utf8');
  const steps = [...page.matchAll(/^```js\n(.*?)^```\n(?:\n```text\n(.*?)^```)?/gms)];
  expect(steps.length).toBeGreaterThan(1);
  // It writes a file, so it runs in a project of its own.
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'node_modules/@mt'), { recursive: true });
  symlinkSync(engineFolder, join(folder, 'node_modules/@mt/engine'), 'junction');
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--input-type=module'], {
    input: steps.map(([, code]) => code).join("console.log('next block');\n"),
    cwd: folder,
    encoding: 'utf8',
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout.split('next block\n')).toEqual(steps.map(([, , output = '']) => output));
});
