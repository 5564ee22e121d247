// The numbering of equal items to a depth of nested arrays, which is rare enough to go value by value.

import { decodeLatin1, spend } from '@mt/bytes';
import { arrayType, type DataType, isInteger, types, type Value } from '@mt/columns';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import { ANY, bindFormula, type Parameter } from '../define/formula.js';
import type { Result } from '../define/results.js';
import { isArray } from './shape.js';
import { zipped } from './zipped.js';

const HASHING_STEPS = 128;

/** Text that is the same for equal values of one type, to key a Map with. */
function keyOf(value: Value): unknown {
  spend(HASHING_STEPS);
  if (value instanceof Uint8Array) return decodeLatin1(value);
  return Array.isArray(value)
    ? JSON.stringify(value.map((item) => (item === null ? null : String(keyOf(item)))))
    : value;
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

function depthOf(type: DataType): number {
  return isArray(type) ? 1 + depthOf(type.item) : 0;
}

/** The arguments are an optional depth at which numbering starts again, then arrays, each with an optional depth. */
export function bindRanked(call: Call, isDense: boolean): Implementation {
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
