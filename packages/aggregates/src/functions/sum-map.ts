// `sumMap` adds up values by key. It takes an array of keys and arrays of values, a tuple of such arrays, or a Map.
// The state is a varint count, then each key in order with its sums.
import { MergeTreeError } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayType,
  type Column,
  columnFromValues,
  columnValues,
  type DataType,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  isNullable,
  isNumber,
  KeyTable,
  mapType,
  sortRows,
  type TupleColumn,
  takeNumbers,
  takeRows,
  tupleColumn,
  tupleType,
  types,
  type Value,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { addItems, arraysByGroup } from '../accumulators/lists.js';
import { sumAccumulator } from '../accumulators/totals.js';
import type {
  Accumulator,
  AggregateCall,
  AggregateDefinition,
  AggregateFunction,
  Grouping,
} from '../aggregate-function.js';
import { illegalArgument } from '../arguments.js';
import { groupsOf } from '../grouping.js';
import { valueForm } from '../state-forms.js';
import { sumTypeOf } from './totals.js';

/** The type of the key, then of each value. */
function itemTypesOf({ name, argumentTypes }: AggregateCall): [DataType, ...FixedType[]] {
  const [first] = argumentTypes;
  const arrays = first.kind === 'Tuple' ? first.elements : argumentTypes;
  const [key, ...values] =
    first.kind === 'Map' ? first.item.elements : arrays.map((type) => (type.kind === 'Array' ? type.item : undefined));
  if (key && !isNullable(key) && values.length > 0 && values.every((type) => type && isNumber(type)))
    return [key, ...(values as FixedType[])];
  throw illegalArgument(name, tupleType(argumentTypes), 'an array of keys and arrays of numbers, or a Map of numbers');
}

function arraysOf(args: readonly Column[], arena: Arena): ArrayColumn[] {
  const first = flatten(args[0], arena);
  if (first.kind === 'array' && args.length === 1)
    return (first.items as TupleColumn).elements.map((items) => ({ ...first, items }));
  const arrays = (first.kind === 'tuple' ? first.elements : args).map(
    (column) => flatten(column, arena) as ArrayColumn,
  );
  if (arrays.every(({ offsets }) => offsets.every((offset, row) => offset === arrays[0].offsets[row]))) return arrays;
  throw new MergeTreeError('BAD_ARGUMENTS', 'The arrays given to sumMap must have the same length in each row');
}

/** A GROUP BY of its own, on the group and the key. */
function sumsByKey(keyType: DataType, valueTypes: readonly FixedType[], arena: Arena): Accumulator {
  const table = new KeyTable([keyType, types.UInt32], arena);
  const sums = valueTypes.map((type) => sumAccumulator(type, sumTypeOf(type), arena));
  const feed = (
    arrays: readonly Column[],
    grouping: Grouping,
    give: (sum: Accumulator, values: Column, byKey: Grouping) => void,
  ): void => {
    const add: Accumulator['add'] = ([keys, ...values], items) => {
      const groups = table.insert([keys, fixedColumn(groupsOf(items))], items.rowCount, items.scratch);
      for (const [index, sum] of sums.entries()) give(sum, values[index], { ...items, groups, groupCount: table.size });
    };
    addItems({ add }, arrays, grouping);
  };
  return {
    add: (args, grouping) =>
      feed(arraysOf(args, grouping.scratch), grouping, (sum, values, byKey) => sum.add([values], byKey)),
    merge: (partial, grouping) =>
      feed(arraysOf([partial], grouping.scratch), grouping, (sum, values, byKey) => sum.merge(values, byKey)),
    partial(groupCount, target) {
      const [keys, groups] = table.keyColumns(target);
      const order = sortRows([{ column: keys, type: keyType }], table.size, target);
      const entries = takeRows(
        tupleColumn([keys, ...sums.map((sum) => sum.partial(table.size, target))]),
        order,
        target,
      );
      return arraysByGroup(
        entries,
        takeNumbers((groups as FixedColumn<Uint32Array>).data, order, target),
        groupCount,
        target,
      );
    },
  };
}

function bindSumMap(call: AggregateCall): AggregateFunction {
  const [keyType, ...valueTypes] = itemTypesOf(call);
  const sumTypes = valueTypes.map(sumTypeOf);
  const partialType = arrayType(tupleType([keyType, ...sumTypes]));
  const state = {
    partialType,
    create: (arena: Arena) => sumsByKey(keyType, valueTypes, arena),
    ...valueForm(partialType),
  };
  if (call.argumentTypes[0].kind === 'Map')
    return { ...state, resultType: mapType(keyType, sumTypes[0]), finish: (partial) => partial };
  // In the array form a Decimal keeps its type, and a key whose sums are all zero is dropped.
  const itemTypes = [keyType, ...valueTypes.map((type, index) => (type.kind === 'Decimal' ? type : sumTypes[index]))];
  const resultType = tupleType(itemTypes.map(arrayType));
  function finish(partial: Column): Column {
    const rows = (columnValues(partial, partialType) as Value[][][]).map((entries) => {
      const kept = entries.filter(([, ...sums]) => sums.some((sum) => Number(sum) !== 0));
      return itemTypes.map((_, index) => kept.map((entry) => entry[index]));
    });
    return columnFromValues(resultType, rows);
  }
  return { ...state, resultType, finish };
}

export const sumMap: AggregateDefinition = {
  name: 'sumMap',
  aliases: ['sumMappedArrays'],
  description: 'The sums by key, of an array of keys and arrays of values, or of a Map',
  arity: [1, Infinity],
  stateVersion: 1,
  bind: bindSumMap,
};
