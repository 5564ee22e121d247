import { inlineExecutor, MergeTreeError } from '@mt/bytes';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blockOf, fieldsOf, fileOf, formats, readBlocks, readValues, write } from './helpers.js';

const TABLE = 'id UInt8, day Date, name String';

test.each([
  ['CSV', '1,2024-01-01,"a\nb"\n300,2024-01-01,c', "data, line 3, column id: '300' does not fit UInt8"],
  ['CSV', '1,2024-02-30,a', "data, line 1, column day: Cannot parse '2024-02-30' as Date"],
  ['CSV', '1,2024-01-01,a\n2,2024-01-01', "line 2, column name: Expected 3 fields, found 2 in '2,2024-01-01'"],
  ['CSV', '1,2024-01-01,"open', 'line 1, column name: A quote is not closed'],
  [
    'CSVWithNames',
    'a,b\n1,2',
    'line 1: No field matches a column: expected some of "id", "day", "name", found "a", "b"',
  ],
  ['CSVWithNames', 'id,id\n1,2', 'The field "id" is given twice'],
  ['TSV', '1\t2024-01-01\ta\n1.5\t2024-01-01\tb', "line 2, column id: Cannot parse '1.5' as UInt8"],
  ['TSVWithNamesAndTypes', 'id\nString\n1', "The type of id must be UInt8, found 'String'"],
  ['JSONEachRow', '{"id": 1}\n{"name": "a",\n"id": -1}', "line 3, column id: '-1' does not fit UInt8"],
  ['JSONEachRow', '{"id": 1}\n{"id": 2', "line 2, column id: Expected ',' or '}': found the end of the data"],
  ['JSONEachRow', '[{"id": 1},', "Expected ']' to end the array of rows"],
  ['JSONEachRow', '{"other": 1}', 'No key of the object matches a column'],
  ['RowBinary', '\x01\x02', 'data, row 1, column day: The data ends within this value'],
  ['Parquet', 'id,day\n1,2024-01-01', 'data: Bad Parquet data: the file does not end with PAR1'],
])('%s %j is refused with its place', async (format, data, message) => {
  await expect(readValues(format, data, TABLE)).rejects.toThrow(message);
});

test('a typed input is refused where a value does not fit', async () => {
  const fields = fieldsOf('id Int32');
  const bytes = await write('Native', fields, [blockOf(fields, [[1, 2, 300]])]);
  await expect(readValues('Native', bytes, TABLE)).rejects.toThrow(
    'data, row 3, column id: The Int32 value 300 does not fit UInt8',
  );
});

test('lines are counted across the chunks that threads parse', async () => {
  const source = fileOf(`${`1,2024-01-01,"${'x'.repeat(500)}\n"\n`.repeat(20_000)}1,never,a\n`);
  await expect(readBlocks('CSV', source, fieldsOf(TABLE), { executor: inlineExecutor })).rejects.toThrow(
    'line 40001, column day',
  );
});

test.each([
  ['CSVWithNames', 'extra,name,id\nx,a,1'],
  ['TSVWithNames', 'name\textra\tid\na\tx\t1'],
  ['JSONEachRow', '[{"name": "a", "extra": {"deep": ["}"]}, "id": 1}]'],
])('%s matches fields by name, and skips the extra ones', async (format, data) => {
  expect(await readValues(format, data, TABLE)).toBe("(1,'a')");
  const settings = { input_format_skip_unknown_fields: 0 };
  await expect(readValues(format, data, TABLE, { settings })).rejects.toThrow('matches no column');
});

test.each([
  ['CSV', '1,2024-01-01,a\n300,2024-01-01,b\nshort\n2,2024-01-02,c\n3,never,d'],
  [
    'JSONEachRow',
    '{"id":1,"day":"2024-01-01","name":"a"}\n{"id":300}\n{short\n{"id":2,"day":"2024-01-02","name":"c"}\n{"day":"never"}',
  ],
])('%s skips as many bad rows as the settings allow, and says so', async (format, data) => {
  const notices = [];
  const read = (settings) => readValues(format, data, TABLE, { settings, onNotice: (notice) => notices.push(notice) });
  expect(await read({ input_format_allow_errors_num: 3 })).toBe("(1,'2024-01-01','a'),(2,'2024-01-02','c')");
  expect(notices).toEqual(["data: Skipped 3 bad rows. The first is on line 2, column id: '300' does not fit UInt8"]);
  expect(await read({ input_format_allow_errors_ratio: 0.6 })).toContain("'c'");
  await expect(read({ input_format_allow_errors_num: 2 })).rejects.toThrow(/line 5, column day.*3 bad rows/);
  await expect(read({ input_format_allow_errors_ratio: 0.5 })).rejects.toThrow('3 bad rows');
});

test.each(['Parquet', 'Arrow', 'ArrowStream', 'Native', 'JSON', 'JSONColumns'])(
  'damaged %s never crashes the reader',
  async (format) => {
    const fields = fieldsOf('id Nullable(UInt8), list Array(String), price Decimal(9, 2)');
    const word = Buffer.from('word');
    const bytes = await write(format, fields, [
      blockOf(fields, [
        [1, null, 3],
        [[word], [], [word, word]],
        [1n, 2n, 3n],
      ]),
    ]);
    await expect(readBlocks(format, fileOf(bytes.subarray(0, -12)), fields)).rejects.toBeInstanceOf(MergeTreeError);
    await fc.assert(
      fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (place, byte) => {
        const reading = readBlocks(format, fileOf(Uint8Array.from(bytes).with(place, byte)), fields);
        expect(
          await reading.then(
            () => true,
            (error) => error instanceof MergeTreeError || error,
          ),
        ).toBe(true);
      }),
    );
  },
);

test.each([
  ['String', '1,2024-01-01,a'],
  ['ArrayBuffer', new ArrayBuffer(4)],
])('a stream of %s is refused', async (kind, chunk) => {
  const blocks = formats
    .forReading('CSV')
    .read({ kind: 'stream', name: 'data', chunks: [chunk] }, { fields: fieldsOf(TABLE), timeZone: 'UTC' });
  await expect(blocks[Symbol.asyncIterator]().next()).rejects.toThrow(
    `A chunk of data: expected a Uint8Array, found ${kind}`,
  );
});
