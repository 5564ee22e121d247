import { portable, revive } from '@mt/bytes';
import { linkRecipe, taskRecipeWriter } from '@mt/bytes/internal';
import { expect, test } from 'vitest';

// As after a bundler: no file lies at the URL, and the functions have lost their names.
const taskRecipe = taskRecipeWriter('sums', 'file:///nowhere/bundle.js');
const a = (number) => number * 2;
const b = async ({ terms }) => (await revive(terms[0])) + (await revive(terms[1].get('term')));
const table = { sums: async () => ({ double: a, add: b }) };
const sumOf = (first, second) => taskRecipe('add', b, { terms: [first, new Map([['term', second]])] });

test('a task needs no table on the thread that wrote its recipe', async () => {
  expect(await revive(sumOf(taskRecipe('double', a, 1), taskRecipe('double', a, 10)))).toBe(22);
});

test('on another thread, nested recipes are found in the table, and those of users by URL', async () => {
  function triple() {}
  const own = portable('data:text/javascript,export const triple = (number) => number * 3', triple, 100);
  const sent = structuredClone(sumOf(taskRecipe('double', a, 1), own));
  await expect(revive(sent)).rejects.toThrow('/nowhere/tasks.js');
  expect(await revive(linkRecipe(sent, table))).toBe(302);
});

test('a task that its table lacks is named', async () => {
  const sent = linkRecipe(structuredClone(taskRecipe('halve', a, 1)), table);
  await expect(revive(sent)).rejects.toThrow('sums exports no function named halve');
});
