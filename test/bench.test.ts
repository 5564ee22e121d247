// The parts of the benchmark that decide what it reports. Nothing here is timed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { difference } from '../bench/src/compare/answers.js';
import { median } from '../bench/src/measure.js';
import { parseOptions } from '../bench/src/options.js';
import { replaceSection } from '../bench/src/page.js';
import { ROOT } from '../scripts/packages.js';

test('answers may differ only in the spelling of integers and the last digits of floats', () => {
  expect(difference([[7, 0.1 + 0.2, 'a']], [['7', 0.3, 'a']])).toBeUndefined();
  expect(difference([[1e12]], [[1e12 + 1]])).toBe('row 1: expected [1000000000000], found [1000000000001]');
  expect(difference([[0.3]], [[0.30001]])).toContain('row 1');
  expect(difference([[0]], [[null]])).toContain('row 1');
  expect(difference([[1]], [[1, 2]])).toContain('row 1');
  expect(difference([[1]], [])).toBe('expected 1 rows, found 0');
});

test('the median of an odd and an even count', () => {
  expect([median([10, 9, 100]), median([4, 1, 2, 30])]).toEqual([10, 3]);
});

test.each(['comparison', 'growth'])('writing the %s figures leaves the rest of the page', (name) => {
  const page = readFileSync(join(ROOT, 'docs/performance.md'), 'utf8');
  const written = replaceSection(replaceSection(page, name, 'first figures'), name, 'second figures');
  const [before, inside, after] = written.split(new RegExp(`<!-- /?${name} -->`));
  expect(inside.trim()).toBe('second figures');
  expect(page.startsWith(before) && page.endsWith(after)).toBe(true);
  expect(() => replaceSection(before, name, '')).toThrow(`needs <!-- ${name} -->`);
});

test.each([
  ['--rows many', '--rows takes a whole number'],
  ['--runs 0', '--runs takes a whole number'],
  ['--only scan,growth', 'growth or sweep alone'],
  ['--only scan --write', 'leave out --only'],
])('%s is refused', (args, message) => {
  expect(() => parseOptions(args.split(' '))).toThrow(message);
});
