// Rarer functions that gather values into an array or a string.

import { encodeLatin1, MergeTreeError } from '@mt/bytes';
import {
  type ArrayColumn,
  aggregateFunctionType,
  arrayColumn,
  arrayType,
  type Column,
  columnFromValues,
  columnValues,
  concatColumns,
  copyColumn,
  defaultValue,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  isInteger,
  isSigned,
  repeatValue,
  rowsOfItems,
  type StringColumn,
  stringColumn,
  takeNumbers,
  takeRows,
  textParser,
  tupleColumn,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { byKey } from '../accumulators/by-key.js';
import { Intersections } from '../accumulators/intersections.js';
import { ValueList } from '../accumulators/lists.js';
import type { AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import {
  badParameter,
  countParameter,
  illegalArgument,
  numberArgument,
  numberParameter,
  textParameter,
} from '../arguments.js';
import { cutArrays, evenArrays, filterItems, placesOf, takeOrFallback } from '../arrays.js';
import { withAdd } from '../combinators/wrapping.js';
import { resized, toFloats } from '../numbers.js';
import { noForm, storedAs } from '../states/forms.js';
import { isPlainItem } from '../states/items.js';
import {
  adapted,
  array,
  bytes,
  converted,
  defaultBytes,
  elementsOf,
  fixed,
  optional,
  rowBinary,
  tuple,
  VARINT,
} from '../states/layout.js';
import { allRows, converting } from '../templates.js';
import { bindChosen } from './chosen.js';
import { sumTypeOf } from './totals.js';

const { UInt8, UInt64 } = types;
const MAX_POSITION = 0xffffff;

/** For each item, the one `distance` before it in its array, or else the number after the last item. */
function itemsBefore({ offsets, items, length }: ArrayColumn, distance: number, arena: Arena): Uint32Array {
  const rows = arena.array(Uint32Array, items.length);
  for (let row = 0; row < length; row++) {
    for (let item = offsets[row]; item < offsets[row + 1]; item++)
      rows[item] = item - distance >= offsets[row] ? item - distance : items.length;
  }
  return rows;
}

/** Each item less the one `distance` before it. */
function differences(arrays: ArrayColumn, type: FixedType, distance: number, arena: Arena): ArrayColumn {
  const earlier = takeOrFallback(
    arrays.items,
    itemsBefore(arrays, distance, arena),
    flatten(repeatValue(type, 1), arena),
    arena,
  ) as FixedColumn;
  const { data, length } = copyColumn(arrays.items, arena) as FixedColumn;
  kernels.subtractInPlace(
    data.byteOffset,
    arena.address(earlier.data),
    type.width,
    Number(type.kind === 'Float'),
    length,
  );
  return arrayColumn(arrays.offsets, fixedColumn(data, type.width));
}

function runningSums(arrays: ArrayColumn, type: FixedType, arena: Arena): ArrayColumn {
  const sums = copyColumn(arrays.items, arena) as FixedColumn;
  kernels.sumAlongArrays(
    arena.address(arrays.offsets),
    sums.data.byteOffset,
    type.width,
    Number(type.kind === 'Float'),
    arrays.length,
  );
  return arrayColumn(arrays.offsets, sums);
}

/** Without a window, a sum is divided by the length of its array. A Decimal's fraction is cut off. */
function meansOf({ offsets, items, length }: ArrayColumn, type: FixedType, window: number, arena: Arena): Column {
  const sizeAt = (row: number): number => (window === Infinity ? offsets[row + 1] - offsets[row] : window);
  if (type.kind === 'Decimal') {
    const rows = rowsOfItems(offsets, arena);
    return columnFromValues(
      type,
      columnValues(items, type).map((sum, item) => (sum as bigint) / BigInt(sizeAt(rows[item]))),
    );
  }
  const sums = (items as FixedColumn<Float64Array>).data;
  for (let row = 0; row < length; row++) {
    for (let item = offsets[row], size = sizeAt(row); item < offsets[row + 1]; item++) sums[item] /= size;
  }
  return items;
}

/** The partial state has the values, and the stored one their running sums. */
function moving(name: string, description: string, averages: boolean): AggregateDefinition {
  const bind = (call: AggregateCall): AggregateFunction => {
    const type = numberArgument(call);
    const window = countParameter(call, 0, Infinity);
    const sumType = averages && type.kind !== 'Decimal' ? types.Float64 : sumTypeOf(type);
    const sums = array(fixed(sumType));
    const store = (values: Column, arena: Arena): ArrayColumn => runningSums(values as ArrayColumn, sumType, arena);
    const list = {
      ...storedAs(
        adapted(sums, sums.type, store, (stored, arena) => differences(stored as ArrayColumn, sumType, 1, arena)),
      ),
      create: (arena: Arena) => new ValueList(sumType, arena),
    };
    function finish(partial: Column, arena: Arena): Column {
      const windows = differences(store(partial, arena), sumType, window, arena);
      return averages ? arrayColumn(windows.offsets, meansOf(windows, sumType, window, arena)) : windows;
    }
    return {
      ...converting(list, [type], [sumType]),
      resultType: sums.type,
      finish,
      stateType: aggregateFunctionType(name, [], [type]),
    };
  };
  return { name, description, takesParameters: true, dependsOnOrder: true, bind };
}

/** Each group's array, given its positions in order with a value for each. An item is a flag, which is 0 for a gap, and the value. */
function placeItems(entries: ArrayColumn, size: number, filler: Column, name: string, arena: Arena): ArrayColumn {
  const { offsets, items, length } = entries;
  const [givenPositions, chosen] = elementsOf(items);
  const positions = toFloats(givenPositions, UInt64, arena);
  const ends = arena.zeros(Float64Array, length + 1);
  for (let row = 0; row < length; row++) {
    const count = size || (offsets[row + 1] > offsets[row] ? positions[offsets[row + 1] - 1] + 1 : 0);
    if (count > MAX_POSITION)
      throw new MergeTreeError('TOO_LARGE_ARRAY_SIZE', `${name} cannot make an array of ${count} items`);
    ends[row + 1] = ends[row] + count;
  }
  const rows = arena.array(Uint32Array, ends[length]).fill(items.length);
  for (let row = 0; row < length; row++) {
    for (let item = offsets[row]; item < offsets[row + 1]; item++)
      if (positions[item] < ends[row + 1] - ends[row]) rows[ends[row] + positions[item]] = item;
  }
  const gap = tupleColumn([fixedColumn(Uint8Array.of(0)), filler]);
  return arrayColumn(new Uint32Array(ends), takeOrFallback(chosen, rows, gap, arena));
}

/** The state has a byte for each position, which is 1 for a gap and otherwise comes before the value. */
function bindInsertion(call: AggregateCall): AggregateFunction {
  const [type, position] = call.argumentTypes;
  if (!isInteger(position) || isSigned(position))
    throw illegalArgument(call.name, position, 'an unsigned integer second');
  const text = call.parameters[0]?.[0] === "'" ? textParameter(call, 0) : call.parameters[0];
  const filler = text === undefined ? defaultValue(type) : textParser(type, { timeZone: 'UTC' })(text);
  if (filler === undefined) throw badParameter(call, `${text} is not of the type ${type.name}`, 'CANNOT_CONVERT_TYPE');
  const size = numberParameter(call, 1, 0);
  const gathering = byKey(UInt64, bindChosen([type], 'first'));
  const placed = (partial: Column, arena: Arena): ArrayColumn =>
    placeItems(partial as ArrayColumn, size, columnFromValues(type, [filler]), call.name, arena);
  const flipped = (slots: Column): Column => {
    const [flags, values] = elementsOf(slots) as [FixedColumn<Uint8Array>, Column];
    return tupleColumn([fixedColumn(flags.data.map((flag) => flag ^ 1)), values]);
  };
  const slot = optional(rowBinary(type), () => defaultBytes(type), 'absent');
  const layout = adapted(
    array(adapted(slot, slot.type, flipped, flipped)),
    gathering.partialType,
    placed,
    (stored, arena) => {
      const { offsets, items } = stored as ArrayColumn;
      const entries = arrayColumn(
        offsets,
        tupleColumn([resized(placesOf(offsets, arena), types.UInt32, UInt64, arena), items]),
      );
      return filterItems(entries, (elementsOf(items)[0] as FixedColumn<Uint8Array>).data, arena);
    },
  );
  const bound = {
    ...gathering,
    ...storedAs(layout),
    resultType: arrayType(type),
    finish(partial: Column, arena: Arena) {
      const { offsets, items } = placed(partial, arena);
      return arrayColumn(offsets, elementsOf(items)[1]);
    },
  };
  return withAdd(bound, (accumulator, [values, positions], grouping) =>
    accumulator.add([resized(positions, position, UInt64, grouping.scratch), values], grouping),
  );
}

/** The state is a varint that is zero before the first array, and the items that are left. */
function bindIntersection(call: AggregateCall): AggregateFunction {
  const [type] = call.argumentTypes;
  if (type.kind !== 'Array') throw illegalArgument(call.name, type, 'an array');
  const state = storedAs(tuple([converted(UInt8, VARINT), rowBinary(type)]));
  return {
    ...state,
    ...(isPlainItem(type.item) || type.item.kind === 'String' ? {} : noForm(call)),
    resultType: type,
    create: (arena) => new Intersections(type.item, arena),
    finish: (partial) => elementsOf(partial)[1],
  };
}

/** Each group's texts as one. The items are tuples of a text and perhaps the separator that comes before it. */
function joinTexts({ offsets, items, length }: ArrayColumn, separator: Uint8Array, arena: Arena): Column {
  const [texts, ownSeparators] = elementsOf(items);
  const pieces = concatColumns([texts, ownSeparators ?? columnFromValues(types.String, [separator])], arena);
  const rows = arena.array(Uint32Array, items.length * 2);
  const ends = arena.zeros(Uint32Array, length + 1);
  for (let row = 0, next = 0; row < length; row++) {
    for (let item = offsets[row]; item < offsets[row + 1]; item++) {
      if (item > offsets[row]) rows[next++] = items.length + (ownSeparators ? item : 0);
      rows[next++] = item;
    }
    ends[row + 1] = next;
  }
  const joined = flatten(takeRows(pieces, rows.subarray(0, ends[length]), arena), arena) as StringColumn;
  return stringColumn(takeNumbers(joined.offsets, ends, arena), joined.bytes);
}

function bindConcatenation(call: AggregateCall): AggregateFunction {
  const [, second] = call.argumentTypes;
  if (second && second.kind !== 'String') throw illegalArgument(call.name, second, 'a String second');
  const separator = encodeLatin1(textParameter(call, 0, ''));
  const limit = countParameter(call, 1, Infinity);
  const texts = call.argumentTypes.map(() => types.String);
  const gathering = converting(allRows(texts), call.argumentTypes, texts);
  const finish = (partial: Column, arena: Arena): Column =>
    joinTexts(cutArrays(partial as ArrayColumn, limit, 'first', arena), separator, arena);
  const layout = adapted(bytes(), gathering.partialType, finish, (stored, arena) => {
    const { offsets, length } = stored as StringColumn;
    const areFilled = Uint8Array.from(offsets.subarray(1), (end, row) => Number(end > offsets[row]));
    return filterItems(evenArrays(tupleColumn([stored]), 1, length, arena), areFilled, arena);
  });
  return {
    ...gathering,
    ...(limit < Infinity || second ? noForm(call) : storedAs(layout)),
    resultType: types.String,
    finish,
  };
}

const ORDERED = { takesParameters: true, dependsOnOrder: true } as const;

export const series: readonly AggregateDefinition[] = [
  moving('groupArrayMovingSum', 'The sums of a moving window of values', false),
  moving('groupArrayMovingAvg', 'The means of a moving window of values', true),
  {
    ...ORDERED,
    name: 'groupArrayInsertAt',
    description: 'An array with each value at the position, from 0, in the second argument',
    arity: [2, 2],
    bind: bindInsertion,
  },
  {
    name: 'groupArrayIntersect',
    description: 'The items that all the arrays have',
    dependsOnOrder: true,
    bind: bindIntersection,
  },
  {
    ...ORDERED,
    name: 'groupConcat',
    sqlAliases: ['group_concat', 'string_agg'],
    description: 'The values as one string, with a separator and a limit',
    arity: [1, 2],
    bind: bindConcatenation,
  },
];
