import { bytesFile, CorruptDataError, concatBytes, MergeTreeError } from '@mt/bytes';
import { compress, decompress } from '@mt/codec';
import { columnFromValues, columnValues, constantColumn, fixedColumn, parseType, types } from '@mt/columns';
import { heapUsage } from '@mt/kernels';
import { anyType, typedValues } from '@mt/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkPart, openPart, PartReader, PartWriter, partitionId, readGranules, writePart } from '../src/index.js';
import { digestOf, encodeChecksums } from '../src/metadata/checksums.js';

/** One part in memory. It is remote if asked: a read then completes later. */
function memoryFolder(isRemote = false) {
  const files = new Map<string, Uint8Array>();
  const folder = {
    files,
    openCount: 0,
    location: 'all_1_1_0',
    makeFolder: async () => {},
    sync: async () => {},
    list: async () => [...files.keys()].map((name) => ({ name, kind: 'file' })),
    async create(name) {
      files.set(name, new Uint8Array());
      return {
        write: (bytes) => void files.set(name, concatBytes([files.get(name), bytes])),
        finish: async () => {},
        abandon() {},
      };
    },
    async open(name) {
      if (!files.has(name)) throw new MergeTreeError('FILE_DOESNT_EXIST', name);
      const file = bytesFile(files.get(name), `${folder.location}/${name}`);
      const later = (target, offset) => Promise.resolve().then(() => file.read(target, offset));
      folder.openCount++;
      return { ...file, read: isRemote ? later : file.read, close: () => folder.openCount-- };
    },
  };
  return folder;
}

const anySettings = fc.record({
  indexGranularity: fc.integer({ min: 1, max: 12 }),
  indexGranularityBytes: fc.constantFrom(0, 200, 1e7),
  minBytesForWidePart: fc.constantFrom(0, 1e7),
  minCompressBlockSize: fc.constantFrom(1, 30, 65536),
  maxCompressBlockSize: fc.constantFrom(37, 1048576),
  compressMarks: fc.boolean(),
  writeMarksForSubstreamsInCompactParts: fc.boolean(),
  stringSerializationVersion: fc.constantFrom('with_size_stream', 'single_stream'),
  ratioOfDefaultsForSparseSerialization: fc.constantFrom(-1, 0.9375, 1),
});

async function writeValues(folder, { type, values }, settings, blockRows = Infinity) {
  const writer = new PartWriter(folder, { columns: [{ name: 'c', type }], settings });
  for (let start = 0; start < values.length; start += blockRows) {
    const rows = values.slice(start, start + blockRows);
    await writer.write({ rowCount: rows.length, columns: [columnFromValues(type, rows)] });
  }
  return writer.finish({ sync: false });
}

async function readValues(folder, range?) {
  const reader = await PartReader.open(folder, structuredClone(await openPart(folder)));
  try {
    return columnValues((await reader.read(['c'], range))[0], reader.part.fields[0].type);
  } finally {
    await reader.close();
  }
}

function expectNothingHeld(folder) {
  expect([folder.openCount, heapUsage().usedBytes]).toEqual([0, 0]);
}

test('any values, written in blocks of any size under any settings, read back from any granule', () =>
  fc.assert(
    fc.asyncProperty(
      typedValues(anyType),
      anySettings,
      fc.integer({ min: 1, max: 40 }),
      fc.boolean(),
      async (data, settings, blockRows, isRemote) => {
        const folder = memoryFolder(isRemote);
        const { count, starts } = await readGranules(folder, await writeValues(folder, data, settings, blockRows));
        const expected = columnValues(columnFromValues(data.type, data.values), data.type);
        expect(await readValues(folder)).toEqual(expected);
        const begin = count >> 1;
        expect(await readValues(folder, { begin, end: count })).toEqual(expected.slice(starts[begin]));
        expect(await checkPart(folder)).toEqual([]);
        expectNothingHeld(folder);
      },
    ),
  ));

const someValues = typedValues(anyType).filter(({ values }) => values.length > 0);
const anyEdit = fc.record({
  file: fc.nat(),
  place: fc.nat(),
  bit: fc.nat(7),
  kind: fc.constantFrom('flip', 'cut', 'zero', 'fill'),
});

function edited(original: Uint8Array, { place, bit, kind }) {
  const bytes = original.slice();
  const offset = place % bytes.length;
  if (kind === 'flip') bytes[offset] ^= 1 << bit;
  if (kind === 'zero') bytes.fill(0, offset);
  if (kind === 'fill') bytes.fill(0xff, offset, offset + bit + 1);
  return kind === 'cut' ? bytes.subarray(0, offset) : bytes;
}

test('damage to any file gives the right values, or an error that names the part', () =>
  fc.assert(
    fc.asyncProperty(someValues, anySettings, anyEdit, fc.boolean(), async (data, settings, edit, isRemote) => {
      const folder = memoryFolder(isRemote);
      const part = await writeValues(folder, data, settings);
      // Nothing vouches for the name of a type, so damage that spells another is the table's to notice.
      const names = [...folder.files.keys()].filter((name) => name !== 'columns.txt');
      const name = names[edit.file % names.length];
      const original = folder.files.get(name);
      folder.files.set(name, edited(original, edit));
      const outcome = await readValues(folder).catch((error) => error);
      if (outcome instanceof Error)
        expect([outcome.constructor, outcome.message.slice(0, 10)]).toEqual([CorruptDataError, 'all_1_1_0/']);
      else expect(outcome).toEqual(columnValues(columnFromValues(data.type, data.values), data.type));
      if (part.checksums.has(name) && Buffer.compare(original, folder.files.get(name)) !== 0)
        expect(await checkPart(folder)).not.toEqual([]);
      expectNothingHeld(folder);
    }),
  ));

test('any bytes under right checksums give values or an error of ours', () =>
  fc.assert(
    fc.asyncProperty(someValues, anySettings, anyEdit, async (data, settings, edit) => {
      const folder = memoryFolder();
      // With one uncompressed frame to a stream, the marks still fit the file once its content is changed.
      const plain = {
        ...settings,
        defaultCompressionCodec: 'NONE',
        minCompressBlockSize: 1e6,
        maxCompressBlockSize: 1e6,
        compressMarks: false,
      };
      const checksums = new Map((await writeValues(folder, data, plain)).checksums);
      const names = [...folder.files.keys()].filter((name) => !/^(checksums|default|metadata)/.test(name));
      const name = names[edit.file % names.length];
      const frames = [];
      for (
        let rest = folder.files.get(name);
        name.endsWith('.bin') && rest.length > 0;
        rest = rest.subarray(frames.at(-1).length)
      ) {
        frames.push(rest.subarray(0, 16 + Buffer.from(rest).readUInt32LE(17)));
      }
      const chosen = edit.place % frames.length;
      if (frames.length > 0) frames[chosen] = await compress(edited(await decompress(frames[chosen]), edit), 'NONE');
      folder.files.set(name, frames.length > 0 ? concatBytes(frames) : edited(folder.files.get(name), edit));
      if (checksums.has(name))
        folder.files.set('checksums.txt', await encodeChecksums(checksums.set(name, digestOf(folder.files.get(name)))));
      await readValues(folder).catch((error) => expect(error).toBeInstanceOf(MergeTreeError));
      expectNothingHeld(folder);
    }),
  ));

test.each([{}, { minBytesForWidePart: 0 }, { writeMarksForSubstreamsInCompactParts: false }])(
  'a changed name in columns.txt is noticed, under %j',
  async (settings) => {
    const folder = memoryFolder();
    await writeValues(folder, { type: types.UInt8, values: [1] }, settings);
    const text = Buffer.from(folder.files.get('columns.txt')).toString();
    folder.files.set('columns.txt', Buffer.from(text.replace('`c`', '`b`')));
    await expect(openPart(folder)).rejects.toThrow(/^all_1_1_0\/.*columns\.txt/);
  },
);

describe('the writer', () => {
  const c = { name: 'c', type: types.UInt8 };
  const ones = (length) => ({ rowCount: length, columns: [constantColumn(fixedColumn(Uint8Array.of(1)), length)] });

  test("takes a merge's format and sparse columns from its sources, not from its first block", async () => {
    const source = await writeValues(memoryFolder(), { type: c.type, values: new Array(100).fill(0) }, {});
    const options = {
      columns: [c],
      sources: [source],
      settings: { minRowsForWidePart: 50, minBytesForWidePart: 0 },
      sync: false,
    };
    const merged = await writePart(memoryFolder(), options, ones(2));
    expect([merged.format, merged.serialization.columns.get('c')]).toEqual([
      'Wide',
      { kind: 'Sparse', rowCount: 2, defaultCount: 0 },
    ]);
  });

  test('spells out the state of no rows', async () => {
    const folder = memoryFolder();
    await writeValues(
      folder,
      { type: parseType('AggregateFunction(count)'), values: [Uint8Array.of(5), new Uint8Array()] },
      {},
    );
    expect(await readValues(folder)).toEqual([Uint8Array.of(5), Uint8Array.of(0)]);
  });

  const bytes = parseType('Array(UInt8)');
  const pair = parseType('Tuple(a UInt8, b UInt8)');
  test.each([
    ['SIZES_OF_COLUMNS_DOESNT_MATCH', { columns: [c] }, { ...ones(2), rowCount: 3 }],
    ['TYPE_MISMATCH', { columns: [{ ...c, type: types.UInt16 }] }, ones(2)],
    ['NOT_FOUND_COLUMN_IN_BLOCK', { columns: [c], primaryKey: [{ ...c, name: 'c + 1' }] }, ones(2)],
    ['UNKNOWN_CODEC', { columns: [{ ...c, codec: 'Nope' }] }, ones(2)],
    [
      'BAD_ARGUMENTS',
      {
        columns: [
          { name: 't', type: pair },
          { ...c, name: 't.a' },
        ],
      },
      { rowCount: 1, columns: [columnFromValues(pair, [[1, 2]]), ...ones(1).columns] },
    ],
    ['DUPLICATE_COLUMN', { columns: [c, c] }, ones(2)],
    [
      'SIZES_OF_ARRAYS_DONT_MATCH',
      { columns: ['n.x', 'n.y'].map((name) => ({ name, type: bytes })) },
      {
        rowCount: 2,
        columns: [
          [[1], []],
          [[], [1]],
        ].map((values) => columnFromValues(bytes, values)),
      },
    ],
  ])('refuses bad input with %s, and writes nothing', async (name, options, block) => {
    const folder = memoryFolder();
    await expect(writePart(folder, { ...options, sync: false }, block)).rejects.toMatchObject({ name });
    expect(folder.files.size).toBe(0);
    expectNothingHeld(folder);
  });

  test('holds nothing after the disk fails', async () => {
    const folder = { ...memoryFolder(), create: () => Promise.reject(new MergeTreeError('NOT_ENOUGH_SPACE', 'full')) };
    await expect(writePart(folder, { columns: [c], sync: false }, ones(9000))).rejects.toThrow('full');
    expectNothingHeld(folder);
  });
});

describe("a caller's mistakes", () => {
  const id = { name: 'id', type: types.UInt32 };
  const blockOf = (values, type = id.type) => ({ rowCount: values.length, columns: [columnFromValues(type, values)] });
  const write = (options, block, folder = memoryFolder()) =>
    writePart(folder, { columns: [id], sync: false, ...options }, block);

  test('rows out of key order are refused before anything is written', async () => {
    const folder = memoryFolder();
    await expect(write({ primaryKey: [id] }, blockOf([1, 3, 2]), folder)).rejects.toThrow('row 2 has (2) after (3)');
    expect(folder.files.size).toBe(0);
    const reversed = { primaryKey: [{ ...id, descending: true }] };
    await expect(write(reversed, blockOf([1, 2]))).rejects.toThrow('row 1 has (2) after (1)');
    expect((await write(reversed, blockOf([3, 2, 2]))).rowCount).toBe(3);
  });

  test('each is named', async () => {
    await expect(write({ settings: { index_granularity: 1 } }, blockOf([1]))).rejects.toThrow(
      'Unknown part setting index_granularity. Did you mean indexGranularity?',
    );
    await expect(write({}, blockOf([1], types.UInt8))).rejects.toThrow(
      'id: A fixed column cannot be written as UInt32',
    );
    expect(() => partitionId([id.type], [])).toThrow('Expected 1 values of a partition key, found 0');
  });
});
