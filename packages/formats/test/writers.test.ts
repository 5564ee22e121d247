import { expect, test } from 'vitest';
import { blockOf, fieldsOf, formats, write } from './helpers.js';

const fields = fieldsOf('`=name` String, n Int8');
const rowsOf = (...names) => [blockOf(fields, [names.map((name) => Buffer.from(name)), names.map(() => -1)])];

test('a setting keeps spreadsheet formulas as text, and numbers as numbers', async () => {
  const settings = { output_format_csv_escape_formulas: 1 };
  expect(String(await write('CSVWithNames', fields, rowsOf('=1+1', '@a', '-b', 'c=d'), { settings }))).toBe(
    `"'=name","n"\n"'=1+1",-1\n"'@a",-1\n"'-b",-1\n"c=d",-1\n`,
  );
});

test.each(['Pretty', 'PrettyCompact', 'Vertical'])('%s escapes control characters', async (format) => {
  expect(String(await write(format, fields, rowsOf('\x1b[2J\r\u202e')))).toContain('\\x1B[2J\\r\\u202E');
});

test('a bar does not end a cell of Markdown', async () => {
  expect(String(await write('Markdown', fields, rowsOf('a|b')))).toContain('| a\\|b | -1 |');
});

test.each(['JSON', 'JSONCompact', 'JSONObjectEachRow'])('%s stays valid when it ends with an error', async (format) => {
  const writer = await formats.forWriting(format).writer(fields, { timeZone: 'UTC' });
  const bytes = Buffer.concat([writer.start(), writer.write(rowsOf('a')[0]), writer.fail('Too "late"')]);
  expect(JSON.parse(String(bytes)).exception).toBe('Too "late"');
});

test('a JSON document ends with its statistics', async () => {
  const writer = await formats.forWriting('JSON').writer(fields, { timeZone: 'UTC' });
  const summary = { rowsBeforeLimit: 7, statistics: { elapsedSeconds: 0.5, rowsRead: 9, bytesRead: 72 } };
  expect(JSON.parse(String(Buffer.concat([writer.start(), writer.finish(summary)])))).toMatchObject({
    data: [],
    rows: 0,
    rows_before_limit_at_least: 7,
    statistics: { elapsed: 0.5, rows_read: 9, bytes_read: 72 },
  });
});
