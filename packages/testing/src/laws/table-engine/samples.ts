import type { Field } from '@mt/columns';
import { parseType } from '@mt/columns';
import fc from 'fast-check';
import type { LawRow } from './subject.js';

export const FIELDS: readonly Field[] = Object.entries({
  k: 'UInt32',
  s: 'String',
  n: 'Nullable(Int32)',
  tags: 'Array(UInt8)',
}).map(([name, type]) => ({ name, type: parseType(type) }));

export const COLUMNS: string = FIELDS.map(({ name, type }) => `${name} ${type.name}`).join(', ');

const MAX_KEY = 200;
const WORDS = ['', 'a', 'ab', 'é'];

const anyKey = fc.nat(MAX_KEY);
const anyNumber = fc.integer({ min: -3, max: 3 });

const anyRow: fc.Arbitrary<LawRow> = fc.record(
  {
    k: anyKey,
    s: fc.oneof(fc.constantFrom(...WORDS, 'a\tb\n"c",\\'), fc.string({ unit: 'grapheme' })),
    n: fc.option(anyNumber),
    tags: fc.array(fc.nat(255), { maxLength: 3 }),
  },
  { noNullPrototype: true },
);

/** The rows of two inserts, neither of them empty. */
export const anyInserts: fc.Arbitrary<[LawRow[], LawRow[]]> = fc
  .tuple(fc.uniqueArray(anyRow, { selector: ({ k }) => k, minLength: 2, maxLength: 30, size: 'max' }), fc.nat())
  .map(([rows, draw]) => {
    const cut = 1 + (draw % (rows.length - 1));
    return [rows.slice(0, cut), rows.slice(cut)];
  });

/** Some of the columns, in any order. */
export const anyColumns: fc.Arbitrary<(keyof LawRow)[]> = fc.shuffledSubarray(['k', 's', 'n', 'tags'], {
  minLength: 1,
});

export interface RowFilter {
  readonly sql: string;
  /** As in SQL, `null` is neither true nor false. */
  evaluate(row: LawRow): boolean | null;
}

const atom = (sql: string, evaluate: RowFilter['evaluate']): RowFilter => ({ sql, evaluate });

const anyAtom = fc.oneof(
  anyKey.map((key) => atom(`k < ${key}`, ({ k }) => k < key)),
  anyKey.map((key) => atom(`k >= ${key}`, ({ k }) => k >= key)),
  fc.array(anyKey, { minLength: 1 }).map((keys) => atom(`k IN (${keys})`, ({ k }) => keys.includes(k))),
  fc.constantFrom(...WORDS).map((word) => atom(`s = '${word}'`, ({ s }) => s === word)),
  anyNumber.map((number) => atom(`n <= ${number}`, ({ n }) => (n === null ? null : n <= number))),
  fc.constant(atom('n IS NULL', ({ n }) => n === null)),
  fc.nat(2).map((count) => atom(`length(tags) > ${count}`, ({ tags }) => tags.length > count)),
);

function negated({ sql, evaluate }: RowFilter): RowFilter {
  return atom(`NOT (${sql})`, (row) => (evaluate(row) === null ? null : !evaluate(row)));
}

function joined([operator, ...operands]: ['AND' | 'OR', RowFilter, RowFilter]): RowFilter {
  const decisive = operator === 'OR';
  return atom(operands.map(({ sql }) => `(${sql})`).join(` ${operator} `), (row) => {
    const results = operands.map(({ evaluate }) => evaluate(row));
    if (results.includes(decisive)) return decisive;
    return results.includes(null) ? null : !decisive;
  });
}

const anyOperand = fc.oneof(anyAtom, anyAtom.map(negated));

export const anyRowFilter: fc.Arbitrary<RowFilter> = fc.oneof(
  anyOperand,
  fc.tuple(fc.constantFrom('AND', 'OR'), anyOperand, anyOperand).map(joined),
);
