// Functions that make one map from another, or search it.

import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  changedRows,
  compareValues,
  type DataType,
  flatten,
  isInteger,
  isNumber,
  type MapType,
  mapType,
  maskToRows,
  rowsOfItems,
  type TupleColumn,
  takeRows,
  truthMask,
  tupleColumn,
  tupleType,
  types,
  type Value,
} from '@mt/columns';
import { invertMask, offsetsOfMarked, sortWithinArrays } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { markSharedItems } from '../arrays/equal-items.js';
import { concatArrays, markStarts, runOffsets } from '../arrays/picking.js';
import { anyMarked } from '../arrays/search.js';
import { arraysOf, isArray, keepMarked, requireSameSizes } from '../arrays/shape.js';
import { totalTypeOf } from '../arrays/totals.js';
import { zipped } from '../arrays/zipped.js';
import type { Call } from '../define/call.js';
import { afterCasts, castTo } from '../define/casts.js';
import { commonTypeOf } from '../define/common-type.js';
import { builtIns } from '../define/compose.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { MANY } from '../define/definition.js';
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

function bindOnMaps(
  call: Call,
  compute: (maps: readonly Column[], type: MapType, arena: Arena) => Column,
): Implementation {
  call.expectAll(ENTRIES.test, 'a map');
  const type = commonTypeOf(call.args) as MapType;
  return afterCasts(
    call,
    call.types.map(() => type),
    () => ({ type, run: (columns, _, arena) => compute(columns, type, arena) }),
  );
}

/** The arrays of the keys and of the values, of maps or of tuples of those two. */
function sideArrays(column: Column, arena: Arena): ArrayColumn[] {
  const flat = flatten(column, arena);
  if (flat.kind === 'tuple') return flat.elements.map((element) => arraysOf(element, arena));
  const { offsets, items } = flat as ArrayColumn;
  return (flatten(items, arena) as TupleColumn).elements.map((element) => arrayColumn(offsets, element));
}

function updated([given, changes]: readonly Column[], { key }: MapType, arena: Arena): Column {
  const maps = arraysOf(given, arena);
  const isChanged = markSharedItems(sideArrays(maps, arena)[0], sideArrays(changes, arena)[0], key, arena);
  return concatArrays([keepMarked(maps, invertMask(isChanged, arena), arena), changes], maps.length, arena);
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
  const bindOn = (name: string, given: DataType) => builtIns().bind(name, [{ type: given }], call.context);
  const casts = sides.map(([, given]) => castTo(call, given, value));
  const negate = bindOn('negate', value);
  const fromNegated = castTo(call, negate.type, value);
  const sum = bindOn('arraySum', arrayType(value));
  function entriesOf(column: Column, index: number, arena: Arena): Column {
    const [keys, values] = sideArrays(column, arena);
    requireSameSizes(call, [keys, values]);
    const amounts = casts[index](flatten(values.items, arena), arena);
    const signed =
      index > 0 && sign < 0
        ? fromNegated(flatten(negate.execute([amounts], amounts.length, arena), arena), arena)
        : amounts;
    return arrayColumn(keys.offsets, tupleColumn([keys.items, flatten(signed, arena)]));
  }
  const run: Run = (columns, rowCount, arena) => {
    const all = concatArrays(
      columns.map((column, index) => entriesOf(column, index, arena)),
      rowCount,
      arena,
    );
    const order = sortWithinArrays({ column: sideArrays(all, arena)[0].items, type: key }, all.offsets, arena);
    const [keys, amounts] = (takeRows(all.items, order, arena) as TupleColumn).elements;
    const starts = markStarts(all, changedRows([{ column: keys, type: key }], keys.length, arena));
    const runs = arrayColumn(runOffsets(starts, arena), amounts);
    const totals = [
      takeRows(keys, maskToRows(starts, arena), arena),
      flatten(sum.execute([runs], runs.length, arena), arena),
    ];
    const offsets = offsetsOfMarked(all.offsets, starts, arena);
    return isMap
      ? arrayColumn(offsets, tupleColumn(totals))
      : tupleColumn(totals.map((side) => arrayColumn(offsets, side)));
  };
  return { type, canThrow: true, run };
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
    bind: (call) => bindOnMaps(call, (maps, _, arena) => concatArrays(maps, maps[0].length, arena)),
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
