import { afterAll, expect, test } from 'vitest';
import { open } from '../dist/index.js';

const db = await open(undefined, { threads: 0 });
afterAll(() => db.close());
const text = async (sql, settings = {}) => (await (await db.query(sql, { settings })).text()).trim();

const OUT_OF_MEMORY = 241;
const TIMED_OUT = 159;

test.each([
  ["leftPad('', number * 300, 'ab')", "repeat('ab', number * 150)"],
  ["replaceAll(repeat('a', number), 'a', repeat('b', 300))", "repeat('b', number * 300)"],
  ['unhex(hex(hex(space(number * 70))))', "repeat('20', number * 70)"],
  ["splitByChar(',', repeat('a,', number * 9) || 'a')", "arrayWithConstant(number * 9 + 1, 'a')"],
])('a result that outgrows its buffer many times stays whole: %s', async (call, expected) => {
  expect(await text(`SELECT countIf(${call} = ${expected}) FROM numbers(300)`)).toBe('300');
});

test.each([
  "replaceAll(repeat('a', 100000 + number), 'a', repeat('b', 3000))",
  "repeat(repeat('a', 300 + number), 1000000)",
  "ngrams(repeat('ab', 100000 + number), 3000)",
])('one value of %s cannot pass max_memory_usage', async (call) => {
  const sql = `SELECT cityHash64(${call}) FROM numbers(1)`;
  await expect(text(sql, { max_memory_usage: 50e6 })).rejects.toMatchObject({ code: OUT_OF_MEMORY });
  expect(await text("SELECT repeat('ab', number + 2) FROM numbers(1)")).toBe('abab');
});

test.each(['editDistanceUTF8', 'jaroSimilarity'])('max_execution_time stops one row of %s', async (name) => {
  const sql = `SELECT ${name}(repeat('ab', 30000 + number), repeat('cd', 30000)) FROM numbers(1)`;
  await expect(text(sql, { max_execution_time: 0.05 })).rejects.toMatchObject({ code: TIMED_OUT });
});
