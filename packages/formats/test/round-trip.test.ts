import { typedValues } from '@mt/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blockOf, fitsParquet, readBlocks, streamOf, valuesOf, write } from './helpers.js';

const settings = { output_format_json_quote_denormals: true };

test.each([
  'TSV',
  'CSVWithNamesAndTypes',
  'JSONEachRow',
  'JSONCompactEachRowWithNames',
  'JSONObjectEachRow',
  'JSONCompactColumns',
  'Values',
  'Parquet',
  'Arrow',
  'ArrowStream',
  'RowBinaryWithNamesAndTypes',
  'Native',
])('%s keeps every value of every type, however its bytes arrive', (format) =>
  fc.assert(
    fc.asyncProperty(typedValues(undefined, 8), fc.integer({ min: 1, max: 300 }), async ({ type, values }, size) => {
      fc.pre(format !== 'Parquet' || fitsParquet(type));
      const fields = [{ name: 'the value', type }];
      const block = blockOf(fields, [values]);
      const bytes = await write(format, fields, [block], { settings });
      expect(valuesOf(await readBlocks(format, streamOf(bytes, size), fields))).toEqual(valuesOf([block]));
    }),
  ),
);

test('Parquet reads the same by pages, as it is read where memory is short', () =>
  fc.assert(
    fc.asyncProperty(typedValues(undefined, 8), fc.integer({ min: 1, max: 90 }), async ({ type, values }, times) => {
      fc.pre(fitsParquet(type));
      const fields = [{ name: 'the value', type }];
      const block = blockOf(fields, [Array(times).fill(values).flat()]);
      const source = { ...streamOf(await write('Parquet', fields, [block]), 4096), memoryLimitBytes: 1 };
      expect(valuesOf(await readBlocks('Parquet', source, fields))).toEqual(valuesOf([block]));
    }),
  ));
