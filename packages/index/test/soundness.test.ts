// An index never changes an answer. Each condition is drawn together with a plain function that says what SQL would.
import { decodeLatin1, encodeLatin1 } from '@mt/bytes';
import { compareValues, nullableType, types } from '@mt/columns';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KeyCondition, PrimaryIndex, searchMarks, where } from '../src/index.js';

const column = (name, type) => ({ name, type, of: (row) => row[name] });
function derive(name, argument, type, compute, monotonicity) {
  const apply = (value) => (value === null ? null : compute(value));
  return {
    name,
    type,
    derivation: { argument, function: { apply, monotonicity } },
    of: (row) => apply(argument.of(row)),
  };
}

const int = column('int', types.Int8);
const big = column('big', nullableType(types.Int64));
const float = column('float', nullableType(types.Float64));
const text = column('text', types.String);
const third = derive(
  'third',
  int,
  types.Int8,
  (value) => Math.floor(value / 3),
  () => 'increasing',
);
const NUMBERS = [
  int,
  big,
  float,
  third,
  derive(
    '-third',
    third,
    types.Int8,
    (value) => 0 - value,
    () => 'decreasing',
  ),
  derive('abs', int, types.UInt8, Math.abs, (low, high) =>
    low >= 0 ? 'increasing' : high <= 0 ? 'decreasing' : undefined,
  ),
  derive('odd', big, nullableType(types.UInt8), (value) => Number(value & 1n)),
  derive(
    '-float',
    float,
    float.type,
    (value) => -value,
    () => 'decreasing',
  ),
  derive('1/float', float, float.type, (value) => 1 / value),
];

const small = fc.integer({ min: -4, max: 4 });
const odd = fc.constantFrom(Number.NaN, Infinity, -Infinity, -0, 0.5, -1.5);
const bytes = fc.string({ unit: fc.constantFrom('a', 'b', '\xff'), maxLength: 3 });
const anyRow = fc.record({
  int: small,
  big: fc.option(small.map(BigInt)),
  float: fc.option(fc.oneof(small, odd)),
  text: bytes.map(encodeLatin1),
});
const number = fc.constantFrom(...NUMBERS);
const constant = fc.oneof(small, small, small.map(BigInt), odd, fc.constant(1000));

const unlessNull = (term, holds) => (row) => (term.of(row) === null ? null : holds(term.of(row)));
const same = (left, right) => left !== null && Object.is(Number(left), Number(right));
const COMPARISONS = {
  equals: (left, right) => left >= right && left <= right,
  less: (left, right) => left < right,
  lessOrEquals: (left, right) => left <= right,
  greater: (left, right) => left > right,
  greaterOrEquals: (left, right) => left >= right,
};
const member = fc.oneof(small, fc.constant(0.5));
const onText = (name, pattern, expression) => ({
  condition: where.call(name, text, encodeLatin1(pattern)),
  holds: (row) => new RegExp(expression, 's').test(decodeLatin1(row.text)),
});
const pattern = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 4 });

const anyAtom = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.tuple(fc.constantFrom(...Object.keys(COMPARISONS)), number, constant).map(([name, term, value]) => ({
      condition: where[name](term, value),
      holds: unlessNull(term, (found) => COMPARISONS[name](found, value)),
    })),
  },
  fc.tuple(number, fc.array(member)).map(([term, values]) => ({
    condition: where.in(term, values),
    holds: unlessNull(term, (found) => values.some((value) => same(found, value))),
  })),
  fc
    .tuple(number, number, fc.array(fc.tuple(member, member), { maxLength: 30, size: 'max' }))
    .map(([first, second, tuples]) => ({
      condition: where.tupleIn([first, second], tuples),
      holds: (row) => tuples.some(([left, right]) => same(first.of(row), left) && same(second.of(row), right)),
    })),
  number.map((term) => ({ condition: where.isNull(term), holds: (row) => term.of(row) === null })),
  bytes.map((prefix) => onText('startsWith', prefix, `^${prefix}`)),
  pattern('a', 'b', '%', '_').map((like) =>
    onText('like', like, `^${like.replaceAll('%', '.*').replaceAll('_', '.')}$`),
  ),
  pattern('a', 'b', 'a?', 'b*', 'a+', '|', '|^', '(a|b)', '[ab]', 'b{0}').map((rest) =>
    onText('match', `^${rest}`, `^${rest}`),
  ),
  fc.constant({ condition: where.unknown, holds: (row) => row.int % 2 === 0 }),
  fc.constant({ condition: { ...where.less(int, 2), relaxed: true }, holds: (row) => row.int < 0 }),
);

function join(kind, operands) {
  const decisive = kind === 'or';
  const holds = (row) => {
    const results = operands.map((operand) => operand.holds(row));
    if (results.includes(decisive)) return decisive;
    return results.includes(null) ? null : !decisive;
  };
  return { condition: { kind, operands: operands.map(({ condition }) => condition) }, holds };
}

const { filter: anyFilter } = fc.letrec((tie) => ({
  filter: fc.oneof(
    { maxDepth: 3 },
    anyAtom,
    tie('filter').map(({ condition, holds }) => ({
      condition: where.not(condition),
      holds: (row) => (holds(row) === null ? null : !holds(row)),
    })),
    fc.tuple(fc.constantFrom('and', 'or'), fc.array(tie('filter'), { maxLength: 3 })).map((drawn) => join(...drawn)),
  ),
}));
const anyKey = fc.shuffledSubarray([...NUMBERS, text], { minLength: 1, maxLength: 4 });
const anyRows = (maxLength) => fc.array(anyRow, { minLength: 1, maxLength, size: 'max' });
const runs = { numRuns: fc.readConfigureGlobal().numRuns * 30 };

test('a search keeps every granule that holds a matching row', () => {
  const flags = fc.array(fc.boolean(), { minLength: 5, maxLength: 5 });
  let excluded = 0;
  fc.assert(
    fc.property(
      anyFilter,
      anyKey,
      anyRows(40),
      fc.integer({ min: 1, max: 3 }),
      flags,
      (filter, key, unsorted, size, [finalMark, ...descending]) => {
        const rows = unsorted.toSorted((left, right) =>
          key.reduce(
            (order, term, at) => order || compareValues(term.of(left), term.of(right)) * (descending[at] ? -1 : 1),
            0,
          ),
        );
        const firsts = rows.filter((_, row) => row % size === 0);
        const entries = finalMark ? [...firsts, rows.at(-1)] : firsts;
        const index = new PrimaryIndex(
          key.map(({ type }) => type),
          key.map((term) => entries.map(term.of)),
        );
        const ranges = searchMarks(new KeyCondition(filter.condition, key), index, {
          granuleCount: firsts.length,
          descending,
        });
        const lost = rows.filter((_, row) => !ranges.some(({ begin, end }) => row >= begin * size && row < end * size));
        excluded += lost.length;
        expect(lost.filter(filter.holds)).toEqual([]);
      },
    ),
    runs,
  );
  expect(excluded).toBeGreaterThan(runs.numRuns);
});

test('values and bounds keep every matching row', () => {
  fc.assert(
    fc.property(anyFilter, anyKey, anyRows(3), (filter, key, rows) => {
      const condition = new KeyCondition(filter.condition, key);
      const bounds = key.map((term) => {
        const sorted = rows.map(term.of).sort(compareValues);
        return [sorted[0], sorted.findLast((value) => !Number.isNaN(value)) ?? sorted.at(-1)];
      });
      for (const row of rows.filter(filter.holds)) {
        expect(condition.mayMatchValues(key.map((term) => term.of(row)))).toBe(true);
        expect(condition.mayMatchBounds(bounds)).toBe(true);
      }
    }),
    runs,
  );
});
