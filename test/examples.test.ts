import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { publicPackages, ROOT } from '../scripts/packages.js';

const engineFolder = join(ROOT, 'apps/engine');
const readmes = publicPackages().map(({ folder }) => ({ path: join(folder, 'README.md'), folder }));
const manual = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((path) =>
  path.endsWith('.md'),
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
