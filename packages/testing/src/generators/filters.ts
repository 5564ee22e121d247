import {
  compareValues,
  containsType,
  type DataType,
  type Field,
  isContainer,
  isFloatingPoint,
  unwrapType,
  type Value,
} from '@mt/columns';
import { type Condition, where } from '@mt/index';
import fc from 'fast-check';
import { anyValue } from './values.js';

type Row = readonly Value[];

/** A condition, with a plain function that computes it. */
export interface Filter {
  readonly condition: Condition;
  /** As in SQL: `null` is neither true nor false, and a row matches only on `true`. */
  evaluate(row: Row): boolean | null;
}

/** What an atom tests: a field, where it is in a row, and the values that it is known to take. */
interface Subject {
  readonly field: Field;
  readonly position: number;
  readonly seen: readonly Value[];
}

const COMPARISONS = {
  equals: (order: number) => order === 0,
  less: (order: number) => order < 0,
  lessOrEquals: (order: number) => order <= 0,
  greater: (order: number) => order > 0,
  greaterOrEquals: (order: number) => order >= 0,
};
const COMPARISON_NAMES = ['equals', ...Object.keys(COMPARISONS)] as (keyof typeof COMPARISONS)[];

const isScalar = (type: DataType): boolean => !isContainer(unwrapType(type));
/** Sets of floats go by their bits, which tell 0 from -0 where comparisons do not. */
const fitsSets = (type: DataType): boolean => isScalar(type) && !containsType(type, isFloatingPoint);
const includes = (values: readonly Value[], value: Value): boolean =>
  values.some((each) => compareValues(each, value) === 0);

/** A constant drawn blindly would seldom equal a row's value. */
function constantOf(type: DataType, seen: readonly Value[]): fc.Arbitrary<Value> {
  const present = seen.filter((value) => value !== null);
  const fresh = anyValue(unwrapType(type));
  return present.length > 0 ? fc.oneof(fresh, fc.constantFrom(...present)) : fresh;
}

function atom({ position }: Subject, condition: Condition, holds: (value: Value) => boolean): Filter {
  return { condition, evaluate: (row) => (row[position] === null ? null : holds(row[position])) };
}

function comparisons(subject: Subject): fc.Arbitrary<Filter> {
  const { field, seen } = subject;
  return fc.tuple(fc.constantFrom(...COMPARISON_NAMES), constantOf(field.type, seen)).map(([name, constant]) =>
    atom(subject, where[name](field, constant), (value) => {
      return !Number.isNaN(value) && !Number.isNaN(constant) && COMPARISONS[name](compareValues(value, constant));
    }),
  );
}

function memberships(subject: Subject): fc.Arbitrary<Filter> {
  return fc
    .array(constantOf(subject.field.type, subject.seen), { maxLength: 3 })
    .map((values) => atom(subject, where.in(subject.field, values), (value) => includes(values, value)));
}

function prefixes(subject: Subject): fc.Arbitrary<Filter> {
  return fc.tuple(constantOf(subject.field.type, subject.seen), fc.nat(8)).map(([text, length]) => {
    const prefix = (text as Uint8Array).slice(0, length);
    const starts = (value: Value): boolean => prefix.every((byte, index) => (value as Uint8Array)[index] === byte);
    return atom(subject, where.startsWith(subject.field, prefix), starts);
  });
}

function itemTests(subject: Subject, itemType: DataType): fc.Arbitrary<Filter> {
  return constantOf(itemType, (subject.seen as Value[][]).flat()).map((item) =>
    atom(subject, where.call('has', subject.field, item), (items) => includes(items as Value[], item)),
  );
}

function atomsOf(subject: Subject): fc.Arbitrary<Filter>[] {
  const { field, position } = subject;
  const plain = unwrapType(field.type);
  return [
    fc.constant({ condition: where.isNull(field), evaluate: (row: Row) => row[position] === null }),
    ...(isScalar(plain) ? [comparisons(subject), comparisons(subject)] : []),
    ...(fitsSets(plain) ? [memberships(subject)] : []),
    ...(plain.kind === 'String' ? [prefixes(subject)] : []),
    ...(plain.kind === 'Array' && fitsSets(plain.item) ? [itemTests(subject, plain.item)] : []),
  ];
}

function negate({ condition, evaluate }: Filter): Filter {
  return { condition: where.not(condition), evaluate: (row) => (evaluate(row) === null ? null : !evaluate(row)) };
}

function join(kind: 'and' | 'or', operands: readonly Filter[]): Filter {
  const decisive = kind === 'or';
  return {
    condition: where[kind](...operands.map(({ condition }) => condition)),
    evaluate(row) {
      const results = operands.map(({ evaluate }) => evaluate(row));
      if (results.includes(decisive)) return decisive;
      return results.includes(null) ? null : !decisive;
    },
  };
}

function compound(atoms: fc.Arbitrary<Filter>, depth: number): fc.Arbitrary<Filter> {
  if (depth === 0) return atoms;
  const inner = compound(atoms, depth - 1);
  const joined = fc.tuple(fc.constantFrom('and', 'or'), inner, inner).map(([kind, ...both]) => join(kind, both));
  return fc.oneof({ arbitrary: atoms, weight: 2 }, inner.map(negate), joined);
}

/**
 * Comparisons, IN, IS NULL, `startsWith`, `has` and unknown tests of these fields, under AND, OR and NOT.
 * Half of the constants are taken from `rows`.
 */
export function anyFilter(fields: readonly Field[], rows: readonly Row[] = []): fc.Arbitrary<Filter> {
  const unknown = fc.boolean().map((result): Filter => ({ condition: where.unknown, evaluate: () => result }));
  const atoms = fields.flatMap((field, position) =>
    atomsOf({ field, position, seen: rows.map((row) => row[position]) }),
  );
  return compound(fc.oneof(...atoms, unknown), 2);
}
