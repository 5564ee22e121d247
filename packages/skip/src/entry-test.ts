import { type Atom, type Condition, foldCondition } from '@mt/index';
import { projections } from '@mt/index/internal';
import type { SkipCondition } from './skip-index.js';

/** False only for an entry with no matching row. */
export type EntryTest<Entry> = (entry: Entry) => boolean;
type Maybe<Entry> = EntryTest<Entry> | undefined;

/** `undefined` stands for a test that always passes. */
export function allPass<Entry>(tests: readonly Maybe<Entry>[]): Maybe<Entry> {
  const known = tests.filter((test) => test !== undefined);
  return known.length > 0 ? (entry) => known.every((test) => test(entry)) : undefined;
}

export function anyPasses<Entry>(tests: readonly Maybe<Entry>[]): Maybe<Entry> {
  if (!tests.every((test) => test !== undefined)) return undefined;
  return (entry) => tests.some((test) => test(entry));
}

/** For an index that keeps each column apart, and so can only test a condition atom by atom. */
export function bindAtoms<Entry>(
  condition: Condition,
  bindAtom: (atom: Atom, negated: boolean) => Maybe<Entry>,
): SkipCondition<Entry> | undefined {
  const mayMatch = foldCondition<Maybe<Entry>>(condition, {
    atom(atom, negated) {
      if (atom.kind !== 'tupleSet' || negated) return bindAtom(atom, negated);
      return allPass(projections(atom).map((set) => bindAtom(set, false)));
    },
    constant: (value) => (value ? undefined : () => false),
    and: allPass,
    or: anyPasses,
  });
  return mayMatch && { mayMatch };
}
