import { ByteWriter } from '@mt/bytes';
import { blockFromRows, blockToRows } from '@mt/columns';
import { expect, test } from 'vitest';
import { fieldsOf, fileOf, readBlocks, streamOf, write } from './helpers.js';

test('a huge block is read in pieces, whose arrays and dictionaries go on from those before', async () => {
  const fields = fieldsOf('list Array(LowCardinality(Nullable(UInt16))), pair Tuple(Nullable(UInt32), Array(UInt8))');
  const rows = Array.from({ length: 100_000 }, (_, row) => [
    [row % 300, null].slice(0, row % 3),
    [row % 7 ? row : null, row % 2 ? [row % 256] : []],
  ]);
  const bytes = await write('Native', fields, [blockFromRows(fields, rows)]);
  const blocks = await readBlocks('Native', streamOf(bytes, 9999), fields);
  expect(blocks.map(({ rowCount }) => rowCount)).toEqual([50_000, 50_000]);
  expect(JSON.stringify(blocks.flatMap((block) => blockToRows(block))) === JSON.stringify(rows)).toBe(true);
});

test('an aggregate state that was never given is written as that of no rows', async () => {
  const fields = fieldsOf('state AggregateFunction(sum, UInt8)');
  const bytes = await write('Native', fields, [blockFromRows(fields, [[new Uint8Array()]])]);
  const [block] = await readBlocks('Native', fileOf(bytes), fields);
  expect(blockToRows(block)).toEqual([[new Uint8Array(8)]]);
});

const DICTIONARY = 'LowCardinality(UInt64)';

test.each([
  ['an unknown version', DICTIONARY, [2], 'INCORRECT_DATA'],
  ['an unknown index width', DICTIONARY, [1, 0x604, 1, 0, 2, 0, 0], 'INCORRECT_DATA'],
  ['a shared dictionary', DICTIONARY, [1, 0x703, 1, 0, 2, 0, 0], 'INCORRECT_DATA'],
  ['a run with no keys', DICTIONARY, [1, 0x003, 2, 0, 0], 'INCORRECT_DATA'],
  ['a run of no rows', DICTIONARY, [1, 0x603, 1, 0, 0], 'INCORRECT_DATA'],
  ['a run of too many rows', DICTIONARY, [1, 0x603, 1, 0, 3, 0, 0, 0], 'INCORRECT_DATA'],
  ['an index past the keys', DICTIONARY, [1, 0x603, 1, 0, 2, 0, 1], 'INCORRECT_DATA'],
  ['more keys than bytes', DICTIONARY, [1, 0x603, 2 ** 50, 0], 'CANNOT_READ_ALL_DATA'],
  ['offsets that decrease', 'Array(UInt64)', [2, 1, 0, 0], 'INCORRECT_DATA'],
  ['a huge offset', 'Array(UInt64)', [1, 2 ** 40], 'INCORRECT_DATA'],
  ['more items than bytes', 'Array(String)', [1, 2 ** 30], 'CANNOT_READ_ALL_DATA'],
  ['more states than bytes', 'AggregateFunction(sum, UInt8)', [1], 'CANNOT_READ_ALL_DATA'],
  ['a type that has no columns here', 'QBit(Float32, 8)', [1], 'NOT_IMPLEMENTED'],
])('a column of two rows with %s is refused', async (_, type, words, name) => {
  const writer = new ByteWriter();
  writer.varint(1);
  writer.varint(2);
  writer.string('x');
  writer.string(type);
  for (const word of words) writer.uint64(word);
  const reading = readBlocks('Native', streamOf(writer.written(), 5), fieldsOf('x UInt8'));
  await expect(reading).rejects.toMatchObject({ name, message: expect.stringContaining('column x') });
});
