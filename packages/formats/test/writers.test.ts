import { sliceBlock } from '@mt/columns';
import { typedValues } from '@mt/testing';
import fc from 'fast-check';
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

test.each(['TSV', 'TSVRaw', 'CSV', 'JSONEachRow', 'JSON', 'JSONCompactStringsEachRow'])(
  '%s writes a large block as it does its small pieces',
  async (format) => {
    const options = { timeZone: 'America/St_Johns', settings: { output_format_json_quote_64bit_integers: 1 } };
    async function check({ type, values }) {
      const columns = [{ name: 'größe', type }, ...fieldsOf('n Int8')];
      const many = Array.from({ length: 300 }, (_, row) => values[row % values.length]);
      const block = blockOf(columns, [many, many.map((_, row) => row % 100)]);
      const pieces = [sliceBlock(block, 0, 150), sliceBlock(block, 150, 300)];
      const whole = await write(format, columns, [block], options);
      const pieced = await write(format, columns, pieces, options);
      expect(whole.toString('latin1')).toBe(pieced.toString('latin1'));
    }
    const everyByte = Uint8Array.from({ length: 256 }, (_, byte) => byte);
    for (const value of [everyByte, Buffer.from('a\u2028b')]) await check({ type: fields[0].type, values: [value] });
    await fc.assert(
      fc.asyncProperty(
        typedValues(undefined, 5).filter(({ values }) => values.length > 0),
        check,
      ),
    );
  },
);
