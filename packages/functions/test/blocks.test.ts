// A block goes through kernels that take many rows a step. Each row must come out as it does alone.

import {
  columnFromValues,
  columnValues,
  copyValue,
  type DataType,
  parseType,
  repeatValue,
  textFormatter,
  types,
  type Value,
} from '@mt/columns';
import { withArena } from '@mt/kernels';
import { anyValue, scaledRuns } from '@mt/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bindText, catalog, context } from './evaluate.js';

const RUNS = scaledRuns(20);
const encode = (text: string) => new TextEncoder().encode(text);
const texts = (...pieces: string[]) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 40, size: 'max' });
const rows = <Item>(item: fc.Arbitrary<Item>) => fc.array(item, { minLength: 1, maxLength: 70, size: 'max' });

function evaluate(text: string, type: DataType, values: Value[]): Value[] {
  const bound = bindText(text, new Map([['x', type]]));
  const columns = new Map([['x', columnFromValues(type, values)]]);
  return withArena((arena) => columnValues(bound.run(columns, values.length, arena), bound.type).map(copyValue));
}

test.each(['UInt32', 'UInt64'])('division of %s by a constant is exact', (name) => {
  const type = parseType(name);
  fc.assert(
    fc.property(
      rows(anyValue(type)),
      anyValue(type).filter((divisor) => Number(divisor) > 0),
      (values, divisor) => {
        expect(evaluate(`intDiv(x, ${divisor})`, type, values).map(BigInt)).toEqual(
          values.map((value) => BigInt(value) / BigInt(divisor)),
        );
        expect(evaluate(`x % ${divisor}`, type, values).map(BigInt)).toEqual(
          values.map((value) => BigInt(value) % BigInt(divisor)),
        );
      },
    ),
  );
});

test('numbers of any two types compare as JavaScript compares them', () => {
  const names = ['UInt8', 'UInt16', 'UInt32', 'UInt64', 'Int8', 'Int16', 'Int32', 'Int64', 'Float32', 'Float64'];
  const numberType = fc.constantFrom(...names).map(parseType);
  const cases = fc
    .tuple(numberType, numberType)
    .chain((pair) => fc.tuple(fc.constant(pair), rows(fc.tuple(...pair.map(anyValue)))));
  const operators = {
    less: (a, b) => a < b,
    greaterOrEquals: (a, b) => a >= b,
    equals: (a, b) => a <= b && a >= b,
    notEquals: (a, b) => !(a <= b && a >= b),
  };
  fc.assert(
    fc.property(cases, fc.constantFrom(...Object.keys(operators)), fc.boolean(), ([types, pairs], name, isConstant) => {
      const left = columnFromValues(
        types[0],
        pairs.map((pair) => pair[0]),
      );
      const rights = pairs.map((pair) => (isConstant ? pairs[0] : pair)[1]);
      const right = isConstant ? repeatValue(types[1], pairs.length, rights[0]) : columnFromValues(types[1], rights);
      const bound = catalog.bind(
        name,
        types.map((type) => ({ type })),
        context,
      );
      const found = withArena((arena) => columnValues(bound.execute([left, right], pairs.length, arena), bound.type));
      expect(found).toEqual(pairs.map((pair, row) => Number(operators[name](pair[0], rights[row]))));
    }),
    scaledRuns(1000),
  );
});

test('searches do not run from one string into the next', () => {
  const needles = fc.string({ unit: fc.constantFrom('a', 'b'), minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(rows(texts('a', 'b', 'ab')), needles, (strings, needle) => {
      const run = (text: string) => evaluate(text, parseType('String'), strings.map(encode));
      expect(run(`position(x, '${needle}')`)).toEqual(strings.map((string) => BigInt(string.indexOf(needle) + 1)));
      expect(run(`replaceAll(x, '${needle}', 'xyz')`)).toEqual(
        strings.map((string) => encode(string.replaceAll(needle, 'xyz'))),
      );
      expect(run(`splitByChar('b', x)`)).toEqual(strings.map((string) => string.split('b').map(encode)));
    }),
  );
});

test('LIKE finds its literals far into a string, and never in the next one', () => {
  const strings = rows(fc.string({ unit: fc.constantFrom('a', 'é', 'ab', '-'.repeat(7), '-'.repeat(20)) }));
  const patterns = fc.string({ unit: fc.constantFrom('a', 'ab', 'é', '-', '%', '%', '_'), maxLength: 5 });
  fc.assert(
    fc.property(strings, patterns, (given, pattern) => {
      const regex = new RegExp(`^.*${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`);
      expect(evaluate(`x LIKE '%${pattern}'`, parseType('String'), given.map(encode))).toEqual(
        given.map((string) => Number(regex.test(string))),
      );
    }),
  );
});

test('LIKE and match agree with regular expressions', () => {
  const patterns = fc.string({ unit: fc.constantFrom('a', 'b', 'é', '%', '%', '_'), maxLength: 6 });
  const sources = fc.string({
    unit: fc.constantFrom('a', 'b', 'é', 'a?', 'é*', 'b+', '(ab)?', '[ab]', 'a{0,2}', '.', '(a|é)'),
    maxLength: 4,
  });
  fc.assert(
    fc.property(
      rows(fc.string({ unit: fc.constantFrom('a', 'b', 'é') })),
      patterns,
      sources,
      (strings, pattern, source) => {
        const run = (text: string) => evaluate(text, parseType('String'), strings.map(encode));
        const matches = (regex: string) => strings.map((string) => Number(new RegExp(regex).test(string)));
        expect(run(`x LIKE '${pattern}'`)).toEqual(matches(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`));
        expect(run(`match(x, '${source}')`)).toEqual(matches(source));
      },
    ),
  );
});

/** A bucket before 1970 fails its whole block. */
function outcomeOf(compute: () => Value[]): Value[] | string {
  try {
    return compute();
  } catch (error) {
    if (error.name !== 'VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE') throw error;
    return error.name;
  }
}

test.each(['UTC', 'Etc/GMT+5', 'America/New_York', 'Australia/Lord_Howe'])('a block of times in %s', (zone) => {
  const moments = fc
    .tuple(fc.constantFrom(0, 1.7e9), fc.constantFrom(1e5, 4e7))
    .chain(([first, span]) => rows(fc.integer({ min: first, max: first + span })));
  const text =
    "(toDate(x), toYYYYMMDD(x), toHour(x), toMinute(x), toStartOfHour(x), toStartOfDay(x), dateTrunc('minute', x), addMonths(x, 1))";
  fc.assert(
    fc.property(moments, fc.boolean(), (seconds, hasFraction) => {
      const type = parseType(hasFraction ? `DateTime64(3, '${zone}')` : `DateTime('${zone}')`);
      const values = seconds.map((second) => (hasFraction ? BigInt(second - 5e4) * 1000n + 5n : second));
      expect(outcomeOf(() => evaluate(text, type, values))).toEqual(
        outcomeOf(() => values.flatMap((value) => evaluate(text, type, [value]))),
      );
    }),
    RUNS,
  );
});

test.each([
  ...['Int8', 'Int64', 'UInt64', 'Decimal(9, 9)', 'Decimal(18, 3)', 'Decimal(18, 18)', 'Decimal(38, 4)', 'Float64'],
  ...['Date', 'Date32', 'DateTime', "DateTime('America/St_Johns')", 'DateTime64(1)', 'DateTime64(9)'],
])('toString of %s gives the text of each value', (name) => {
  const type = parseType(name);
  const format = textFormatter(type, context.timeZone);
  fc.assert(
    fc.property(rows(anyValue(type)), (values) => {
      expect(evaluate('toString(x)', type, values)).toEqual(values.map((value) => encode(format(value))));
    }),
    { numRuns: RUNS },
  );
});

test('floats of few digits are written as any others are', () => {
  const format = textFormatter(types.Float64, 'UTC');
  const short = fc.tuple(fc.maxSafeInteger(), fc.nat(16), fc.nat(8)).map(([n, a, b]) => (n % 10 ** a) / 10 ** b);
  fc.assert(
    fc.property(short, (value) => {
      expect(evaluate('toString(x)', types.Float64, [value])).toEqual([encode(format(value))]);
    }),
    { numRuns: RUNS * 100, examples: [[-0], [1e-6], [1e-7], [999999999.999999], [1e9]] },
  );
});

test('a time of any day of the years 0 to 9999 is written with its date', () => {
  const first = Date.parse('0000-01-01T00:00:00Z') / 1000;
  const seconds = Array.from({ length: 30_000 }, (_, step) => first + step * 10_518_983).concat(253402300799);
  const texts = evaluate('toString(x)', parseType("DateTime64(0, 'UTC')"), seconds.map(BigInt));
  const expected = seconds.map((second) => new Date(second * 1000).toISOString().slice(0, 19).replace('T', ' '));
  expect(texts.map((text) => Buffer.from(text).toString())).toEqual(expected);
});

test.each([
  ['DateTime', '2 HOUR', 'Europe/Berlin'],
  ['DateTime', '5 HOUR', 'Australia/Lord_Howe'],
  ['DateTime', '5 HOUR', 'UTC'],
  ['DateTime', '7 MINUTE', 'Asia/Kathmandu'],
  ['DateTime', '90 MINUTE', 'Europe/Berlin'],
  ['DateTime64(0)', '3 HOUR', 'America/St_Johns'],
])('a block of %s falls into the intervals of %s in %s that its rows do alone', (name, interval, zone) => {
  const [count, unit] = interval.split(' ');
  const text = `toStartOfInterval(x, toInterval${unit === 'HOUR' ? 'Hour' : 'Minute'}(${count}), '${zone}')`;
  // From the start of March to the middle of April, when the clocks of all these zones change.
  const seconds = Array.from({ length: 1300 }, (_, row) => 1709251200 + row * 3001);
  const type = parseType(name);
  const values = name === 'DateTime' ? seconds : seconds.map(BigInt);
  expect(evaluate(text, type, values)).toEqual(values.flatMap((value) => evaluate(text, type, [value])));
});
