// Rarer functions that gather values into an array or a string.

import { encodeLatin1, MergeTreeError } from '@mt/bytes';
import {
  type ArrayColumn,
  aggregateFunctionType,
  arrayType,
  type Column,
  columnFromValues,
  concatColumns,
  copyValue,
  type DataType,
  defaultValue,
  flatten,
  isInteger,
  isSigned,
  type StringColumn,
  stringColumn,
  takeNumbers,
  takeRows,
  textParser,
  tupleColumn,
  tupleType,
  types,
  type Value,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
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
import { cutArrays, evenArrays, filterItems } from '../arrays.js';
import { adaptedForm, noForm, storedAs, valueForm } from '../states/forms.js';
import { isPlainItem } from '../states/items.js';
import { adapted, bytes, converted, elementsOf, rowBinary, tuple, VARINT } from '../states/layout.js';
import type { Gathering } from '../templates.js';
import { allRows, converting, finishing, folding } from '../templates.js';
import { sumTypeOf } from './totals.js';

const { UInt8, UInt64 } = types;
const MAX_POSITION = 0xffffff;

function allValues(type: DataType): Gathering {
  return { partialType: arrayType(type), create: (arena) => new ValueList(type, arena) };
}

function moving(name: string, description: string, averages: boolean): AggregateDefinition {
  const bind = (call: AggregateCall): AggregateFunction => {
    const type = numberArgument(call);
    const window = countParameter(call, 0, Infinity);
    const sumType = averages && type.kind !== 'Decimal' ? types.Float64 : sumTypeOf(type);
    const running = (values: number[]): number[] => {
      const sums = [...values];
      for (let index = 1; index < sums.length; index++) sums[index] += sums[index - 1];
      return sums;
    };
    const form = adaptedForm(valueForm(arrayType(sumType)), running, (sums) =>
      sums.map((sum, index) => (index > 0 ? sum - sums[index - 1] : sum)),
    );
    const bound = finishing<number[]>(
      converting(allValues(sumType), [type], [sumType]),
      form,
      arrayType(sumType),
      (values) => {
        const size = window === Infinity ? values.length : window;
        const sums = running(values).map((sum, index, all) => (index >= size ? sum - all[index - size] : sum));
        // The sums of integers and Decimals are bigints, on which these operators work alike.
        return averages ? sums.map((sum) => sum / ((typeof sum === 'bigint' ? BigInt(size) : size) as number)) : sums;
      },
    );
    return { ...bound, stateType: aggregateFunctionType(name, [], [type]) };
  };
  return { name, description, takesParameters: true, dependsOnOrder: true, bind };
}

function bindInsertion(call: AggregateCall): AggregateFunction {
  const [type, position] = call.argumentTypes;
  if (!isInteger(position) || isSigned(position))
    throw illegalArgument(call.name, position, 'an unsigned integer second');
  const text = call.parameters[0]?.[0] === "'" ? textParameter(call, 0) : call.parameters[0];
  const filler = text === undefined ? defaultValue(type) : textParser(type, { timeZone: 'UTC' })(text);
  if (filler === undefined) throw badParameter(call, `${text} is not of the type ${type.name}`, 'CANNOT_CONVERT_TYPE');
  const size = numberParameter(call, 1, 0);
  const placed = (rows: Value[][]): Value[] => {
    const kept = rows.filter(([, at]) => size === 0 || Number(at) < size);
    const length = kept.reduce((most, [, at]) => Math.max(most, Number(at) + 1), size);
    if (length > MAX_POSITION)
      throw new MergeTreeError('TOO_LARGE_ARRAY_SIZE', `${call.name} cannot make an array of ${length} items`);
    const items = new Array<Value>(length).fill(null);
    for (const [value, at] of kept) items[Number(at)] ??= value;
    return items;
  };
  const slots = valueForm({ ...arrayType(type), item: { kind: 'Nullable', name: type.name, inner: type } });
  const form = adaptedForm(slots, placed, (items) => items.flatMap((item, at) => (item === null ? [] : [[item, at]])));
  return finishing<Value[][]>(
    converting(allRows([type, UInt64]), call.argumentTypes, [type, UInt64]),
    form,
    arrayType(type),
    (rows) => placed(rows).map((item) => item ?? filler),
  );
}

function bindIntersection(call: AggregateCall): AggregateFunction {
  const [type] = call.argumentTypes;
  if (type.kind !== 'Array') throw illegalArgument(call.name, type, 'an array');
  type State = [isSet: number, items: Value[]];
  const join = ([isSet, items]: State, [otherIsSet, others]: State): State => {
    if (!otherIsSet) return [isSet, items];
    const present = new Map(others.map((item) => [String(item), item]));
    return [1, isSet ? items.filter((item) => present.has(String(item))) : [...present.values()].map(copyValue)];
  };
  const gathering = folding<State>(
    [type],
    tupleType([UInt8, type]),
    (state, [items]) => join(state, [1, items as Value[]]),
    join,
  );
  const form =
    isPlainItem(type.item) || type.item.kind === 'String'
      ? storedAs(tuple([converted(UInt8, VARINT), rowBinary(type)]))
      : noForm(call);
  return finishing<State>(gathering, form, type, ([, items]) => items);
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
