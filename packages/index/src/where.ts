import { MergeTreeError } from '@mt/bytes';
import type { Value } from '@mt/columns';
import type {
  CallAtom,
  Condition,
  IsNullAtom,
  PrefixAtom,
  RangeAtom,
  SetAtom,
  TupleSetAtom,
  UnknownAtom,
} from './condition.js';
import type { Term } from './term.js';

/** JavaScript would compare a string or a `Date` with a stored value, and the index would then skip matching rows. */
function stored<Given extends Value>(term: Term, value: Given): Given {
  if (typeof value === 'number' || typeof value === 'bigint' || value === null || ArrayBuffer.isView(value))
    return value;
  if (Array.isArray(value)) {
    for (const item of value) stored(term, item);
    return value;
  }
  const found = (value as unknown) instanceof Date ? 'Date' : typeof value;
  const message = `A constant for ${term.name} must be a stored value (a number, a bigint or bytes), found ${found}`;
  throw new MergeTreeError('TYPE_MISMATCH', `${message}. javaScriptImporter of @mt/columns converts one`);
}

function between(term: Term, low: Value, high: Value): RangeAtom {
  return { kind: 'range', term, low: stored(term, low), high: stored(term, high) };
}

function atMost(term: Term, high: Value): RangeAtom {
  return { kind: 'range', term, high: stored(term, high) };
}

function atLeast(term: Term, low: Value): RangeAtom {
  return { kind: 'range', term, low: stored(term, low) };
}

/** Short ways to write a condition. */
export const where = {
  always: { kind: 'constant', value: true } as Condition,
  never: { kind: 'constant', value: false } as Condition,
  unknown: { kind: 'unknown' } as UnknownAtom,
  and: (...operands: Condition[]): Condition => ({ kind: 'and', operands }),
  or: (...operands: Condition[]): Condition => ({ kind: 'or', operands }),
  not: (operand: Condition): Condition => ({ kind: 'not', operand }),
  equals: (term: Term, value: Value): RangeAtom => between(term, value, value),
  between: (term: Term, low: Value, high: Value): RangeAtom => between(term, low, high),
  less: (term: Term, high: Value): RangeAtom => ({ ...atMost(term, high), highOpen: true }),
  lessOrEquals: (term: Term, high: Value): RangeAtom => atMost(term, high),
  greater: (term: Term, low: Value): RangeAtom => ({ ...atLeast(term, low), lowOpen: true }),
  greaterOrEquals: (term: Term, low: Value): RangeAtom => atLeast(term, low),
  in: (term: Term, values: readonly Value[]): SetAtom => ({ kind: 'set', term, values: stored(term, values) }),
  tupleIn: (terms: readonly Term[], tuples: TupleSetAtom['tuples']): TupleSetAtom => {
    for (const tuple of tuples) for (const [index, term] of terms.entries()) stored(term, tuple[index]);
    return { kind: 'tupleSet', terms, tuples };
  },
  startsWith: (term: Term, prefix: Uint8Array): PrefixAtom => ({ kind: 'prefix', term, prefix: stored(term, prefix) }),
  isNull: (term: Term): IsNullAtom => ({ kind: 'isNull', term }),
  call: (name: string, term: Term, constant?: Value): CallAtom => ({
    kind: 'call',
    name,
    term,
    constant: constant === undefined ? undefined : stored(term, constant),
  }),
} as const;
