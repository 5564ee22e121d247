// Turns an atom on one term into the ranges of that term for which it can be true.
import { type DataType, isNullable, isStringLike, unwrapType, type Value } from '@mt/columns';
import type { Atom, CallAtom, RangeAtom } from './condition.js';
import { belowSpecials, isFloat, isOrdered, isSpecial, ordinaryPart } from './domain.js';
import { imageOf } from './image.js';
import { likeFragments, regexpFragments } from './patterns.js';
import { complement, intersect, point, type Range, range, unite } from './range.js';
import { stepsFrom, type Term } from './term.js';

export interface Allowed {
  readonly term: Term;
  /** In order, and apart. */
  readonly ranges: readonly Range[];
  /** Whether the atom is true all through the ranges, besides being true nowhere else. */
  readonly exact: boolean;
}

type Ranges = Omit<Allowed, 'term'>;
const NOT_NULL = range(undefined, null, false, true);

function ordinaryRanges(whole: Range, type: DataType): Range[] {
  const part = ordinaryPart(whole, type);
  return part ? [belowSpecials(part, type)] : [];
}

function ofComparison({ term, low, high, lowOpen, highOpen }: RangeAtom): Ranges {
  if (isSpecial(low) || isSpecial(high)) return { ranges: [], exact: low !== null && high !== null };
  return { ranges: ordinaryRanges(range(low, high, lowOpen, highOpen), term.type), exact: true };
}

/** The strings that start with `prefix`. They end before the prefix with its last byte below 0xff raised by one. */
function prefixRange(prefix: Uint8Array, type: DataType): Range {
  const next = Uint8Array.from(prefix.subarray(0, prefix.findLastIndex((byte) => byte < 0xff) + 1));
  next[next.length - 1]++;
  return belowSpecials(next.length > 0 ? range(prefix, next, false, true) : range(prefix, undefined), type);
}

function ofPrefix(prefix: Uint8Array, type: DataType, exact: boolean): Ranges | undefined {
  if (!isStringLike(unwrapType(type)) || (prefix.length === 0 && !exact)) return undefined;
  const ranges = [prefixRange(prefix, type)];
  return { ranges, exact };
}

function ofLike(pattern: Uint8Array, type: DataType): Ranges | undefined {
  const [first, ...rest] = likeFragments(pattern);
  if (rest.length === 0 && unwrapType(type).kind === 'String') return { ranges: [point(first.bytes)], exact: true };
  const onlyPercents = rest.every(({ bytes }) => bytes.length === 0) && pattern.at(-rest.length) === 0x25;
  return ofPrefix(first.bytes, type, rest.length === 1 && onlyPercents);
}

function ofMatch(expression: Uint8Array, type: DataType): Ranges | undefined {
  const starts = regexpFragments(expression).map(([first]) => (first?.atStart ? first.bytes : undefined));
  if (starts.includes(undefined)) return undefined;
  return { ranges: unite((starts as Uint8Array[]).map((start) => prefixRange(start, type))), exact: false };
}

function ofCall({ name, term: { type }, constant }: CallAtom): Ranges | undefined {
  if (!isStringLike(unwrapType(type))) return undefined;
  const nothing = new Uint8Array();
  if (name === 'empty') return { ranges: ordinaryRanges(point(nothing), type), exact: true };
  if (name === 'notEmpty') return { ranges: ordinaryRanges(range(nothing, undefined, true), type), exact: true };
  if (!(constant instanceof Uint8Array)) return undefined;
  if (name === 'startsWith') return ofPrefix(constant, type, true);
  if (name === 'like') return ofLike(constant, type);
  return name === 'match' ? ofMatch(constant, type) : undefined;
}

/** A set compares floats by their bits, which may differ between two zeros or two NaNs. */
export function hasOneForm(value: Value, type: DataType): boolean {
  return !isFloat(type) || !(Number.isNaN(value) || (value !== null && Number(value) === 0));
}

function ofSet(values: readonly Value[], type: DataType, negated: boolean): Ranges {
  const sure = values.filter((value) => hasOneForm(value, type));
  const points = (negated ? sure : values).flatMap((value) =>
    isSpecial(value) ? [point(value)] : ordinaryRanges(point(value), type),
  );
  const exact = sure.length === values.length;
  if (!negated) return { ranges: unite(points), exact };
  // NOT IN is true of NULL under some settings and NULL under others, so NULL is kept but not vouched for.
  return { ranges: complement(unite(points.filter(({ low }) => low !== null))), exact: exact && !isNullable(type) };
}

/** Where an atom that is NULL for NULL is false. */
function negate({ ranges, exact }: Ranges, type: DataType): Ranges | undefined {
  if (!exact) return undefined;
  const gaps = complement(ranges);
  return { ranges: isNullable(type) ? unite(gaps.map((gap) => intersect(gap, NOT_NULL))) : gaps, exact };
}

function rangesOf(atom: Extract<Atom, { term: Term }>, negated: boolean): Ranges | undefined {
  const { type } = atom.term;
  if (atom.kind === 'set') return ofSet(atom.values, type, negated);
  if (atom.kind === 'isNull') {
    if (!isNullable(type)) return { ranges: negated ? [range(undefined, undefined)] : [], exact: true };
    return { ranges: [negated ? NOT_NULL : point(null)], exact: true };
  }
  let positive: Ranges | undefined;
  if (atom.kind === 'range') positive = ofComparison(atom);
  else positive = atom.kind === 'prefix' ? ofPrefix(atom.prefix, type, true) : ofCall(atom);
  return positive && negated ? negate(positive, type) : positive;
}

// One condition is bound to several keys, and sorting a large set is the dear part of that.
const known = [new WeakMap<Atom, Allowed | undefined>(), new WeakMap<Atom, Allowed | undefined>()];

/** Where the atom can be true, or with `negated` where it can be false; `undefined` if ranges cannot say. */
export function allowedBy(atom: Atom, negated: boolean): Allowed | undefined {
  if (!('term' in atom) || !isOrdered(atom.term.type)) return undefined;
  const cache = known[Number(negated)];
  if (!cache.has(atom)) {
    const found = rangesOf(atom, negated);
    cache.set(atom, found && { term: atom.term, ranges: found.ranges, exact: found.exact && !atom.relaxed });
  }
  return cache.get(atom);
}

/** The ranges in which `term` lies when the atom is true, if `term` is the atom's own or a function of it. */
export function rangesOfTerm(atom: Atom, negated: boolean, term: Term): readonly Range[] | undefined {
  const steps = 'term' in atom ? stepsFrom(atom.term.name, term) : undefined;
  const allowed = steps && isOrdered(term.type) ? allowedBy(atom, negated) : undefined;
  if (!steps || !allowed) return undefined;
  if (steps.length === 0) return allowed.ranges;
  const image = imageOf(allowed.ranges, steps);
  return image && unite(image);
}
