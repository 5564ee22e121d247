import { maxOf } from '@mt/bytes';
import type { Value } from '@mt/columns';
import { allowedBy, rangesOfTerm } from './allowed.js';
import {
  allOf,
  anyOf,
  type BoxTest,
  CAN_BE_EITHER,
  CAN_BE_FALSE,
  CAN_BE_TRUE,
  type Outcomes,
  sharpestOf,
} from './box-test.js';
import { type Atom, type Condition, foldCondition } from './condition.js';
import { isFloat, isOrdered } from './domain.js';
import { imageOf, remembering } from './image.js';
import { compare, contains, findOverlap, isPoint, point, type Range, range } from './range.js';
import { stepsFrom, type Term } from './term.js';
import { bindTupleSet, projections } from './tuple-set.js';

/** A part of a condition that says something of the key. */
interface Bound {
  readonly test: BoxTest;
  readonly columns: readonly number[];
  /** If it is nothing but one range on each of some columns: for each, whether that is a single value. */
  readonly ranges?: readonly { readonly column: number; readonly single: boolean }[];
}

const UNKNOWN: BoxTest = () => CAN_BE_EITHER;

function outcomesIn(allowed: readonly Range[], exact: boolean, probe: Range): Outcomes {
  const overlap = findOverlap(allowed, probe);
  if (!overlap) return CAN_BE_FALSE;
  return exact && contains(overlap, probe) ? CAN_BE_TRUE : CAN_BE_EITHER;
}

/** The atom tests the key's column itself, or the column is a function of what the atom tests. */
function bindToColumn(atom: Atom, negated: boolean, term: Term, column: number): Bound | undefined {
  const ranges = rangesOfTerm(atom, negated, term);
  const allowed = ranges && allowedBy(atom, negated);
  if (!ranges || !allowed) return undefined;
  const exact = allowed.exact && allowed.term.name === term.name;
  return {
    test: (box) => outcomesIn(ranges, exact, box[column]),
    columns: [column],
    ranges: ranges.length === 1 ? [{ column, single: isPoint(ranges[0]) }] : undefined,
  };
}

/** The atom tests a function of the key's column. */
function bindThroughChain(atom: Atom, negated: boolean, term: Term, column: number): Bound | undefined {
  const steps = 'term' in atom && isOrdered(term.type) ? stepsFrom(term.name, atom.term)?.map(remembering) : undefined;
  const allowed = steps?.length ? allowedBy(atom, negated) : undefined;
  if (!steps || !allowed) return undefined;
  const test: BoxTest = (box) =>
    imageOf([box[column]], steps)?.reduce((all, image) => all | outcomesIn(allowed.ranges, allowed.exact, image), 0) ??
    CAN_BE_EITHER;
  return { test, columns: [column] };
}

function bindAtom(atom: Atom, negated: boolean, key: readonly Term[]): Bound | undefined {
  const ways: (Bound | undefined)[] = [];
  if (atom.kind === 'tupleSet') {
    const test = bindTupleSet(atom, negated, key);
    const columns = [...key.keys()].filter((column) => atom.terms.some(({ name }) => name === key[column].name));
    ways.push(test && { test, columns }, ...(negated ? [] : projections(atom)).map((set) => bindAtom(set, false, key)));
  } else {
    for (const [column, term] of key.entries()) {
      ways.push(bindToColumn(atom, negated, term, column) ?? bindThroughChain(atom, negated, term, column));
    }
  }
  const found = ways.filter((way) => way !== undefined);
  if (found.length <= 1) return found[0];
  return { test: sharpestOf(found.map(({ test }) => test)), columns: found.flatMap(({ columns }) => columns) };
}

function bind(condition: Condition, key: readonly Term[]): Bound | undefined {
  return foldCondition<Bound | undefined>(condition, {
    atom: (atom, negated) => bindAtom(atom, negated, key),
    constant: (value) => (value ? undefined : { test: () => CAN_BE_FALSE, columns: [] }),
    and(operands) {
      const known = operands.filter((operand) => operand !== undefined);
      if (known.length === 0) return undefined;
      const ranges = known.every((operand) => operand.ranges) ? known.flatMap(({ ranges = [] }) => ranges) : undefined;
      return { test: allOf(known.map(({ test }) => test)), columns: known.flatMap(({ columns }) => columns), ranges };
    },
    or(operands) {
      if (!operands.every((operand) => operand !== undefined)) return undefined;
      return { test: anyOf(operands.map(({ test }) => test)), columns: operands.flatMap(({ columns }) => columns) };
    },
  });
}

/** Single values for the first columns of the key and then one range: such rows lie side by side. */
function isOneStretch(ranges: Bound['ranges']): boolean {
  if (!ranges) return false;
  const last = maxOf(ranges.map(({ column }) => column));
  const fixed = new Set(ranges.filter(({ column, single }) => single && column < last).map(({ column }) => column));
  return fixed.size === last;
}

/** What a condition says of one list of terms: a primary key, a partition key, or the columns of a minmax index. */
export class KeyCondition {
  readonly key: readonly Term[];
  /** Whether the key can rule anything out. `force_primary_key` and its like demand this. */
  readonly usesKey: boolean;
  /** The positions in the key that the condition tests, ascending. */
  readonly usedColumns: readonly number[];
  /** Whether the rows that can match are one stretch of the key's order, so that a binary search finds them. */
  readonly isContinuous: boolean;
  /** @internal Tests a range for each column. What the key cannot tell is left out, so "can be false" speaks only of the rest. */
  readonly test: BoxTest;

  constructor(condition: Condition, key: readonly Term[]) {
    const bound = bind(condition, key);
    this.key = key;
    this.usesKey = bound !== undefined;
    this.usedColumns = [...new Set(bound?.columns)].sort((left, right) => left - right);
    this.isContinuous = isOneStretch(bound?.ranges);
    this.test = bound?.test ?? UNKNOWN;
  }

  /** Whether a row with these values of the key can match. */
  mayMatchValues(values: readonly Value[]): boolean {
    return (this.test(values.map(point)) & CAN_BE_TRUE) !== 0;
  }

  /** Whether a row can match, given the least and greatest value of each column as a minmax index stores them. */
  mayMatchBounds(bounds: readonly (readonly [min: Value, max: Value])[]): boolean {
    const box = bounds.map(([min, max]) => (compare(min, max) <= 0 ? range(min, max) : range(undefined, undefined)));
    return this.#mayMatchWithNaN(box, 0);
  }

  /** Stored bounds leave NaN out, so each float column is tried within its bounds and as NaN. */
  #mayMatchWithNaN(box: readonly Range[], from: number): boolean {
    const column = this.usedColumns.find((each) => each >= from && isFloat(this.key[each].type));
    if (column === undefined) return (this.test(box) & CAN_BE_TRUE) !== 0;
    const withNaN = box.with(column, point(Number.NaN));
    return this.#mayMatchWithNaN(box, column + 1) || this.#mayMatchWithNaN(withNaN, column + 1);
  }
}
