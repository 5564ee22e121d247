import { expect, test } from 'vitest';
import { sharedShapes } from '../scripts/shared-shapes.js';

function rewritten(code) {
  const chunk = { type: 'chunk', fileName: 'bundle.js', code };
  sharedShapes.generateBundle({}, { chunk });
  return chunk.code;
}

test('a spread that leads other properties gets an empty one ahead of it', () => {
  expect(rewritten('f("é", { ...a, b: { ...c, ...d } })')).toBe(
    'f("é", { ...null, ...a, b: { ...null, ...c, ...d } })',
  );
});

test('copies, later spreads, arrays, patterns and text stay as they are', () => {
  const code = 'const { a, ...rest } = f({ ...b }, { c, ...d }, [...e, g], "{ ...h, i }");';
  expect(rewritten(code)).toBe(code);
});
