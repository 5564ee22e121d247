import {
  arrayColumn,
  arrayType,
  type DataType,
  flatten,
  isNullable,
  type MapType,
  mapType,
  sequence,
  type TupleColumn,
  tupleColumn,
  tupleType,
  types,
  unwrapType,
} from '@mt/columns';
import { interleave } from '../arrays/building.js';
import { anyMarked, bindSearch } from '../arrays/search.js';
import { arraysOf, itemTypeOf, requireSameSizes } from '../arrays/shape.js';
import type { Call } from '../define/call.js';
import { castTo } from '../define/casts.js';
import { gatheredTypeOf } from '../define/common-type.js';
import { defineFunction } from '../define/define.js';
import { type FunctionDefinition, type Implementation, MANY } from '../define/definition.js';
import type { ScalarFunction } from '../scalar-function.js';

function expectMap(call: Call): MapType {
  return call.expect(0, (type: DataType): type is MapType => type.kind === 'Map', 'a map');
}

function bindMap(call: Call): Implementation {
  if (call.args.length % 2 !== 0)
    throw call.error('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', 'the number of arguments must be even');
  const side = <Item>(list: readonly Item[], parity: number): Item[] => list.filter((_, index) => index % 2 === parity);
  const elements = [0, 1].map((parity) => gatheredTypeOf(call, side(call.args, parity)));
  const casts = call.types.map((type, index) => castTo(call, type, elements[index % 2]));
  return {
    type: mapType(elements[0], elements[1]),
    run(columns, rowCount, arena) {
      const cast = columns.map((column, index) => casts[index](column, arena));
      const pairs = tupleColumn(elements.map((type, parity) => interleave(side(cast, parity), type, rowCount, arena)));
      return arrayColumn(sequence(rowCount + 1, arena, 0, columns.length / 2), pairs);
    },
  };
}

function bindFromArrays(call: Call): Implementation {
  const [givenKey, value] = call.types.map((type, index) =>
    type.kind === 'Map' ? tupleType(type.item.elements) : itemTypeOf(call, index),
  );
  const key = isNullable(givenKey) ? unwrapType(givenKey) : givenKey;
  const castKeys = castTo(call, call.types[0], arrayType(key));
  return {
    type: mapType(key, value),
    canThrow: true,
    run([keys, values], _, arena) {
      const arrays = [castKeys(keys, arena), values].map((column) => arraysOf(column, arena));
      requireSameSizes(call, arrays);
      return arrayColumn(arrays[0].offsets, tupleColumn(arrays.map(({ items }) => items)));
    },
  };
}

function mapSide(name: string, description: string, index: number): FunctionDefinition {
  const bind = (call: Call): Implementation => ({
    type: arrayType(expectMap(call).item.elements[index]),
    run([column], _, arena) {
      const { offsets, items } = arraysOf(column, arena);
      return arrayColumn(offsets, (flatten(items, arena) as TupleColumn).elements[index]);
    },
  });
  return { name, description, arity: 1, bind };
}

function mapSearch(name: string, description: string, index: number): FunctionDefinition {
  return {
    name,
    description,
    arity: 2,
    seesNulls: true,
    lowCardinality: 'dropped',
    bind: (call) => expectMap(call) && bindSearch(call, types.UInt8, anyMarked, index),
  };
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  {
    name: 'map',
    description: 'A map of keys and values, given in turn.',
    arity: [0, MANY],
    seesNulls: true,
    lowCardinality: 'seen',
    bind: bindMap,
  },
  {
    name: 'mapFromArrays',
    aliases: ['MAP_FROM_ARRAYS'],
    description: 'A map from an array of keys and one of values.',
    arity: 2,
    lowCardinality: 'seen',
    bind: bindFromArrays,
  },
  mapSide('mapKeys', 'The keys of a map.', 0),
  mapSide('mapValues', 'The values of a map.', 1),
  { ...mapSearch('mapContainsKey', 'Whether a map has a key.', 0), aliases: ['mapContains'] },
  mapSearch('mapContainsValue', 'Whether a map has a value.', 1),
];

export const mapFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
