import { expect, test } from 'vitest';
import { blockFromObjects, blockToObjects, parseType } from '../src/index.js';

const fields = Object.entries({ id: 'UInt64', at: 'DateTime', constructor: 'Nullable(String)' }).map(
  ([name, type]) => ({
    name,
    type: parseType(type),
  }),
);

test('objects go into a block and come back, with defaults for what is missing', () => {
  const whole = { id: 2n ** 63n, at: new Date(86_400_000), constructor: 'é' };
  expect(blockToObjects(blockFromObjects(fields, [whole, {}]))).toEqual([
    whole,
    { id: 0n, at: new Date(0), constructor: null },
  ]);
});

test.each([
  [{ id: -1 }, 'Row 2, column id'],
  [{ di: 1 }, 'Row 2 has di, which is not a column'],
  [null, 'Row 2 must be an object'],
])('%j is refused with its place', (row, message) => {
  expect(() => blockFromObjects(fields, [{}, row])).toThrow(message);
});
