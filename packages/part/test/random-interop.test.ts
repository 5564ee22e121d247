import { join } from 'node:path';
import { localFolder } from '@mt/bytes/node';
import { columnFromValues } from '@mt/columns';
import { anyType, typedValues } from '@mt/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writePart } from '../src/index.js';
import { activePart, clickhouse, readColumns, replaceWithDetached, rowsOf, run, theirRows } from './oracle.js';

test('ClickHouse reads and rewrites a part of any type, and the result reads back', () => {
  const anyData = typedValues(anyType).filter(({ values }) => values.length > 0);
  // A ratio of 0 makes a column sparse if it has any default at all.
  const anyLayout = fc.tuple(fc.constantFrom(0, 1e7), fc.constantFrom(0, 0.9375));
  return fc.assert(
    fc.asyncProperty(anyData, anyLayout, anyLayout, async ({ type, values }, ours, theirs) => {
      await run(
        'DROP TABLE IF EXISTS t SYNC',
        `CREATE TABLE t (c ${type.name}) ENGINE = MergeTree ORDER BY tuple() SETTINGS index_granularity = 7,
         min_bytes_for_wide_part = ${theirs[0]}, ratio_of_defaults_for_sparse_serialization = ${theirs[1]}`,
      );
      const path = join(
        await clickhouse.text("SELECT data_paths[1] FROM system.tables WHERE name = 't'"),
        'detached/all_1_1_0',
      );
      const settings = {
        indexGranularity: 5,
        minBytesForWidePart: ours[0],
        ratioOfDefaultsForSparseSerialization: ours[1],
      };
      const block = { rowCount: values.length, columns: [columnFromValues(type, values)] };
      const written = await writePart(
        localFolder(path),
        { columns: [{ name: 'c', type }], settings, sync: false },
        block,
      );
      const expected = rowsOf(written, ['c'], block.columns);
      await replaceWithDetached(path);
      expect(await theirRows(['c'])).toBe(expected);
      await run('OPTIMIZE TABLE t FINAL');
      const { folder, part } = await activePart();
      expect(rowsOf(part, ['c'], await readColumns(folder, part, ['c'], 2, true))).toBe(expected);
    }),
  );
});
