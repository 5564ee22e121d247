// Beside its keys and its inequality, the ON of an ASOF join may have constant columns and conditions on one side.
import { open } from '@mt/engine';
import { afterAll, expect, test } from 'vitest';

const db = await open();
afterAll(() => db.close());

const LEFT = "(SELECT number * 3 AS t, number % 2 AS odd, 1 AS one, 5 AS five, 'UTC' AS zone FROM numbers(4)) AS l";
const RIGHT = '(SELECT number * 2 + 1 AS t, number % 2 AS odd, 1 AS one, 2 AS two FROM numbers(4)) AS r';

async function matches(condition, selected = 'r.t') {
  const result = await db.query(`SELECT ${selected} FROM ${LEFT} ASOF LEFT JOIN ${RIGHT} ${condition} ORDER BY l.t`);
  return (await result.text()).trim().replaceAll('\n', ' ');
}

test.each([
  ['ON l.one = r.one AND l.t >= r.t', '0 3 5 7'],
  ['USING (one, t)', '0 3 5 7'],
  ['ON l.one = r.two AND l.t >= r.t', '0 0 0 0'],
  ['ON l.one = r.odd AND l.t >= r.t', '0 3 3 7'],
  ['ON l.odd = r.odd AND l.five >= r.t', '5 3 5 3'],
  ['ON l.one = r.one AND r.t < l.five', '3 3 3 3'],
  ['ON l.one = r.one AND l.t >= r.t AND r.t != 3', '0 1 5 7'],
  ['ON l.one = r.one AND r.t < 5 AND l.t >= r.t', '0 3 3 3'],
  ['ON l.one = r.one AND l.t >= r.t AND l.t != 6', '0 3 0 7'],
  ['ON l.t >= r.t AND nullIf(r.t, 5)', '0 3 3 7'],
  ['ON l.t >= r.t AND 0', '0 0 0 0'],
])('%s', async (condition, expected) => {
  expect(await matches(condition)).toBe(expected);
});

test('a constant column is still one after the join', async () => {
  expect(await matches('USING (one, t)', 'toHour(toDateTime(r.t * 3600, zone))')).toBe('0 3 5 7');
});

test.each(['ON l.odd = r.odd AND r.t > 1', 'ON l.t >= r.t AND l.odd < r.odd', 'ON l.t >= r.t AND l.odd != r.odd'])(
  '%s is refused',
  async (condition) => {
    await expect(matches(condition)).rejects.toThrow('exactly one inequality');
  },
);

test.each(['', 'SETTINGS max_bytes_before_external_join = 1'])('over many rows %s', async (settings) => {
  const result = await db.query(`
    SELECT sum(l.t - r.t) FROM (SELECT number AS t, 1 AS one FROM numbers(90000)) AS l
    ASOF JOIN (SELECT number AS t, 1 AS one FROM numbers(90000)) AS r ON l.one = r.one AND l.t >= r.t AND r.t % 3 = 0
    ${settings}`);
  expect(Number(await result.text())).toBe(90000);
});
