import { afterAll, expect, test } from 'vitest';
import { open } from '../dist/index.js';

const db = await open(undefined, { threads: 0 });
afterAll(() => db.close());
const row = async (columns, call) => {
  const result = await db.query(`SELECT ${columns} FROM (SELECT ${call} AS x FROM numbers(100000))`);
  return (await result.text()).split('\t').map(Number);
};

// The tolerance is over ten standard errors.
test.each([
  ['randUniform(1, 3)', 2, Math.sqrt(1 / 3)],
  ['randNormal(-4, 0.5, number)', -4, 0.5],
  ['log(randLogNormal(1, 0.25))', 1, 0.25],
  ['randExponential(2)', 0.5, 0.5],
])('%s has its mean and deviation', async (call, mean, deviation) => {
  expect(await row('avg(x), stddevPop(x)', call)).toEqual([expect.closeTo(mean, 1), expect.closeTo(deviation, 1)]);
});

test('randomPrintableASCII gives every printable character, and no other', async () => {
  const columns = 'min(ascii(x)), max(ascii(x)), uniqExact(left(x, 1)), sum(length(x))';
  expect(await row(columns, 'randomPrintableASCII(number % 2 + 1)')).toEqual([32, 126, 95, 150000]);
});
