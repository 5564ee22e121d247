import { fileURLToPath } from 'node:url';
import { encodeUtf8 } from '@mt/bytes';
import { localFolder } from '@mt/bytes/node';
import { columnValues, types } from '@mt/columns';
import { expect, test } from 'vitest';
import { checkPart, openPart, PartReader, partitionId, readPartition, readPrimaryIndex } from '../src/index.js';

const fixtures = localFolder(fileURLToPath(new URL('fixtures/18.16', import.meta.url)));
const text = (value) => encodeUtf8(`${value}`);
const count = (length) => Array.from({ length }, (_, index) => index);

async function readRows(folder, part, range?) {
  const reader = await PartReader.open(folder, part);
  const columns = await reader.read(
    part.fields.map(({ name }) => name),
    range,
  );
  await reader.close();
  const values = columns.map((column, index) => columnValues(column, part.fields[index].type));
  return values[0].map((_, row) => values.map((column) => column[row]));
}

test('a part of the old engine syntax, which has no count.txt, is read with no table definition', async () => {
  const folder = fixtures.at('20240102_20240105_1_1_0');
  const part = await openPart(folder);
  expect(part).toMatchObject({ rowCount: 10, fixedGranuleRows: 4, markExtension: 'mrk' });
  const rows = count(10).map((k) => [19724 + (k % 4), k, text(k * 11), count(k % 3), count(k % 3).map(text)]);
  expect(await readRows(folder, part)).toEqual(rows);
  expect(await readRows(folder, part, { begin: 1, end: 2 })).toEqual(rows.slice(4, 8));
  expect((await readPrimaryIndex(folder, part, [types.UInt32])).values(0)).toEqual([0, 4, 8]);
  expect(await checkPart(folder, { sortingKey: [part.fields[1]] })).toEqual([]);
});

test('a merged part of 18.16 is read', async () => {
  const id = '6711e2b2592d86d18fc0f260cf33ef2b';
  const folder = fixtures.at(`${id}_1_2_1`);
  const part = await openPart(folder, { indexGranularity: 4 });
  const rows = count(12).map((k) => [k, k % 3 === 0 ? null : text(k), [k, text('p')], text(k % 2)]);
  expect(await readRows(folder, part)).toEqual(rows);
  expect(await readRows(folder, part, { begin: 2, end: 3 })).toEqual(rows.slice(8));
  expect(partitionId([types.String], await readPartition(folder, part, [types.String]))).toBe(id);
  expect(await checkPart(folder, { sortingKey: [part.fields[0]] })).toEqual([]);
});

test('a wrong index_granularity gives an error, not other rows', async () => {
  const folder = fixtures.at('6711e2b2592d86d18fc0f260cf33ef2b_1_2_1');
  for (const indexGranularity of [5, 8192]) {
    const part = await openPart(folder, { indexGranularity });
    await expect(readRows(folder, part, { begin: 1, end: 2 })).rejects.toMatchObject({ name: 'CORRUPTED_DATA' });
  }
});
