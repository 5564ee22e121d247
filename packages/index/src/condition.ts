// A condition says what is known of a filter, whatever the key: one tree serves every index of a table.
//
// Its logic is SQL's. An atom is true, false or NULL for a row, `not` leaves NULL alone, and a row matches if the
// whole is true. A constant is a `Value` of its term's type, but for an integer or a float any `number` or `bigint`
// will do, and for a FixedString bytes of any length.
import type { Column, Field, Value } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Term } from './term.js';

/** Computes an atom for some rows, as a column of numbers that may be Nullable. */
export type RowEvaluator = (columns: readonly Column[], rowCount: number, arena: Arena) => Column;

interface AtomOptions {
  /** The atom is true wherever the filter that it stands for is, and perhaps elsewhere. Under `not` it says nothing. */
  readonly relaxed?: boolean;
  /**
   * Compiles the filter that the atom stands for over the given terms, if they are enough to compute it.
   * With this, an index that holds whole values serves any function.
   */
  readonly compile?: (terms: readonly Field[]) => RowEvaluator | undefined;
}

/** A comparison with constants. An absent end is unbounded. It is false for NaN, and NULL for NULL. */
export interface RangeAtom extends AtomOptions {
  readonly kind: 'range';
  readonly term: Term;
  readonly low?: Value;
  readonly high?: Value;
  readonly lowOpen?: boolean;
  readonly highOpen?: boolean;
}

/** `term IN (values)`. NULL matches only if it is among the values. */
export interface SetAtom extends AtomOptions {
  readonly kind: 'set';
  readonly term: Term;
  readonly values: readonly Value[];
}

/** `(terms) IN (tuples)`. */
export interface TupleSetAtom extends AtomOptions {
  readonly kind: 'tupleSet';
  readonly terms: readonly Term[];
  readonly tuples: readonly (readonly Value[])[];
}

/** `startsWith(term, prefix)`. */
export interface PrefixAtom extends AtomOptions {
  readonly kind: 'prefix';
  readonly term: Term;
  readonly prefix: Uint8Array;
}

export interface IsNullAtom extends AtomOptions {
  readonly kind: 'isNull';
  readonly term: Term;
}

/**
 * `name(term, constant)`, by ClickHouse's name for the function. An index passes over a name that it does not know.
 *
 * | Function | Constant |
 * |---|---|
 * | `like`, `ilike`, `match`, `startsWith`, `endsWith`, `hasToken`, `hasTokenOrNull` | Bytes |
 * | `multiSearchAny`, `multiSearchAnyUTF8`, `multiMatchAny` | An array of bytes |
 * | `hasAnyTokens`, `hasAllTokens`, `hasPhrase` | Bytes to cut into tokens or, for the first two, an array of tokens |
 * | `mapContainsKeyLike`, `mapContainsValueLike` | Bytes |
 * | `has`, `mapContains`, `mapContainsKey`, `mapContainsValue` | A value of the item, key or value type |
 * | `hasAny`, `hasAll` | An array of values of the item type |
 * | `empty`, `notEmpty` | None |
 */
export interface CallAtom extends AtomOptions {
  readonly kind: 'call';
  readonly name: string;
  readonly term: Term;
  readonly constant?: Value;
  /** For the functions of tokens: their third argument, if they have one. */
  readonly tokenizer?: string;
}

/** A filter of which nothing is known. */
export interface UnknownAtom extends AtomOptions {
  readonly kind: 'unknown';
}

export type Atom = RangeAtom | SetAtom | TupleSetAtom | PrefixAtom | IsNullAtom | CallAtom | UnknownAtom;

export type Condition =
  | Atom
  | { readonly kind: 'constant'; readonly value: boolean }
  | { readonly kind: 'not'; readonly operand: Condition }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Condition[] }
  /** One filter, said in several ways. All of them are true where it is, and all are false where it is false. */
  | { readonly kind: 'forms'; readonly operands: readonly Condition[] };

/** How to turn a condition into something else, such as a test of one kind of index. */
export interface ConditionFold<Result> {
  /** `negated` asks for the rows where the atom is false, which leaves out those where it is NULL. */
  atom(atom: Atom, negated: boolean): Result;
  constant(value: boolean): Result;
  and(operands: Result[]): Result;
  or(operands: Result[]): Result;
}

/** Folds a condition from its atoms up, with every `not` pushed down to them. */
export function foldCondition<Result>(root: Condition, fold: ConditionFold<Result>): Result {
  function visit(condition: Condition, negated: boolean): Result {
    switch (condition.kind) {
      case 'constant':
        return fold.constant(condition.value !== negated);
      case 'not':
        return visit(condition.operand, !negated);
      case 'forms':
        return fold.and(condition.operands.map((operand) => visit(operand, negated)));
      case 'and':
      case 'or': {
        const operands = condition.operands.map((operand) => visit(operand, negated));
        return (condition.kind === 'and') !== negated ? fold.and(operands) : fold.or(operands);
      }
      default:
        if (negated && condition.relaxed) return fold.atom({ kind: 'unknown', compile: condition.compile }, negated);
        return fold.atom(condition, negated);
    }
  }
  return visit(root, false);
}
