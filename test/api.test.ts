import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';
import { API_FOLDER, publicApis } from '../scripts/api.js';
import { FORMAT } from '../scripts/layers.js';

const apis = publicApis();
const ADVICE =
  'The public API has changed. If that is meant, see the first promise in CONTRIBUTING.md, and: npm run api';

test('each public package has a report, and no other has', () => {
  expect(readdirSync(API_FOLDER).sort(), ADVICE).toEqual(apis.map(({ file }) => file).sort());
});

test.each(apis)('$name is as reported', ({ file, report }) => {
  expect(report, ADVICE).toBe(readFileSync(join(API_FOLDER, file), 'utf8'));
});

const standalone = apis.filter(({ name }) =>
  [
    ...FORMAT,
    'bytes',
    'cli',
    'database',
    'engines',
    'server',
    'formats',
    'functions',
    'query',
    'sql',
    'table',
    'testing',
  ].includes(name.split('/')[1]),
);

test.each(standalone)('the README of $name names every function, class and constant', ({ folder, valueNames }) => {
  const words = readFileSync(join(folder, 'README.md'), 'utf8').match(/\w+/g);
  expect(valueNames.filter((name) => !words.includes(name))).toEqual([]);
});

test('a report follows the types that an export mentions, and nothing else', () => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'dist'));
  function reportOf(declarations) {
    writeFileSync(join(folder, 'dist/index.d.ts'), "export { open } from './open.js';");
    writeFileSync(
      join(folder, 'dist/open.d.ts'),
      `export declare function open(options: Options): void; ${declarations}`,
    );
    return publicApis([{ name: '@mt/sample', folder, exports: { '.': './dist/index.js' } }])[0].report;
  }
  const report = reportOf('interface Options { path: string }');
  expect(reportOf('interface Options { path: number }')).not.toBe(report);
  expect(reportOf('/** Said again. */ interface Options { path: string } export interface Other {}')).toBe(report);
});
