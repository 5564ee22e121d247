import { join } from 'node:path';
import { localFolder } from '@mt/bytes/node';
import { types } from '@mt/columns';
import { describe, expect, test } from 'vitest';
import { checkPart, openPart, PartWriter } from '../src/index.js';
import { activePart, clickhouse, expectToRead, run, theirPart } from './oracle.js';

const ROWS =
  "SELECT number, if(number % 50 = 0, 'x', ''), toString(number % 3), range(number % 3), range(number % 3), 5 FROM numbers(200)";

describe.each([0, 10485760])('with min_bytes_for_wide_part = %i', (minBytesForWidePart) => {
  const table = (more = '') =>
    theirPart(
      `(k UInt32, rare String, tag LowCardinality(String), n Nested(x UInt8, y UInt8), p UInt8) ENGINE = MergeTree PARTITION BY p ORDER BY k
       SETTINGS index_granularity = 30, min_bytes_for_wide_part = ${minBytesForWidePart} ${more}`,
      ROWS,
    );

  test('a part is read after each kind of mutation, and after a vertical merge', async () => {
    await table(
      ', vertical_merge_algorithm_min_rows_to_activate = 1, vertical_merge_algorithm_min_columns_to_activate = 1, merge_max_block_size = 17',
    );
    for (const statements of [
      ["ALTER TABLE t UPDATE rare = 'y' WHERE k < 100"],
      ['ALTER TABLE t RENAME COLUMN tag TO label'],
      ['ALTER TABLE t MODIFY COLUMN rare LowCardinality(Nullable(String))'],
      [`INSERT INTO t ${ROWS}`, 'OPTIMIZE TABLE t FINAL'],
      ['ALTER TABLE t RENAME COLUMN `n.x` TO `n.z`'],
      ['ALTER TABLE t DROP COLUMN `n.z`'],
      ['ALTER TABLE t CLEAR COLUMN label'],
      ["ALTER TABLE t MODIFY SETTING string_serialization_version = 'single_stream', compress_marks = 0"],
      ["ALTER TABLE t ADD COLUMN added String DEFAULT 'a'", 'ALTER TABLE t MATERIALIZE COLUMN added'],
      ['DELETE FROM t WHERE k = 1000 OR k = 3', 'ALTER TABLE t APPLY DELETED MASK'],
    ]) {
      await run(...statements);
      const { folder, part } = await activePart();
      await expectToRead(folder, part);
      expect(await checkPart(folder, { sortingKey: [part.fields[0]] })).toEqual([]);
    }
  });

  test('empty parts pass both ways', async () => {
    const { path, part } = await table(', remove_empty_parts = 0');
    await run('DETACH TABLE t');
    const options = {
      columns: part.fields,
      primaryKey: [part.fields[0]],
      partition: { types: [types.UInt8], values: [5], columns: ['p'] },
    };
    const covering = localFolder(join(path, '../5_1_1_1'));
    const empty = await new PartWriter(covering, { ...options, settings: { minBytesForWidePart } }).finish({
      sync: false,
    });
    expect(await openPart(covering)).toEqual(empty);
    await run('ATTACH TABLE t');
    expect(await clickhouse.text("SELECT name, rows FROM system.parts WHERE table = 't' AND active")).toBe(
      '5_1_1_1\t0',
    );
    expect(await clickhouse.text('CHECK TABLE t SETTINGS check_query_single_value_result = 1')).toBe('1');

    await table(', remove_empty_parts = 0');
    await run('ALTER TABLE t DELETE WHERE 1');
    const theirs = await activePart();
    expect(theirs.part.rowCount).toBe(0);
    expect(await checkPart(theirs.folder, { sortingKey: options.primaryKey })).toEqual([]);
  });
});
