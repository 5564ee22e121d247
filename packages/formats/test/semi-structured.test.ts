// Variant, Dynamic and JSON in every format: beside ClickHouse, there and back, and from damaged bytes.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ByteWriter, MergeTreeError } from '@mt/bytes';
import { blockFromObjects, blockToObjects } from '@mt/columns';
import { openClickHouse, scaledRuns, temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { fieldsOf, fileOf, formats, readBlocks, readValues, streamOf, withAllColumns, write } from './helpers.js';

const clickhouse = openClickHouse();
afterAll(() => clickhouse.close());

const OBJECTS = 'j JSON(t UInt8, SKIP s), n Nullable(JSON), a Array(JSON), m Map(String, Tuple(x JSON))';
const VARIANT = 'v Variant(Array(String), Bool, String, UInt64)';
const ALL = `${OBJECTS}, ${VARIANT}, d Dynamic, ds Array(Dynamic)`;
const LINES = String.raw`
  {"j": {"a": {"b": "it's\t/\"é"}, "t": 7, "s": 1, "c": [1, null], "o": [{"x": [{"y": 1.5}]}], "e": [1, "a", [1]],
    "at": "2024-03-14 15:09:26"}, "n": {"k": true}, "a": [{"q": "x'y"}, {}], "m": {"k": {"x": {"z": 1}}},
    "v": ["a\tb", "c'd"], "d": "a\t\"b", "ds": [1, "x", null, [2]]}
  {"j": {}, "n": null, "a": [], "m": {}, "v": null, "d": null, "ds": []}
  {"j": {"a": -1}, "n": {}, "a": [{}], "m": {}, "v": "word", "d": [1, 2], "ds": [1.5, true]}
  {"j": {"a": 2}, "n": {}, "a": [], "m": {}, "v": 18446744073709551615, "d": "2024-03-14", "ds": []}`;
const rowsOf = (structure) => `SELECT * FROM format(JSONEachRow, '${structure}', $$${LINES}$$)`;
const clauseOf = (settings) =>
  `SETTINGS ${Object.entries({ output_format_write_statistics: 0, ...settings }).map((pair) => pair.join(' = '))}`;
const bytesOf = async (structure, format, settings = {}) =>
  Buffer.from(await clickhouse.bytes(`${rowsOf(structure)} ${clauseOf(settings)}`, format));
const blocksOf = (structure) => readBlocks('JSONEachRow', fileOf(LINES), fieldsOf(structure));
const namesOf = (test) => formats.formats.filter(test).map(({ name }) => name);

const TEXT_FORMATS = namesOf(
  ({ name, writer }) =>
    writer &&
    !/^(Pretty(Compact|Space)?$|Vertical|RawBLOB|RowBinary|Native|Parquet|Arrow|Avro|Line)|Progress/.test(name),
);
const AS_STRING = { output_format_binary_write_json_as_string: 1, input_format_binary_read_json_as_string: 1 };
const FLATTENED = { output_format_native_use_flattened_dynamic_and_json_serialization: 1 };
const BINARY_FORMS = [
  ['Native', {}],
  ['Native', { output_format_native_write_json_as_string: 1 }],
  ['Native', FLATTENED],
  ['RowBinary', {}],
  ['RowBinaryWithNamesAndTypes', AS_STRING],
];
const EXCHANGES = [
  ...BINARY_FORMS.map(([format, settings]) => [format, settings, ALL]),
  ['Parquet', {}, OBJECTS],
  ['Arrow', {}, VARIANT],
];

test.each([...TEXT_FORMATS.map((name) => [name, {}]), ['RowBinary', AS_STRING], ['Native', FLATTENED]])(
  'writes %s %j as ClickHouse does',
  async (format, settings) => {
    const written = await write(format, fieldsOf(ALL), await blocksOf(ALL), { settings });
    expect(written.toString('latin1')).toBe((await bytesOf(ALL, format, settings)).toString('latin1'));
  },
);

test.each([
  ...['TSV', 'CSV', 'Values', 'JSON', 'JSONStringsEachRow'].map((name) => [name, {}, ALL]),
  ...EXCHANGES,
  ['Arrow', {}, ALL],
])('reads ClickHouse’s %s %j', async (format, settings, structure) => {
  const fields = fieldsOf(structure);
  const blocks = await readBlocks(format, streamOf(await bytesOf(structure, format, settings), 7), fields, {
    settings,
  });
  expect(String(await write('JSONEachRow', fields, blocks))).toBe(String(await bytesOf(structure, 'JSONEachRow')));
});

test.each(EXCHANGES)('ClickHouse reads our %s %j', async (format, settings, structure) => {
  const path = join(temporaryFolder(), 'data');
  writeFileSync(path, await write(format, fieldsOf(structure), await blocksOf(structure), { settings }));
  const sql = `SELECT * FROM file('${path}', ${format}, '${structure}') ${clauseOf(settings)}`;
  expect(String(Buffer.from(await clickhouse.bytes(sql, 'TSV')))).toBe(String(await bytesOf(structure, 'TSV')));
});

test('Parquet and Arrow say which type a column has', async () => {
  const inferred = async (format, structure, settings = {}) => {
    const file = fileOf(await write(format, fieldsOf(structure), await blocksOf(structure)));
    const { fields } = await formats.forReading(format).infer(file, { timeZone: 'UTC', settings });
    return fields.map(({ type }) => type.name);
  };
  expect(await inferred('Parquet', 'n Nullable(JSON), a Array(JSON)')).toEqual(['Nullable(JSON)', 'Array(JSON)']);
  expect(await inferred('Parquet', 'j JSON', { input_format_parquet_enable_json_parsing: 0 })).toEqual(['String']);
  expect(await inferred('Arrow', `j JSON, ${VARIANT}`)).toEqual(['String', VARIANT.slice(2)]);
  await expect(write('Parquet', fieldsOf(VARIANT), [])).rejects.toMatchObject({ name: 'UNKNOWN_TYPE' });
});

test.each([...BINARY_FORMS, ['Parquet', {}], ['Arrow', {}]])(
  '%s %j keeps a time in the session’s zone',
  async (format, settings) => {
    const fields = fieldsOf('j JSON(at DateTime)');
    const rows = [{ j: { at: new Date('2024-03-14T15:09:26Z') } }];
    const options = { timeZone: 'Asia/Tokyo', settings };
    const bytes = await write(format, fields, [blockFromObjects(fields, rows)], options);
    expect(
      (await readBlocks(format, fileOf(bytes), fields, options)).flatMap((block) => blockToObjects(block)),
    ).toEqual(rows);
  },
);

// Texts start with a letter that no number, time or Bool does, since most formats cannot tell those from a string.
const word = fc.string({ unit: fc.constantFrom(...'ab \t\n\\\'",/[{é😀'), maxLength: 5 }).map((rest) => `x${rest}`);
const scalar = fc.oneof(
  word,
  fc.boolean(),
  fc.maxSafeInteger(),
  fc.integer().map((whole) => whole + 0.5),
);
const { object } = fc.letrec((tie) => ({
  object: fc.dictionary(fc.oneof(word, fc.constantFrom('a', 'b', '__proto__')), tie('value'), {
    minKeys: 1,
    maxKeys: 3,
    noNullPrototype: true,
  }),
  value: fc.oneof({ maxDepth: 3 }, scalar, fc.array(fc.option(tie('value')), { maxLength: 3 }), tie('object')),
}));
const tagged = fc.option(fc.oneof(word, fc.boolean(), fc.nat(), fc.array(word, { minLength: 1, maxLength: 2 })));
const row = fc.record(
  {
    j: object,
    n: fc.option(object),
    a: fc.array(object, { maxLength: 2 }),
    v: fc.oneof(tagged, object),
    vs: fc.array(fc.oneof(tagged, object), { maxLength: 2 }),
    d: tagged,
    ds: fc.array(tagged, { maxLength: 3 }),
  },
  { noNullPrototype: true },
);
const EITHER = 'Variant(Array(String), Bool, JSON, String, UInt64)';
const FIELDS = fieldsOf(
  `j JSON, n Nullable(JSON), a Array(JSON), v ${EITHER}, vs Array(${EITHER}), d Dynamic, ds Array(Dynamic)`,
);
const ROUND_TRIPS = [
  ...[
    'TSV',
    'CSV',
    'Values',
    'JSONEachRow',
    'JSONCompact',
    'JSONStringsEachRow',
    'JSONColumns',
    'PrettyJSONEachRow',
    'Arrow',
  ].map((name) => [name, {}]),
  ...BINARY_FORMS,
];

test.each(ROUND_TRIPS)('objects come back from %s %j as they went', async (format, settings) => {
  const comesBack = async (rows) => {
    const bytes = await write(format, FIELDS, [blockFromObjects(FIELDS, rows)], { settings });
    const blocks = await readBlocks(format, fileOf(bytes), FIELDS, { settings });
    expect(blocks.flatMap((block) => blockToObjects(withAllColumns(block, FIELDS)))).toEqual(rows);
  };
  await fc.assert(fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 4 }), comesBack), scaledRuns(4));
});

test.each([...BINARY_FORMS, ['Arrow', {}]])(
  'damaged %s %j gives an error, or values that can be used',
  async (format, settings) => {
    const fields = fieldsOf(ALL);
    const whole = await write(format, fields, await blocksOf(ALL), { settings });
    const change = fc.tuple(fc.nat(whole.length - 1), fc.oneof(fc.nat(52), fc.nat(255)));
    const isSafe = async (changes) => {
      const bytes = Buffer.from(whole);
      for (const [place, byte] of changes) bytes[place] = byte;
      const blocks = await readBlocks(format, fileOf(bytes), fields, { settings }).catch((error) => {
        expect(error).toBeInstanceOf(MergeTreeError);
        return [];
      });
      for (const block of blocks) {
        expect(blockToObjects(block)).toHaveLength(block.rowCount);
        const again = await readBlocks('Native', fileOf(await write('Native', block.fields, [block])), block.fields);
        expect(await write('TSV', block.fields, again)).toEqual(await write('TSV', block.fields, [block]));
      }
    };
    await fc.assert(fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 2 }), isSafe), scaledRuns(12));
  },
);

function deepNative(levels) {
  const writer = new ByteWriter();
  writer.bytes(Uint8Array.of(1, 1));
  writer.string('d');
  writer.string('Dynamic');
  for (let level = 0; level < levels; level++) {
    writer.uint64(3);
    writer.varint(1);
    writer.string('Tuple(Dynamic)');
  }
  return writer.written();
}

test.each([
  ['JSONEachRow', 'd JSON', `{"d": {"a": ${'['.repeat(65)}${']'.repeat(65)}}}`],
  ['JSONAsObject', 'd JSON', `${'{"a":'.repeat(100_000)}1${'}'.repeat(100_000)}`],
  ['JSONEachRow', 'd Dynamic', `{"d": ${'{"a":'.repeat(200)}1${'}'.repeat(200)}}`],
  ['TSV', 'd Array(Dynamic)', '['.repeat(100_000)],
  ['RowBinary', 'd Dynamic', Buffer.from('\x1e\x2b\x20\x01'.repeat(100_000), 'latin1')],
  ['RowBinary', 'd Dynamic', Buffer.from(`${'\x1e\x2b\x20\x01'.repeat(65)}\0`, 'latin1')],
  ['Native', 'd Dynamic', deepNative(100_000)],
])('%s refuses a %s that is nested too deep', async (format, structure, data) => {
  await expect(readValues(format, data, structure)).rejects.toMatchObject({
    name: 'TOO_DEEP_RECURSION',
    message: expect.stringContaining('column d'),
  });
});

test.each(['Parquet', 'Arrow'])('the structs and maps of %s go into a JSON as objects', async (format) => {
  const fields = fieldsOf('j Tuple(a Nullable(UInt8), m Map(String, UInt8)), k Map(String, UInt8), d Nullable(Int32)');
  const bytes = await write(format, fields, [
    blockFromObjects(fields, [{ j: { a: 1, m: { b: 2 } }, k: { c: 3 }, d: 4 }, {}]),
  ]);
  expect(await readValues(format, bytes, 'j JSON, k JSON, d Dynamic')).toBe(
    `('{"a":1,"m":{"b":2}}','{"c":3}',4),('{}','{}',NULL)`,
  );
});

test.each(['CSVWithNamesAndTypes', 'TSVWithNamesAndTypes'])('a file in %s needs no format named', async (format) => {
  const fields = fieldsOf(`n Nullable(JSON), ${VARIANT}`);
  const bytes = await write(format, fields, await blocksOf(`n Nullable(JSON), ${VARIANT}`));
  const inferred = await formats
    .forReading(format.slice(0, 3))
    .infer(fileOf(bytes), { timeZone: 'UTC', guesses: true });
  expect(inferred.fields.map(({ type }) => type.name)).toEqual(fields.map(({ type }) => type.name));
});

test.each([
  ['CSV', 'v Variant(UInt8, Date)', '1\n"x"\n2\ny\n3', '(1),(2),(3)'],
  ['JSONCompactEachRow', 'v Tuple(UInt8, UInt8)', '[[1,1]]\n[[1,"x"]]\n[[2,2]]\n[["y",1]]', '((1,1)),((2,2))'],
])(
  '%s for %s finds bad rows in their order, and keeps the good ones between',
  async (format, structure, data, kept) => {
    await expect(readValues(format, data, structure)).rejects.toThrow('line 2,');
    expect(await readValues(format, data, structure, { settings: { input_format_allow_errors_num: 2 } })).toBe(kept);
  },
);

test('objects with too many paths are not flattened', async () => {
  const fields = fieldsOf('j JSON');
  const block = blockFromObjects(
    fields,
    Array.from({ length: 16_385 }, (_, key) => ({ j: { [key]: 1 } })),
  );
  await expect(write('Native', fields, [block], { settings: FLATTENED })).rejects.toThrow('too large to flatten');
});

test('whole objects are read from a file in UTF-16', async () => {
  const text = Buffer.from('\ufeff[{"a": "é"},\r\n{}]', 'utf16le');
  expect(await readValues('JSONAsObject', text, 'j JSON')).toBe(`('{"a":"é"}'),('{}')`);
});

test('an Enum in a Variant must be a member', async () => {
  const read = readValues('RowBinary', Uint8Array.of(0, 1, 0, 2), "v Variant(Enum8('a' = 1))");
  await expect(read).rejects.toThrow(/row 2, column v: 2 is not a value of Enum8/);
});

test.each([
  [
    'JSONEachRow',
    'j JSON(a.b UInt8)',
    '{"j": {}}\n{"j": {"a": {"b": 300}}}\n{"j": {}}',
    /line 2, column j: .*path a\.b, 300/,
  ],
  [
    'JSONEachRow',
    'j Array(JSON)',
    '{"j": []}\n{"j": [{}, {"a": 1, "a": 2}]}\n{"j": []}',
    /line 2, column j: .*path a twice/,
  ],
  ['JSONAsObject', 'j JSON', '{}\n{"a": 1,}\n{}', /line 2, column j: .*not valid JSON/],
  ['TSV', 'j Array(JSON)', "[]\n['{}','[1]']\n[]", /line 2, column j: .*no object/],
  ['CSV', 'j Variant(UInt8, Date)', '1\n300x\n2', /line 2, column j: Cannot parse '300x'/],
  ['JSONCompactEachRow', 'j Variant(Array(Int8), Bool)', '[true]\n[[1.5]]\n[[1]]', /line 2, column j: .*\[1\.5\]/],
])('a bad row of %s for %s is named, or skipped', async (format, structure, data, message) => {
  await expect(readValues(format, data, structure)).rejects.toThrow(message);
  const blocks = await readBlocks(format, fileOf(data), fieldsOf(structure), {
    settings: { input_format_allow_errors_num: 1 },
  });
  expect(blocks.map(({ rowCount }) => rowCount)).toEqual([2]);
});
