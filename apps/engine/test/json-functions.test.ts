import { ByteWriter } from '@mt/bytes';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bothEngines } from './same-as-clickhouse.js';

const { db, expectSame } = await bothEngines();
const DOCUMENT_COUNT = Number(process.env.JSON_DOCUMENTS ?? 600);

const blank = fc.constantFrom('', '', '', '', ' ', '\r\n\t', ' '.repeat(20));
const PIECES = [
  'a',
  'text of some length',
  'é',
  '日本',
  '😀',
  '\u2028',
  '/',
  '\\/',
  '\\"',
  '\\\\',
  '\\n',
  '\\u001f',
  '\\u00e9',
  '\\ud83d\\ude00',
  '{',
  ']',
  ',',
];
const text = fc.oneof(
  fc.array(fc.constantFrom(...PIECES), { maxLength: 4 }).map((pieces) => pieces.join('')),
  fc.constantFrom(
    '12',
    '-3',
    '+4',
    '1.5',
    '1e2',
    '300',
    'inf',
    ' 1',
    '2024-01-02',
    '61f0c404-5cb3-11e7-907b-a6006ad3dba0',
  ),
);
const number = fc.oneof(
  fc.integer({ min: -300, max: 300 }).map(String),
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 64n - 1n }).map(String),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value.toExponential()),
  fc.constantFrom('-0', '-0.0', '1.0', '127.5', '-0.5', '1E+5', '120000.0', '0.00012', '0.1234567890123456789012345'),
);
const key = fc.constantFrom('a', 'b', 'A', '\\u0061', 'é', '\\u00e9', 'a key that takes two steps', '');
const { value } = fc.letrec((tie) => ({
  bare: fc.oneof(
    { maxDepth: 4 },
    number,
    text.map((each) => `"${each}"`),
    fc.constantFrom('true', 'false', 'null'),
    tie('array'),
    tie('object'),
    tie('object'),
  ),
  value: fc.tuple(blank, tie('bare'), blank).map((parts) => parts.join('')),
  array: fc.array(tie('value'), { maxLength: 3 }).map((items) => `[${items}]`),
  object: fc
    .uniqueArray(fc.tuple(key, tie('value')), { maxLength: 4, selector: ([name]) => JSON.parse(`"${name}"`) })
    .map((members) => `{${members.map(([name, member]) => `"${name}":${member}`)}}`),
}));

/** Cut short, or with one byte changed to one that means something, or nothing. */
const damaged = fc
  .tuple(value, fc.nat(), fc.constantFrom(-1, ...Buffer.from('",:]}[{\\\0 '), 0x80, 0xc0, 0xed, 0xf4))
  .map(([whole, place, byte]) => {
    const bytes = Buffer.from(whole);
    if (byte < 0) return bytes.subarray(0, place % bytes.length);
    bytes[place % bytes.length] = byte;
    return bytes;
  });

function rowsOf(arbitrary) {
  const writer = new ByteWriter();
  for (const document of fc.sample(arbitrary, DOCUMENT_COUNT)) {
    writer.varint(Buffer.from(document).length);
    writer.bytes(Buffer.from(document));
  }
  return writer.written();
}

const expectSameOn = (arbitrary, expressions) => expectSame(expressions, rowsOf(arbitrary), 'RowBinary', 'j String');

const PATHS = [
  '',
  ", 'a'",
  ", 'é', 'b'",
  ', 1',
  ', -1, 2',
  ", ['a', 'b', ''][length(j) % 3 + 1]",
  ', length(j) % 5 - 2',
];
const EXTRACTORS = [
  'Int',
  'UInt',
  'Float',
  'Bool',
  'String',
  'Raw',
  'ArrayRaw',
  'Keys',
  'KeysAndValuesRaw',
  'RawCaseInsensitive',
];
const TYPES = [
  'Nullable(Int8)',
  'Nullable(UInt64)',
  'Nullable(Bool)',
  'Float32',
  'LowCardinality(Nullable(String))',
  'Nullable(FixedString(3))',
  'Nullable(UUID)',
  'Nullable(Date)',
  'Array(String)',
  'Array(Array(Nullable(Int16)))',
  'Tuple(a Nullable(Float64), b Array(Int64))',
  'Array(Tuple(String, UInt8))',
  'Map(String, Map(String, Int32))',
];

test('values at paths', () => {
  const names = [...EXTRACTORS.map((name) => `JSONExtract${name}`), 'JSONHas', 'JSONLength', 'JSONType', 'JSONKey'];
  return expectSameOn(
    value,
    names.flatMap((name) => PATHS.map((path) => `${name}(j${path})`)),
  );
});

test('values of given types', () =>
  expectSameOn(
    value,
    TYPES.flatMap((type) => [
      `JSONExtract(j, '${type}')`,
      `JSONExtract(j, 1, '${type}')`,
      `JSONExtractKeysAndValues(j, '${type}')`,
    ]),
  ));

test('the paths of standard SQL', () => {
  const paths = ['$', '$.a', '$[*]', '$[1, 0 to 2].a', '$.a[*][0]', '$["é"].b'];
  return expectSameOn(
    value,
    ['JSON_VALUE', 'JSON_QUERY', 'JSON_EXISTS'].flatMap((name) => paths.map((path) => `${name}(j, '${path}')`)),
  );
});

test('merged objects', () => {
  // ClickHouse reads floats roughly here.
  const objects = value.filter((document) => /^\s*\{/.test(document) && !/\d(e|\.\d{9})/i.test(document));
  const patch = `'{"b": {"a": 1.0, "new": [null]}, "\\\\u00e9": {}}'`;
  return expectSameOn(objects, [
    'JSONMergePatch(j)',
    `JSONMergePatch(j, ${patch})`,
    `JSONMergePatch(${patch}, j, '{}')`,
  ]);
});

test('damaged documents', () => expectSameOn(damaged, ['isValidJSON(j)', 'JSONExtractRaw(j)', 'JSONArrayLength(j)']));

test('the simple functions', () => {
  const names = ['Has', 'ExtractUInt', 'ExtractInt', 'ExtractFloat', 'ExtractBool', 'ExtractRaw', 'ExtractString'];
  // ClickHouse's last digit of a float may be off here.
  const rounded = (call) => (call.includes('Float') ? `toFloat32(${call})` : call);
  const keys = ['a', '', 'a key that takes two steps'];
  // It also takes the quote after an escaped backslash for an escaped one.
  return expectSameOn(
    value.filter((document) => !document.includes('\\\\"')),
    names.flatMap((name) => keys.map((each) => rounded(`simpleJSON${name}(j, '${each}')`))),
  );
});

const textOf = async (sql) => (await (await db.query(sql)).text()).trimEnd();

test('a number that no type holds does not spoil its document', async () => {
  const document = `'{"a": 1, "b": 123456789012345678901234567890, "c": 1e999}'`;
  expect(
    await textOf(`SELECT JSONExtractInt(j, 'a'), JSONExtract(j, 'b', 'Int128'), JSONExtractRaw(${document} AS j, 'c')`),
  ).toBe('1\t123456789012345678901234567890\t1e999');
});

test('nesting past the limit is refused, unless it is guarded', async () => {
  const deep = (depth) => `(SELECT materialize(repeat('[', ${depth}) || '1' || repeat(']', ${depth})) AS j)`;
  expect(await textOf(`SELECT JSONExtractRaw(j) = j FROM ${deep(1023)}`)).toBe('1');
  await expect(textOf(`SELECT JSONLength(j) FROM ${deep(1024)}`)).rejects.toThrow('nested more than 1024 levels');
  expect(await textOf(`SELECT if(isValidJSON(j), JSONLength(j), 7) FROM ${deep(100000)}`)).toBe('7');
  const load = `SELECT * FROM format(JSONEachRow, 't Tuple(a String)', '{"t": {"a": ${'['.repeat(2000)}${']'.repeat(2000)}}}')`;
  await expect(textOf(load)).rejects.toThrow(/line 1, column t: JSON is nested more/);
});

test('objects load into tuples and maps', () => {
  const item = fc.record(
    { n: fc.option(fc.nat(99)), s: fc.string(), extra: fc.constant({ '"]': [] }) },
    { requiredKeys: [] },
  );
  const row = fc.record(
    {
      t: item,
      list: fc.array(item),
      m: fc.dictionary(fc.constantFrom('k', 'é\n'), fc.tuple(fc.boolean(), fc.array(fc.nat()))),
    },
    { requiredKeys: [] },
  );
  const lines = fc.sample(row, 200).map((each, index) => JSON.stringify(each, null, index % 2));
  const tuple = 'Tuple(n Nullable(UInt8), s String)';
  const structure = `t ${tuple}, list Array(${tuple}), m Map(String, Tuple(Bool, Array(UInt32)))`;
  return expectSame(['toJSONString((t, list, m))'], lines.join('\n'), 'JSONEachRow', structure);
});
