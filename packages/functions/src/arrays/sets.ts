// Arrays as sets, and the numbering of equal items.

import { decodeLatin1, spend } from '@mt/bytes';
import {
  arrayType,
  commonType,
  compareValues,
  containsType,
  type DataType,
  findCommonType,
  integerType,
  isInteger,
  isNullable,
  nullableType,
  tupleType,
  types,
  unwrapType,
  type Value,
} from '@mt/columns';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { commonTypeOf } from '../define/common-type.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import type { Parameter } from '../define/formula.js';
import { ANY, BadValue, bindFormula, ITEMS } from '../define/formula.js';
import type { Result } from '../define/results.js';
import { isArray } from './shape.js';

const COMPARISON_STEPS = 16;
const HASHING_STEPS = 128;

/** Text that is the same for equal values of one type, to key a Map with. */
export function keyOf(value: Value): unknown {
  spend(HASHING_STEPS);
  if (value instanceof Uint8Array) return decodeLatin1(value);
  return Array.isArray(value)
    ? JSON.stringify(value.map((item) => (item === null ? null : String(keyOf(item)))))
    : value;
}

function distinct(items: readonly Value[]): Value[] {
  return [...new Map(items.map((item) => [keyOf(item), item])).values()];
}

function keysOf(items: readonly Value[]): Set<unknown> {
  return new Set(items.map(keyOf));
}

/** Brings arrays to one type. */
function bindOnArrays(
  call: Call,
  resultOf: (common: DataType) => DataType,
  compute: (...arrays: Value[][]) => Result,
): Implementation {
  call.expectAll(isArray, 'an array');
  const common = commonTypeOf(call.args);
  return afterCasts(
    call,
    call.types.map(() => common),
    (cast) => bindFormula<Parameter<Value[]>[]>(cast, [ITEMS], resultOf(common), compute),
  );
}

/** The type that holds only what both can. */
function narrowest(left: DataType, right: DataType): DataType {
  if (isNullable(left) || isNullable(right)) {
    const inner = narrowest(unwrapType(left), unwrapType(right));
    return isNullable(left) && isNullable(right) ? nullableType(inner) : inner;
  }
  if (left.kind === 'Nothing' || right.kind === 'Nothing') return types.Nothing;
  if (isArray(left) && isArray(right)) return arrayType(narrowest(left.item, right.item));
  if (left.kind === 'Tuple' && right.kind === 'Tuple' && left.elements.length === right.elements.length)
    return tupleType(left.elements.map((element, index) => narrowest(element, right.elements[index])));
  if (left.kind === 'Integer' && right.kind === 'Integer')
    return integerType(left.signed && right.signed, Math.min(left.width, right.width));
  if (isInteger(left) && right.kind === 'Float') return left;
  return isInteger(right) && left.kind === 'Float' ? right : commonType([left, right]);
}

function bindIntersection(call: Call): Implementation {
  call.expectAll(isArray, 'an array');
  const type = call.types.reduce(narrowest);
  if (!findCommonType(call.types) && containsType(type, isInteger))
    return afterCasts(
      call,
      call.types.map(() => arrayType(nullableType(types.Int256))),
      (cast) => intersecting(cast, type),
    );
  return intersecting(call, type);
}

function intersecting(call: Call, type: DataType): Implementation {
  return bindOnArrays(
    call,
    () => type,
    (first, ...others) => {
      const sets = others.map(keysOf);
      return distinct(first).filter((item) => sets.every((set) => set.has(keyOf(item))));
    },
  );
}

function symmetricDifference(...arrays: Value[][]): Value[] {
  const sets = arrays.map(keysOf);
  return distinct(arrays.flat()).filter((item) => !sets.every((set) => set.has(keyOf(item))));
}

function except(items: Value[], unwanted: Value[]): Value[] {
  const keys = keysOf(unwanted);
  return items.filter((item) => !keys.has(keyOf(item)));
}

function jaccardIndex(left: Value[], right: Value[]): number {
  if (left.length + right.length === 0) throw new BadValue('both arrays are empty', 'ILLEGAL_TYPE_OF_ARGUMENT');
  const shared = keysOf(left).size + keysOf(right).size - keysOf([...left, ...right]).size;
  return shared / (left.length + right.length - shared);
}

function hasRun(items: Value[], run: Value[]): boolean {
  const startsAt = (start: number): boolean =>
    run.every((item, place) => {
      spend(COMPARISON_STEPS);
      return compareValues(items[start + place], item) === 0;
    });
  for (let start = 0; start + run.length <= items.length; start++) if (startsAt(start)) return true;
  return false;
}

function editDistance(left: Value[], right: Value[]): number {
  let costs = Array.from({ length: right.length + 1 }, (_, place) => place);
  for (const item of left) {
    spend(right.length * COMPARISON_STEPS);
    const next = [costs[0] + 1];
    for (const [place, other] of right.entries())
      next.push(
        Math.min(next[place] + 1, costs[place + 1] + 1, costs[place] + Number(compareValues(item, other) !== 0)),
      );
    costs = next;
  }
  return costs[right.length];
}

/** Gives each key its number: how often it has been met, or with `isDense` its place among the different keys. */
function numberer(isDense: boolean): (value: Value) => number {
  const numbers = new Map<unknown, number>();
  return (value) => {
    const key = keyOf(value);
    const number = isDense ? (numbers.get(key) ?? numbers.size + 1) : (numbers.get(key) ?? 0) + 1;
    numbers.set(key, number);
    return number;
  };
}

export function zipped(arrays: readonly Value[][]): Value[][] {
  if (arrays.some(({ length }) => length !== arrays[0].length))
    throw new BadValue('the arrays have different sizes', 'SIZES_OF_ARRAYS_DONT_MATCH');
  return arrays[0].map((_, index) => arrays.map((items) => items[index]));
}

function depthOf(type: DataType): number {
  return isArray(type) ? 1 + depthOf(type.item) : 0;
}

/** The arguments are an optional depth at which numbering starts again, then arrays, each with an optional depth. */
function bindRanked(call: Call, isDense: boolean): Implementation {
  const depthAt = (index: number, fallback: number): number => {
    if (index >= call.args.length || isArray(call.types[index])) return fallback;
    const depth = isInteger(call.types[index]) ? Number(call.args[index].constant) : 0;
    if (depth > 0 && (index === 0 || (isArray(call.types[index - 1]) && depth <= fallback))) return depth;
    throw call.error('BAD_ARGUMENTS', `argument ${index + 1} must be an array, or a constant depth that its array has`);
  };
  for (const index of call.types.keys()) if (index === 0 || !isArray(call.types[index - 1])) depthAt(index, 1);
  const sources = call.types.flatMap((type, index) =>
    isArray(type) ? [{ index, depth: depthAt(index + 1, depthOf(type)) }] : [],
  );
  const restartDepth = depthAt(0, 1);
  const deepest = Math.max(0, ...sources.map(({ depth }) => depth));
  if (restartDepth > deepest) throw call.error('BAD_ARGUMENTS', `no array has the depth ${restartDepth}`);
  const visit = (values: Value[], level: number, outer: (value: Value) => number): Result => {
    if (level === deepest) return outer(values);
    const number = level < restartDepth ? numberer(isDense) : outer;
    const [{ length }] = values.filter((_, at) => sources[at].depth > level) as Value[][];
    const lists = values.map((value, at) =>
      sources[at].depth > level ? (value as Value[]) : new Array<Value>(length).fill(value),
    );
    return zipped(lists).map((items) => visit(items, level + 1, number));
  };
  const type = Array.from({ length: deepest }).reduce<DataType>((item) => arrayType(item), types.UInt32);
  return bindFormula<Parameter<Value>[]>(call, [ANY], type, (...values) =>
    visit(
      sources.map(({ index }) => values[index]),
      0,
      numberer(isDense),
    ),
  );
}

function enumerators(kind: 'Uniq' | 'Dense', description: string): FunctionDefinition[] {
  const isDense = kind === 'Dense';
  const bind = (call: Call): Implementation =>
    bindFormula<Parameter<Value[]>[]>(call, [ITEMS], arrayType(types.UInt32), (...arrays) =>
      zipped(arrays).map(numberer(isDense)),
    );
  return [
    { name: `arrayEnumerate${kind}`, description, arity: [1, MANY], bind },
    {
      name: `arrayEnumerate${kind}Ranked`,
      description: `arrayEnumerate${kind}, to a depth of nested arrays.`,
      arity: [1, MANY],
      bind: (call) => bindRanked(call, isDense),
    },
  ];
}

function ofArrays(
  name: string,
  description: string,
  arity: FunctionDefinition['arity'],
  type: DataType | undefined,
  compute: (...arrays: Value[][]) => Result,
): FunctionDefinition {
  return { name, description, arity, bind: (call) => bindOnArrays(call, (common) => type ?? common, compute) };
}

export const arraySets = (): FunctionDefinition[] => [
  {
    name: 'arrayIntersect',
    description: 'The different items that are in all the arrays.',
    arity: [1, MANY],
    bind: bindIntersection,
  },
  ofArrays('arrayUnion', 'The different items that are in any of the arrays.', [1, MANY], undefined, (...arrays) =>
    distinct(arrays.flat()),
  ),
  ofArrays(
    'arraySymmetricDifference',
    'The different items that are not in all the arrays.',
    [1, MANY],
    undefined,
    symmetricDifference,
  ),
  ofArrays('arrayExcept', 'The items of the first array that the second lacks.', 2, undefined, except),
  ofArrays('arrayJaccardIndex', 'The share of items that are in both arrays.', 2, types.Float64, jaccardIndex),
  ofArrays('hasSubstr', 'Whether the second array is a run of items in the first.', 2, types.UInt8, hasRun),
  ofArrays('arrayLevenshteinDistance', 'The fewest edits between two arrays.', 2, types.UInt32, editDistance),
  ...enumerators('Uniq', 'For each item, how often it has occurred so far.'),
  ...enumerators('Dense', 'For each item, its place among the different items.'),
];
