// The quick paths between objects and columns agree with the importer and exporter that state the rules.
import { columnValues, javaScriptExporter, javaScriptImporter, parseType } from '@mt/columns';
import { typedValues } from '@mt/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { columnBuilder } from '../../../packages/database/src/input/column-builders.js';
import { appendRows } from '../../../packages/database/src/output/rows.js';

const options = { timeZone: 'UTC' };

function built(type, values) {
  const builder = columnBuilder(type, options);
  for (const value of values) builder.add(value);
  return builder.finish();
}

test('every value of every type survives the trip to a column and back', () => {
  fc.assert(
    fc.property(typedValues(), ({ type, values }) => {
      const given = values.map((value) => javaScriptExporter(type, options)(value));
      const rows = [];
      appendRows(
        rows,
        { rowCount: given.length, fields: [{ name: 'value', type }], columns: [built(type, given)] },
        options,
      );
      expect(rows).toEqual(given.map((value) => ({ value })));
    }),
  );
});

const EDGES = [
  ...[
    0,
    -1,
    255,
    256,
    1.5,
    19.99,
    0.001,
    1e7,
    9999999.99,
    2 ** 53,
    Number.NaN,
    2n ** 63n,
    -1n,
    2n ** 64n,
    true,
    null,
    undefined,
  ],
  ...['', '7', '-19.99', '0.001', '1e2', 'é', '\ud800', [1, null], new Set([2]), {}],
  ...[0, 1, -1000, 1710428966500, 2 ** 32 * 1000, 1e13, Number.NaN].map((time) => new Date(time)),
];

test.each([
  ...[
    'UInt8',
    'Int64',
    'UInt64',
    'Float64',
    'Decimal(9, 2)',
    'Decimal(18, 0)',
    'Bool',
    'Date',
    'DateTime',
    'DateTime64(1)',
  ],
  ...[
    'DateTime64(6)',
    'DateTime64(9)',
    'String',
    'LowCardinality(Nullable(String))',
    'Nullable(UInt8)',
    'Array(UInt8)',
  ],
])('%s takes and refuses the same values as the importer', (name) => {
  const type = parseType(name);
  const outcomeOf = (convert) => {
    try {
      return String(convert());
    } catch (error) {
      return error.message;
    }
  };
  expect(EDGES.map((value) => outcomeOf(() => columnValues(built(type, [value]), type)[0]))).toEqual(
    EDGES.map((value) => outcomeOf(() => javaScriptImporter(type, options)(value))),
  );
});
