import { ByteReader, ByteWriter, toHex } from '@mt/bytes';
import { withArena } from '@mt/kernels';
import { anyType, anyValue, typedValues } from '@mt/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as offered from '../src/index.js';
import * as internal from '../src/internal.js';

const columns = { ...offered, ...internal };

const { columnFromValues, compareValues, copyValue, KeyTable } = columns;
const valuesOf = (column, type) => columns.columnValues(column, type).map(copyValue);

function binary(type, value) {
  const writer = new ByteWriter();
  columns.writeValue(writer, type, value);
  return writer.written();
}

/** The same rows flat in ordinary memory, flat in the heap, or as a dictionary. */
const encodings = fc.constantFrom(
  (type, values) => columnFromValues(type, values),
  (type, values, arena) => columns.moveToHeap(columnFromValues(type, values), arena),
  (type, values, arena) => columns.toDictionary(columnFromValues(type, values), type, arena),
);

/** Up to three columns, with enough rows to reach the radix sort and the small-domain path, and many repeats. */
const keyedRows = fc.array(anyType, { minLength: 1, maxLength: 3 }).chain((types) =>
  fc
    .tuple(
      fc.tuple(...types.map((type) => fc.array(anyValue(type), { minLength: 1, maxLength: 60, size: 'max' }))),
      fc.constantFrom(0, 1, 9, 100, 1500),
    )
    .map(([pools, rowCount]) => ({
      types,
      rowCount,
      values: pools.map((pool, index) =>
        Array.from({ length: rowCount }, (_, row) => pool[((row * row) % (101 + index * 6)) % pool.length]),
      ),
    })),
);

describe('row operations agree with plain arrays', () => {
  test('take, slice and concat', () => {
    fc.assert(
      fc.property(
        typedValues(),
        encodings,
        encodings,
        fc.array(fc.nat()),
        fc.nat(),
        ({ type, values }, encode, other, picks, cut) =>
          withArena((arena) => {
            const column = encode(type, values, arena);
            const rows = values.length > 0 ? picks.map((pick) => pick % values.length) : [];
            expect(valuesOf(columns.takeRows(column, Uint32Array.from(rows), arena), type)).toEqual(
              rows.map((row) => values[row]),
            );
            const start = cut % (values.length + 1);
            const tail = columns.sliceColumn(column, start, values.length, arena);
            const joined = columns.concatColumns([tail, other(type, values, arena), tail], arena);
            expect(valuesOf(columns.copyColumn(joined), type)).toEqual([
              ...values.slice(start),
              ...values,
              ...values.slice(start),
            ]);
          }),
      ),
    );
  });

  test('masks become row numbers', () => {
    fc.assert(
      fc.property(
        fc.array(fc.constantFrom(0, 0, 1, 200), { maxLength: 100, size: 'max' }),
        fc.boolean(),
        (mask, invert) => {
          const rows = withArena((arena) => [...columns.maskToRows(Uint8Array.from(mask), arena, invert)]);
          expect(rows).toEqual([...mask.keys()].filter((row) => (mask[row] !== 0) !== invert));
        },
      ),
    );
  });

  test('encoded rows are the binary form of their values, which reads back', () => {
    fc.assert(
      fc.property(typedValues(), encodings, ({ type, values }, encode) =>
        withArena((arena) => {
          const encoded = columns.encodeRows([encode(type, values, arena)], [type], values.length, arena);
          expect(valuesOf(encoded, columns.types.String)).toEqual(values.map((value) => binary(type, value)));
          const reader = new ByteReader(encoded.bytes);
          expect(values.map(() => copyValue(columns.readValue(reader, type)))).toEqual(values);
        }),
      ),
    );
  });

  test('minMax passes over NaN and puts NULL last', () => {
    const type = columns.parseType('Nullable(Float64)');
    expect(columns.minMax(columnFromValues(type, [Number.NaN, 3, -1, 2]), type)).toEqual([-1, 3]);
    expect(columns.minMax(columnFromValues(type, [Number.NaN, null, 3]), type)).toEqual([3, null]);
    expect(columns.minMax(columnFromValues(type, [Number.NaN]), type)).toEqual([Number.NaN, Number.NaN]);
  });

  test('sorting is stable and follows compareValues', () => {
    fc.assert(
      fc.property(keyedRows, encodings, fc.boolean(), ({ types, values, rowCount }, encode, descending) =>
        withArena((arena) => {
          // A dictionary tells the two zeros apart.
          fc.pre(!values.flat(Infinity).some((value) => Object.is(value, -0)));
          const keys = types.map((type, index) => ({
            type,
            column: encode(type, values[index], arena),
            descending,
            nullsFirst: descending,
          }));
          const rowAt = (row) => values.map((column) => column[row]);
          const expected = [...values[0].keys()].sort(
            (left, right) => compareValues(rowAt(left), rowAt(right)) * (descending ? -1 : 1),
          );
          expect([...columns.sortRows(keys, rowCount, arena)]).toEqual(expected);
        }),
      ),
    );
  });

  test('many words are sorted stably, however they are spread', () => {
    const shape = fc.record({
      rowCount: fc.constantFrom(25, 300, 5000),
      // The words fall in clusters, so that digits tie and are sorted further.
      masks: fc.array(fc.bigInt(0n, 2n ** 64n - 1n), { minLength: 1, maxLength: 4 }),
      shift: fc.bigInt(0n, 63n),
      base: fc.bigInt(0n, 2n ** 64n - 1n),
    });
    const property = ({ rowCount, masks, shift, base }) => {
      const mask = masks.reduce((all, each) => all & each) >> shift;
      const wordAt = (row) => BigInt.asUintN(64, base + ((BigInt(row % 3001) * 0x9e3779b97f4a7c15n) & mask));
      const words = Array.from({ length: rowCount }, (_, row) => wordAt(row));
      const type = columns.types.UInt64;
      const sorted = withArena((arena) => [
        ...columns.sortRows([{ type, column: columnFromValues(type, words) }], rowCount, arena),
      ]);
      expect(sorted).toEqual([...words.keys()].sort((left, right) => compareValues(words[left], words[right])));
    };
    fc.assert(fc.property(shape, property));
  });

  test('a key table answers alike for integers whose range moves, grows and is too wide', () => {
    const step = fc.record({
      inserts: fc.boolean(),
      start: fc.integer({ min: -6000, max: 6000 }),
      span: fc.constantFrom(10, 5000, 9000, 20_000, 3e6),
    });
    const property = (name, steps) =>
      withArena((arena) => {
        const type = columns.types[name];
        const table = new columns.KeyTable([type], arena);
        const model = new Map();
        for (const { inserts, start, span } of steps) {
          const numbers = Array.from({ length: 10_000 }, (_, row) => start + ((row * 7919) % span));
          const keys = numbers.map((number) =>
            name === 'Int64' ? BigInt(number) : name === 'Int16' ? (number << 16) >> 16 : number,
          );
          for (const key of inserts ? keys : []) if (!model.has(key)) model.set(key, model.size);
          const groups = table[inserts ? 'insert' : 'find']([columnFromValues(type, keys)], keys.length, arena);
          expect(keys.findIndex((key, row) => groups[row] !== (model.get(key) ?? columns.NOT_FOUND))).toBe(-1);
        }
      });
    fc.assert(fc.property(fc.constantFrom('Int16', 'Int32', 'Int64'), fc.array(step, { maxLength: 8 }), property), {
      numRuns: 40,
    });
  });

  test('a key table numbers rows as they first appear', () => {
    fc.assert(
      fc.property(keyedRows, encodings, ({ types, values, rowCount }, encode) =>
        withArena((arena) => {
          const keys = types.map((type, index) => encode(type, values[index], arena));
          const texts = values[0].map((_, row) =>
            types.map((type, index) => toHex(binary(type, values[index][row]))).join(),
          );
          const distinct = [...new Set(texts)];
          const table = new KeyTable(types, arena);
          expect([...table.find(keys, rowCount, arena)]).toEqual(texts.map(() => columns.NOT_FOUND));
          expect([...table.insert(keys, rowCount, arena)]).toEqual(texts.map((text) => distinct.indexOf(text)));
          expect([...table.find(keys, rowCount, arena)]).toEqual(texts.map((text) => distinct.indexOf(text)));
          const stored = table.keyColumns(arena).map((column, index) => valuesOf(column, types[index]));
          expect(stored).toEqual(values.map((column) => distinct.map((text) => column[texts.indexOf(text)])));
        }),
      ),
    );
  });

  test('a key table numbers narrow keys alike over many large batches, whether they recur or not', () => {
    const batch = fc.record({ first: fc.nat(3), count: fc.integer({ min: 1, max: 3000 }) });
    const shape = [
      fc.constantFrom('UInt16', 'Int32'),
      fc.constantFrom(1, 3600, 2 ** 17),
      fc.array(batch, { maxLength: 20 }),
    ];
    fc.assert(
      fc.property(...shape, (name, step, batches) =>
        withArena((arena) => {
          const table = new KeyTable([columns.parseType(name)], arena);
          const groups = new Map();
          for (const { first, count } of batches) {
            const keys = new (name === 'Int32' ? Int32Array : Uint16Array)(20_000).map(
              (_, row) => (first * 2000 + ((row * 7919) % count) - 1) * step,
            );
            for (const key of keys) if (!groups.has(key)) groups.set(key, groups.size);
            const found = table.insert([columns.fixedColumn(keys)], keys.length, arena);
            expect(found.findIndex((group, row) => group !== groups.get(keys[row]))).toBe(-1);
          }
        }),
      ),
      { numRuns: 30 },
    );
  });
});

test('type names are normalised, and read back', () => {
  const name = (text) => columns.parseType(text).name;
  expect(['BIGINT', 'varchar(20)', 'int(11) unsigned', 'Decimal64(3)', 'DateTime(3)'].map(name)).toEqual([
    'Int64',
    'String',
    'UInt32',
    'Decimal(18, 3)',
    'DateTime64(3)',
  ]);
  expect(name("Enum('b', 'it''s' = -1)")).toBe("Enum8('it\\'s' = -1, 'b' = 1)");
  expect(name('Tuple(a  Int8,`b c` Map(String,JSON(a.b UInt8)))')).toBe(
    'Tuple(a Int8, `b c` Map(String, JSON(`a.b` UInt8)))',
  );
  expect(() => name('Array(Strng)')).toThrow('Unknown data type Strng');
  fc.assert(fc.property(anyType, (type) => name(type.name) === type.name));
});

test('text is refused where the bytes of a String belong', () => {
  expect(() => columnFromValues(columns.parseType('Array(String)'), [['a']])).toThrow('must be a Uint8Array');
});
