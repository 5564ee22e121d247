// Files as people save them give the same rows as a clean file, into a table and by inference.
import { describe, expect, test } from 'vitest';
import { fileOf, formats, readValues, write } from './helpers.js';

const TABLE = 'order_id UInt32, city String, amount Decimal(9, 2), day Date';
const HEADER = ['order_id', 'city', 'amount', 'day'];
const ROWS = [
  ['1', 'Köln', '1234.5', '2024-03-14'],
  ['2000', 'Paris, 5 €', '-0.25', '2024-01-02'],
];
const EXPECTED = "(1,'Köln',1234.5,'2024-03-14'),(2000,'Paris, 5 €',-0.25,'2024-01-02')";

const lineOf = (cells, delimiter) =>
  cells.map((cell) => (cell.includes(delimiter) ? `"${cell}"` : cell)).join(delimiter);
const csv = (rows = ROWS, delimiter = ',', header = HEADER) =>
  [header, ...rows].map((row) => `${lineOf(row, delimiter)}\n`).join('');
const withColumn = (index, ...cells) => ROWS.map((row, place) => row.with(index, cells[place]));

async function inserted(data, structure = TABLE, { format = 'CSV', settings } = {}) {
  const notices = [];
  const rows = await readValues(format, data, structure, {
    guesses: true,
    settings,
    onNotice: (text) => notices.push(text),
  });
  return { rows, notices: notices.join('\n') };
}

async function inferred(data, { format = 'CSV', ...rest } = {}) {
  const options = { timeZone: 'UTC', guesses: true, ...rest };
  const { fields, read } = await formats.forReading(format).infer(fileOf(data), options);
  const blocks = [];
  for await (const block of read({ ...options, fields })) blocks.push(block);
  const structure = fields.map(({ name, type }) => `${name} ${type.name}`).join(', ');
  return { structure, rows: String(await write('Values', fields, blocks)) };
}

describe.each([
  ['a clean file', csv(), /^$/],
  ['a byte-order mark', `\ufeff${csv()}`, /^$/],
  ['CRLF', csv().replaceAll('\n', '\r\n'), /^$/],
  ['CR', csv().replaceAll('\n', '\r'), /carriage return/],
  ['UTF-16LE', Buffer.from(`\ufeff${csv(ROWS, '\t')}`, 'utf16le'), /UTF-16LE/],
  ['UTF-16BE with no mark', Buffer.from(csv(), 'utf16le').swap16(), /UTF-16BE/],
  ['Windows-1252', Buffer.from(csv().replace('€', '\x80'), 'latin1'), /Windows-1252/],
  ['semicolons', csv(ROWS, ';'), /semicolons/],
  ['tabs', csv(ROWS, '\t'), /tabs/],
  ['a sep= line', `sep=^\n${csv(ROWS, '^')}`, /separated by '\^'/],
  ['a title', `Sales, by city\n\n${csv()}`, /1 row above the header, which is on line 3/],
  ['a padded title', `Sales;;;\nExported;2024-03-14;;\n;;;\n${csv(ROWS, ';')}`, /2 rows above the header/],
  ['empty rows', `\n${csv().replaceAll('\n', '\n,,,\n\n')}`, /6 empty rows/],
  ['empty columns', csv().replaceAll('\n', ',,\n'), /^$/],
  [
    'quotes everywhere',
    csv(
      [HEADER, ...ROWS].map((row) => row.map((cell) => `"${cell}"`)),
      ';',
      [],
    ).slice(1),
    /semicolons/,
  ],
  ['decimal commas', csv(withColumn(2, '1234,50', '-0,25'), ';'), /amount has decimal commas/],
  ['quoted decimal commas', csv(withColumn(2, '1.234,50', '-0,25')), /amount has decimal commas/],
  ['thousands commas', csv(withColumn(2, '1,234.50', '-0.25')), /amount has thousands separators/],
  ['thousands spaces', csv(withColumn(2, '1\u202f234,5', '\u22120,25'), ';'), /amount has decimal commas/],
  ['negatives in brackets', csv(withColumn(2, '1234.5', '(0.25)')), /amount has negative numbers/],
  ['a minus at the end', csv(withColumn(2, '1234,5', '0,25-'), ';'), /amount has decimal commas/],
  ['thousands in integers', csv(withColumn(0, '1', '2,000')), /order_id has thousands/],
  [
    'points in integers',
    'order_id;city;amount;day\n1;Köln;1234,5;2024-03-14\n2.000;Paris, 5 €;-0,25;2024-01-02',
    /order_id has/,
  ],
  ['day-first dates', csv(withColumn(3, '14.03.2024', '02.01.2024')), /day has day-first dates/],
  ['month-first dates', csv(withColumn(3, '3/14/2024', '1/2/2024')), /day has month-first dates/],
  ['short years', csv(withColumn(3, '3/14/24', '1/2/24')), /after 2000/],
  ['named months', csv(withColumn(3, 'Mar 14 2024', 'January 2, 2024')), /day has dates/],
  ['named months after the day', csv(withColumn(3, '14-Mar-2024', 'Tue, 2nd Jan 2024')), /day has dates/],
])('%s', (_, data, notice) => {
  test('goes into a table', async () => {
    expect(await inserted(data)).toEqual({ rows: EXPECTED, notices: expect.stringMatching(notice) });
  });

  test('is inferred', async () => {
    expect(await inferred(data)).toEqual({
      rows: EXPECTED,
      structure: 'order_id Int64, city String, amount Float64, day Date',
    });
  });
});

test('a header may have another case, order and spacing, and more fields', async () => {
  const data = csv(
    ROWS.map((row) => [...row.toReversed(), 'x']),
    ',',
    [' DAY ', 'Amount', 'City', 'Order ID', 'Note'],
  );
  expect(await inserted(data)).toEqual({
    rows: EXPECTED,
    notices: expect.stringMatching(/Skipped the field "Note".*"Order ID" as order_id/s),
  });
});

test('without a header, fields go by position', async () => {
  expect(await inserted(csv(withColumn(2, '1234,5', '-0,25'), ';', []))).toMatchObject({ rows: EXPECTED });
  expect(await inferred('1;a\n2;b')).toEqual({ structure: 'c1 Int64, c2 String', rows: "(1,'a'),(2,'b')" });
});

test('empty values, missing columns and an empty file are reported', async () => {
  expect((await inserted('order_id,amount\n1,\n2,3')).notices).toMatch(
    /No field fills "city", "day".*amount has empty values/s,
  );
  expect(await inserted('')).toEqual({ rows: '', notices: 'data: The file is empty' });
});

test('a header that names no column is an error', async () => {
  await expect(inserted(csv(ROWS, ',', ['a', 'b', 'c', 'd']))).rejects.toThrow(
    'data, line 1: No field matches a column',
  );
});

describe('what cannot be decided is refused', () => {
  const dates = 'id,day\n1,01/02/2024\n2,03/04/2024\n';

  test('dates', async () => {
    const message =
      "column day: Every date, such as '01/02/2024', could be day-first or month-first. Set input_format_date_order";
    await expect(inserted(dates, 'id UInt8, day Date')).rejects.toThrow(message);
    await expect(inferred(dates)).rejects.toThrow(message);
    expect((await inferred(dates, { settings: { input_format_date_order: 'DMY' } })).rows).toBe(
      "(1,'2024-02-01'),(2,'2024-04-03')",
    );
  });

  test('numbers', async () => {
    const numbers = 'id;size\n1;1.234\n2;7';
    await expect(inserted(numbers, 'id UInt8, size Float64')).rejects.toThrow(
      /column size: .*input_format_decimal_separator/,
    );
    expect((await inferred(numbers, { settings: { input_format_decimal_separator: ',' } })).rows).toBe(
      '(1,1234),(2,7)',
    );
    expect((await inferred(numbers.replaceAll(';', ','))).rows).toBe('(1,1.234),(2,7)');
    await expect(inserted('id,size\n1,1.234', 'id UInt8, size UInt32')).rejects.toThrow('column size');
  });

  test('unless a later row or another column decides it', async () => {
    const settings = { input_format_max_bytes_to_read_for_schema_inference: 1 };
    const late = `${dates}${`3,05/06/2024${' '.repeat(500)}\n`.repeat(5000)}4,12/31/2024`;
    expect((await inferred(late, { settings })).rows).toMatch(/^\(1,'2024-01-02'\)/);
    expect((await inferred('a,b\n01/02/2024,13/02/2024')).rows).toBe("('2024-02-01','2024-02-13')");
  });
});

test('a column is never read one way in one row and another in the next', async () => {
  await expect(inserted('day\n13/01/2024\n01/14/2024', 'day Date')).rejects.toThrow(
    "line 3, column day: Cannot parse '01/14/2024' as Date; the column has day-first dates",
  );
  await expect(inserted('id;x\n1;1,5\n2;2.5', 'x Float64')).rejects.toThrow("line 3, column x: Cannot parse '2.5'");
  await expect(inserted('day\n13.01.2024\n30.02.2024', 'day Date')).rejects.toThrow(
    "line 3, column day: Cannot parse '30.02.2024'",
  );
  expect((await inferred('id;x\n1;1,5\n2;2.5')).structure).toBe('id Int64, x String');
});

test('a named format guesses nothing', async () => {
  await expect(readValues('CSV', csv(ROWS, ';'), TABLE)).rejects.toThrow('line 1');
  await expect(readValues('CSVWithNames', csv(withColumn(3, '14.03.2024', '')), TABLE)).rejects.toThrow('14.03.2024');
});

test.each([
  [
    'zip,phone,code,big\n01067,+4930123,12E3,123456789012345678901234',
    'zip String, phone String, code String, big String',
  ],
  [`n,zip\n${'1,12345\n'.repeat(30_000)}1.5,01067`, 'n Float64, zip String'],
  ['a,b,c,d\n1,,NA,x\n,TRUE,2.5,NA', 'a Nullable(Int64), b Nullable(Bool), c Nullable(Float64), d String'],
  [
    'born,at,exact\n1955-01-02,3/14/2024 3:09 PM,2024-03-14T15:09:26.5Z',
    'born Date32, at DateTime, exact DateTime64(9)',
  ],
  [
    'a,b,c,d\n9223372036854775807,9223372036854775808,18446744073709551616,9007199254740993\n1,1,1,0.5',
    'a Int64, b UInt64, c String, d String',
  ],
  [',a,a\n0,1,2', 'c1 Int64, a Int64, a_2 Int64'],
  ['country,2023,2024\nChad,1.5,2', 'country String, 2023 Float64, 2024 Int64'],
  ['price\n1,5\n22,75', 'price Float64'],
  ['name,version\nx,1.10.12', 'name String, version String'],
])('infers %#', async (data, structure) => {
  expect((await inferred(data)).structure).toBe(structure);
});

test('a column of numbers that one value makes text is reported', async () => {
  const notices = [];
  await inferred('id,amount\n1,5\nTotal,5', { onNotice: (notice) => notices.push(notice) });
  expect(notices).toEqual(["data: Column id is text, because of 'Total'"]);
});

test('a late byte of Windows-1252 is still noticed', async () => {
  const data = Buffer.from(`id,name\n${`1,${'a'.repeat(998)}\n`.repeat(2500)}2,caf\xe9`, 'latin1');
  expect((await inserted(data, 'id UInt8, name String')).rows.slice(-10)).toBe("(2,'café')");
});

test.each([
  ['escapes', 'id\tpath\n1\ta\\tb\\\\c', String.raw`(1,'a\tb\\c')`],
  ['bare backslashes', 'id\tpath\n1\tC:\\Users\\tom', String.raw`(1,'C:\\Users\\tom')`],
  ['quotes', 'id\tpath\n1\t"say ""hi"""', `(1,'say "hi"')`],
])('a tab-separated file may have %s', async (_, data, rows) => {
  expect(await inserted(data, 'id UInt8, path String', { format: 'TSV' })).toMatchObject({ rows });
});

test('JSON may be in UTF-16, with keys in another style and written dates', async () => {
  const data = Buffer.from('\ufeff[{"Order ID": 1.0, "Day": "Mar 14 2024", "Note": ""}]', 'utf16le');
  expect(await inserted(data, TABLE, { format: 'JSON' })).toEqual({
    rows: "(1,'2024-03-14')",
    notices: expect.stringContaining('"Note"'),
  });
});
