// Functions that make one map from another, or search it.

import {
  arrayType,
  compareValues,
  type DataType,
  flatten,
  isInteger,
  isNumber,
  type MapType,
  mapType,
  rowsOfItems,
  type TupleColumn,
  takeRows,
  truthMask,
  tupleType,
  types,
  type Value,
} from '@mt/columns';
import { anyMarked } from '../arrays/search.js';
import { keyOf, zipped } from '../arrays/sets.js';
import { arraysOf, isArray, keepMarked } from '../arrays/shape.js';
import { totalTypeOf } from '../arrays/totals.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { commonTypeOf } from '../define/common-type.js';
import { builtIns } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import type { Parameter } from '../define/formula.js';
import { ANY, BadValue, bindFormula, ITEMS, parameter } from '../define/formula.js';
import type { Numeric } from '../vectors/numbers.js';

const MAX_FILLED_KEYS = 10_000_000;

type Entries = Value[][];

const ENTRIES = parameter<Entries>('a map', ({ kind }) => kind === 'Map');

/** A map's column is an array of pairs, so an array function serves, given a lambda of the key and the value. */
function onPairs(name: string, description: string, arrayFunction: string, mapIndex = 0): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const map = call.expect(mapIndex, (type: DataType): type is MapType => type.kind === 'Map', 'a map');
    const args = call.args.with(mapIndex, { type: arrayType(tupleType([map.key, map.value])) });
    const { type, execute } = builtIns().bind(arrayFunction, args, call.context, call.lambda);
    if (!isArray(type)) return { type, canThrow: true, run: execute };
    if (type.item.kind !== 'Tuple' || type.item.elements.length !== 2)
      throw call.error('BAD_ARGUMENTS', 'the lambda must give a key and a value');
    return { type: mapType(type.item.elements[0], type.item.elements[1]), canThrow: true, run: execute };
  };
  return { name, description, arity: mapIndex + 1, takesLambda: true, bind };
}

function likeFunctionsOf(side: 'Key' | 'Value', index: number): FunctionDefinition[] {
  const bind = (call: Call, extracts: boolean): Implementation => {
    const map = call.expect(0, (type: DataType): type is MapType => type.kind === 'Map', 'a map');
    const like = builtIns().bind('like', [{ type: map.item.elements[index] }, call.args[1]], call.context);
    return {
      type: extracts ? map : types.UInt8,
      canThrow: like.canThrow,
      run([column, patterns], _, arena) {
        const maps = arraysOf(column, arena);
        const texts = (flatten(maps.items, arena) as TupleColumn).elements[index];
        const matches = like.execute(
          [texts, takeRows(patterns, rowsOfItems(maps.offsets, arena), arena)],
          texts.length,
          arena,
        );
        const mask = truthMask(matches, like.type, arena);
        return extracts ? keepMarked(maps, mask, arena) : anyMarked(maps.offsets, mask, arena);
      },
    };
  };
  const what = `${side.toLowerCase()} is LIKE a pattern`;
  return [
    {
      name: `mapContains${side}Like`,
      description: `Whether some ${what}.`,
      arity: 2,
      bind: (call) => bind(call, false),
    },
    {
      name: `mapExtract${side}Like`,
      description: `The entries whose ${what}.`,
      arity: 2,
      bind: (call) => bind(call, true),
    },
  ];
}

function bindOnMaps(call: Call, compute: (...maps: Entries[]) => Entries): Implementation {
  call.expectAll(ENTRIES.test, 'a map');
  const type = commonTypeOf(call.args);
  return afterCasts(
    call,
    call.types.map(() => type),
    (cast) => bindFormula<Parameter<Entries>[]>(cast, [ENTRIES], type, compute),
  );
}

function updated(entries: Entries, changes: Entries): Entries {
  const changed = new Set(changes.map(([key]) => keyOf(key)));
  return [...entries.filter(([key]) => !changed.has(keyOf(key))), ...changes];
}

/** A map, or a tuple of an array of keys and one of values. */
function sidesOf(call: Call, type: DataType): readonly DataType[] {
  if (type.kind === 'Map') return type.item.elements;
  if (type.kind === 'Tuple' && type.elements.length === 2 && type.elements.every(isArray))
    return type.elements.map(({ item }) => item);
  throw call.illegalTypes();
}

function unzipped(entries: Entries): Value[][] {
  return [entries.map(([key]) => key), entries.map(([, value]) => value)];
}

function bindArithmetic(call: Call, sign: 1 | -1): Implementation {
  const isMap = call.types[0].kind === 'Map';
  const sides = call.types.map((type) => sidesOf(call, type));
  const [[key, firstValue]] = sides;
  const value = isNumber(firstValue) ? totalTypeOf(firstValue) : undefined;
  const fits = ([otherKey, other]: readonly DataType[]): boolean =>
    otherKey.name === key.name && isNumber(other) && totalTypeOf(other).name === value?.name;
  if (!value || !sides.every(fits) || call.types.some(({ kind }) => (kind === 'Map') !== isMap))
    throw call.illegalTypes();
  const type = isMap ? mapType(key, value) : tupleType([arrayType(key), arrayType(value)]);
  return bindFormula<Parameter<Value>[]>(call, [ANY], type, (...maps) => {
    const totals = new Map<unknown, Value[]>();
    for (const [index, map] of (maps as Entries[]).entries()) {
      for (const [name, amount] of isMap ? map : zipped(map)) {
        const before = (totals.get(keyOf(name))?.[1] ?? 0) as Numeric;
        const factor = index === 0 ? 1 : sign;
        totals.set(keyOf(name), [
          name,
          value.kind === 'Float'
            ? Number(before) + factor * Number(amount)
            : BigInt(before) + BigInt(factor) * BigInt(amount as Numeric),
        ]);
      }
    }
    const entries = [...totals.values()].sort(compareValues);
    return isMap ? entries : unzipped(entries);
  });
}

function populated(entries: Entries, last?: Value): Entries {
  const values = new Map(entries.toReversed().map(([key, value]) => [BigInt(key as Numeric), value]));
  const keys = [...values.keys()].sort(compareValues);
  if (keys.length === 0) return [];
  const length = Number(BigInt((last ?? keys.at(-1)) as Numeric) - keys[0]) + 1;
  if (length > MAX_FILLED_KEYS) throw new BadValue(`${length} keys are too many`, 'TOO_LARGE_ARRAY_SIZE');
  return Array.from({ length }, (_, step) => [keys[0] + BigInt(step), values.get(keys[0] + BigInt(step)) ?? 0]);
}

function bindPopulation(call: Call): Implementation {
  const isMap = call.types[0].kind === 'Map';
  const type = isMap ? call.types[0] : tupleType(call.types.slice(0, 2));
  if (![...sidesOf(call, type), ...call.types.slice(isMap ? 1 : 2)].every(isInteger)) throw call.illegalTypes();
  if (isMap) return bindFormula(call, [ENTRIES, ANY], type, populated);
  return bindFormula(call, [ITEMS, ITEMS, ANY], type, (keys, values, last) => {
    if (keys.length !== values.length) throw new BadValue('the arrays have different sizes');
    return unzipped(populated(zipped([keys, values]), last));
  });
}

export const mapEditors = (): FunctionDefinition[] => [
  onPairs('mapFilter', 'The entries for which a lambda holds.', 'arrayFilter'),
  onPairs('mapApply', 'A map of the keys and values that a lambda gives.', 'arrayMap'),
  onPairs('mapExists', 'Whether a lambda holds for any entry.', 'arrayExists'),
  onPairs('mapAll', 'Whether a lambda holds for every entry.', 'arrayAll'),
  onPairs('mapSort', "The entries in rising order, of their keys or of a lambda's results.", 'arraySort'),
  onPairs(
    'mapReverseSort',
    "The entries in falling order, of their keys or of a lambda's results.",
    'arrayReverseSort',
  ),
  onPairs('mapPartialSort', 'mapSort, where only so many first entries need be in order.', 'arrayPartialSort', 1),
  onPairs(
    'mapPartialReverseSort',
    'mapReverseSort, where only so many first entries need be in order.',
    'arrayPartialReverseSort',
    1,
  ),
  ...likeFunctionsOf('Key', 0),
  ...likeFunctionsOf('Value', 1),
  {
    name: 'mapConcat',
    description: 'The entries of all the maps.',
    arity: [1, MANY],
    bind: (call) => bindOnMaps(call, (...maps) => maps.flat()),
  },
  {
    name: 'mapUpdate',
    description: "The first map, with the second's entries in place of its own.",
    arity: 2,
    bind: (call) => bindOnMaps(call, updated),
  },
  { name: 'mapAdd', description: 'The sums by key.', arity: [2, MANY], bind: (call) => bindArithmetic(call, 1) },
  {
    name: 'mapSubtract',
    description: 'The differences by key.',
    arity: [2, MANY],
    bind: (call) => bindArithmetic(call, -1),
  },
  {
    name: 'mapPopulateSeries',
    description: 'Fills the gaps between integer keys with zeros.',
    arity: [1, 3],
    bind: bindPopulation,
  },
];
