import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { QUERY_SETTINGS } from '../../../packages/database/src/settings/query-settings.js';
import { changeSettings, describeSettings } from '../../../packages/database/src/settings/settings.js';
import { TABLE_SETTINGS } from '../../../packages/engines/src/merge-tree/definition/table-settings.js';

const OURS = [
  'disabled_plan_rules',
  'output_format_csv_escape_formulas',
  'input_format_date_order',
  'input_format_decimal_separator',
];

const change = (changes, table = QUERY_SETTINGS) => changeSettings(table, table.honoured, changes);

test('the page of settings is up to date', () => {
  const script = fileURLToPath(new URL('../scripts/write-settings-page.js', import.meta.url));
  expect(readFileSync(new URL('../../../docs/settings.md', import.meta.url), 'utf8'), `Run ${script}`).toBe(
    execFileSync(process.execPath, [script, '--print'], { encoding: 'utf8' }),
  );
});

test.each([QUERY_SETTINGS, TABLE_SETTINGS])('each $noun is one of ClickHouse’s, and takes its default', (table) => {
  const settings = describeSettings(table);
  const known = table.known.match(/(?<=\s)\w+/g);
  expect([...known, ...OURS]).toEqual(expect.arrayContaining(Object.keys(table.honoured)));
  const defaults = Object.fromEntries(settings.map(({ name, standard }) => [name, standard]));
  expect(change(defaults, table)).toMatchObject(table.honoured);
});

test('a setting is honoured, accepted or refused', () => {
  expect(change({ replication_alter_partitions_sync: '2' }).alter_sync).toBe(2);
  expect(change({ min_insert_block_size_bytes: '1Mi' }).min_insert_block_size_bytes).toBe(2 ** 20);
  expect(change({ optimize_read_in_order: 0, extremes: false })).toMatchObject(QUERY_SETTINGS.honoured);
  expect(() => change({ dialect: 'kusto' })).toThrow('dialect = kusto');
  expect(() => change({ max_treads: 1 })).toThrow('Did you mean max_threads?');
  expect(() => change({ old_parts_lifetime: 'long' }, TABLE_SETTINGS)).toThrow('takes a number');
  expect(() => change({ serialization_info_version: 'new' }, TABLE_SETTINGS)).toThrow('one of basic, with_types');
});
