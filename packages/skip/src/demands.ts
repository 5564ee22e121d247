// What an atom demands of the items of an indexed column: its values, or if it is an array, their elements.
import { type DataType, defaultValue, isFloatingPoint, unwrapType, type Value } from '@mt/columns';
import { type Atom, KeyCondition, type Term, where } from '@mt/index';
import { isPoint, isSpecial, isStorable, ordinaryPart, point, rangesOfTerm } from '@mt/index/internal';

/** Alternatives, each a list of things that must all be there. */
export type Demand<Thing> = readonly (readonly Thing[])[];

/** The type of a column's items, without Nullable or LowCardinality. */
export function itemTypeOf(type: DataType): DataType {
  return unwrapType(type.kind === 'Array' ? type.item : type);
}

function singleValues(atom: Atom, negated: boolean, term: Term): Value[] | undefined {
  const ranges = rangesOfTerm(atom, negated, term);
  return ranges?.every(isPoint) ? ranges.map(({ low }) => low as Value) : undefined;
}

/** Whether `term` is `name(map)`. */
export function isPartOfMap(term: Term, name: 'mapKeys' | 'mapValues', map: Term): boolean {
  return term.name === `${name}(${map.name})`;
}

/** A key that a map lacks gives the default value, so a test of `map[key]` demands the key only if that fails it. */
function rejectsDefault(atom: Atom & { readonly term: Term }, negated: boolean): boolean {
  const condition = new KeyCondition(negated ? where.not(atom) : atom, [atom.term]);
  return !condition.mayMatchValues([defaultValue(atom.term.type)]);
}

function demandOfArray(atom: Atom, negated: boolean, term: Term): Demand<Value> | undefined {
  if (!('term' in atom)) return undefined;
  const { mapElement } = atom.term;
  if (mapElement && isPartOfMap(term, 'mapKeys', mapElement.map)) {
    return rejectsDefault(atom, negated) ? [[mapElement.key]] : undefined;
  }
  if (mapElement && isPartOfMap(term, 'mapValues', mapElement.map)) {
    return rejectsDefault(atom, negated) ? singleValues(atom, negated, atom.term)?.map((value) => [value]) : undefined;
  }
  if (atom.kind !== 'call') return singleValues(atom, negated, term) as Value[][] | undefined;

  const { name, constant } = atom;
  if (negated || constant === undefined) return undefined;
  if (isPartOfMap(term, 'mapKeys', atom.term)) {
    return ['has', 'mapContains', 'mapContainsKey'].includes(name) ? [[constant]] : undefined;
  }
  if (isPartOfMap(term, 'mapValues', atom.term)) return name === 'mapContainsValue' ? [[constant]] : undefined;
  if (atom.term.name !== term.name) return undefined;
  if (name === 'has') return [[constant]];
  if (!Array.isArray(constant)) return undefined;
  if (name === 'hasAny') return constant.map((value) => [value]);
  return name === 'hasAll' ? [constant] : undefined;
}

/** The one way that a column stores a constant, or `undefined` if there is none or may be several. */
function storedForm(constant: Value, type: DataType): Value | undefined {
  if (isSpecial(constant)) return undefined;
  const value = isFloatingPoint(type) ? Number(constant) : ordinaryPart(point(constant), type)?.low;
  return value !== undefined && isStorable(value, type) && !(isFloatingPoint(type) && value === 0) ? value : undefined;
}

/** The items that a granule must hold for the atom to be true in it, each exactly as stored. */
export function itemsDemanded(atom: Atom, negated: boolean, term: Term): Demand<Value> | undefined {
  const demand =
    term.type.kind === 'Array'
      ? demandOfArray(atom, negated, term)
      : singleValues(atom, negated, term)?.map((value) => [value]);
  const type = itemTypeOf(term.type);
  const stored = demand?.map((values) =>
    values.map((value) => storedForm(value, type)).filter((value) => value !== undefined),
  );
  return stored?.every((values) => values.length > 0) ? stored : undefined;
}
