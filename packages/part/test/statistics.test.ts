import { encodeUtf8, writeWholeFile } from '@mt/bytes';
import { localFolder } from '@mt/bytes/node';
import { compress, decompress, parseCodec } from '@mt/codec';
import { columnFromValues, parseType } from '@mt/columns';
import { temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';
import { checkPart, PartWriter, readStatistics, StatisticsBuilder } from '../src/index.js';
import { digestOf } from '../src/metadata/checksums.js';
import { packStatistics, unpackStatistics } from '../src/statistics/file.js';

/** A part of `values`, with the statistics of `measured`. */
async function partOf(typeName, kinds, values, measured = values) {
  const field = { name: 'a.b', type: parseType(typeName) };
  const folder = localFolder(temporaryFolder());
  const builder = new StatisticsBuilder([{ ...field, kinds }]);
  for (const value of measured) builder.add([columnFromValues(field.type, [value])]);
  const files = await builder.finish();
  builder.release();
  const writer = new PartWriter(folder, { columns: [field] });
  await writer.write({ rowCount: values.length, columns: [columnFromValues(field.type, values)] });
  return { folder, part: await writer.finish({ sync: false, files }) };
}

test.each([
  [
    [Number.NaN, null, 3, Number.NaN, -Infinity],
    [-Infinity, 3],
  ],
  [
    [null, Number.NaN, null],
    [Number.NaN, Number.NaN],
  ],
  [[null], [null, null]],
])('the bounds of %j leave out NULL and NaN, block by block', async (values, bounds) => {
  const { folder, part } = await partOf('Nullable(Float32)', ['basic'], values);
  const nullCount = values.filter((value) => value === null).length;
  expect(await readStatistics(folder, part)).toMatchObject([{ name: 'a.b', bounds, nullCount }]);
  expect(await checkPart(folder)).toEqual([]);
});

test('a check finds bounds that leave out a row', async () => {
  const { folder } = await partOf('Int64', ['minmax'], [1n, 9n], [1n, 8n]);
  expect((await checkPart(folder)).map(({ damage }) => damage.what)).toEqual(['bounds of a.b']);
});

test('a count-min sketch counts each value once in each of its rows', async () => {
  const { folder, part } = await partOf('String', ['countmin'], ['x', 'y', 'x'].map(encodeUtf8));
  const [{ counters }] = await readStatistics(folder, part);
  expect([...counters].filter(Boolean).sort().join('')).toBe('11111112222222');
});

test('statistics that were damaged before their checksums were made are read, passed over or refused', async () => {
  const { folder, part } = await partOf(
    'Nullable(Int16)',
    ['tdigest', 'uniq', 'minmax', 'basic', 'uniq_v2'],
    [5, null, -7],
  );
  const bytes = await decompress((await unpackStatistics(folder, part)).get('a.b'));
  const outcomes = new Set();
  for (const [place, byte] of bytes.entries()) {
    const frames = await compress(bytes.with(place, byte ^ 0x83), parseCodec('NONE'));
    const packed = packStatistics(new Map([['a.b', frames]]));
    await folder.remove('statistics.packed');
    await writeWholeFile(folder, 'statistics.packed', packed, { sync: false });
    const checksums = new Map([['statistics.packed', digestOf(packed)]]);
    outcomes.add(
      await readStatistics(folder, { ...part, checksums }).then(
        ({ length }) => length,
        ({ name }) => name,
      ),
    );
  }
  expect(outcomes).toEqual(new Set([0, 1, 'CORRUPTED_DATA']));
});
