// `sumMap` and its kin work by key, on an array of keys and arrays of values, or on a tuple of such arrays.
// The state is a varint count, then each key in order with its values, which are widened. On a Map, the combinator serves.
import { decodeLatin1, encodeUtf8, MergeTreeError } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  castColumn,
  columnFromValues,
  type DataType,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  isNullable,
  isNumber,
  KeyTable,
  maskToRows,
  textParser,
  tupleColumn,
  tupleType,
  types,
  unwrapType,
  type Value,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { byKey, inKeyOrder } from '../accumulators/by-key.js';
import { addItems } from '../accumulators/lists.js';
import { together } from '../accumulators/together.js';
import type { Accumulator, AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { badParameter, illegalArgument } from '../arguments.js';
import { filterItems } from '../arrays.js';
import { alignedArrays } from '../combinators/combinator.js';
import { overNullable } from '../combinators/nullable.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { addRows } from '../grouping.js';
import { nonZeros, resized } from '../numbers.js';
import { storedAs } from '../states/forms.js';
import {
  adapted,
  array,
  converted,
  defaultBytes,
  elementsOf,
  fixed,
  type Layout,
  optional,
  rowBinary,
  tuple,
} from '../states/layout.js';
import type { Gathering } from '../templates.js';
import { bindChosen } from './chosen.js';
import { bindSum, sumTypeOf } from './totals.js';

const { UInt8, UInt64 } = types;

type Operation = 'sum' | 'min' | 'max';

/** The function for one array of values. */
interface Member extends Gathering {
  readonly layout: Layout;
  readonly resultType: DataType;
  /** A NULL gives the default value. */
  finish(partial: Column, arena: Arena): Column;
  /** For a sum: 1 where it has something to show. */
  isShown(partial: Column, arena: Arena): Uint8Array;
}

/** The type of the key, then of each value. */
function entryTypesOf({ name, argumentTypes }: AggregateCall, operation: Operation): DataType[] {
  const arrays = argumentTypes[0].kind === 'Tuple' ? argumentTypes[0].elements : argumentTypes;
  if (arrays.length < 2) throw new MergeTreeError('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', `${name} needs keys and values`);
  const items = arrays.flatMap((type) => (type.kind === 'Array' ? type.item : []));
  if (items.length === arrays.length && (operation !== 'sum' || items.slice(1).map(unwrapType).every(isNumber)))
    return items;
  throw illegalArgument(name, tupleType(argumentTypes), 'an array of keys and arrays of numbers');
}

/** Each member gets one argument. */
function sideBySide(members: readonly Gathering[]): Gathering {
  const create = (arena: Arena): Accumulator =>
    together(
      members.map((member, index) =>
        accumulatorWithAdd(member.create(arena), (inner, args, grouping) => inner.add([args[index]], grouping)),
      ),
    );
  return { partialType: tupleType(members.map(({ partialType }) => partialType)), create };
}

const widenedType = (type: DataType): DataType => (isNumber(type) ? sumTypeOf(type) : type);

function sumMember(type: FixedType, keepsType: boolean): Member & AggregateFunction {
  const sum = bindSum({ name: 'sum', argumentTypes: [type], parameters: [], isStored: true });
  const wide = sumTypeOf(type);
  const resultType = keepsType || type.kind === 'Decimal' ? type : wide;
  return {
    ...sum,
    layout: fixed(wide),
    resultType,
    finish: (sums, arena) =>
      keepsType ? resized(sums, wide, type, arena) : castColumn(sums, wide, resultType, arena, { timeZone: 'UTC' }),
    isShown: (sums, arena) => nonZeros(sums, wide, arena),
  };
}

function extremeMember(type: DataType, operation: 'min' | 'max'): Member & AggregateFunction {
  const extreme = bindChosen([type], operation === 'min' ? 'least' : 'greatest');
  const ones = (length: number, arena: Arena): Uint8Array => arena.array(Uint8Array, length).fill(1);
  const layout = adapted(
    isNumber(type) ? converted(type, fixed(sumTypeOf(type))) : rowBinary(type),
    extreme.partialType,
    (partial) => elementsOf(partial)[1],
    (values, arena) => tupleColumn([fixedColumn(ones(values.length, arena)), values]),
  );
  return { ...extreme, layout, isShown: ({ length }, arena) => ones(length, arena) };
}

/** The partial state begins with the number of values that are not NULL, and the stored one with whether there are none. */
function nullableMember(bare: Member & AggregateFunction, type: DataType): Member {
  const { partialType, create } = overNullable(bare, {}, [true]);
  const flipped = (flags: Uint8Array): Column => fixedColumn(flags.map((flag) => flag ^ 1));
  const hasValue = (partial: Column, arena: Arena): Uint8Array => nonZeros(elementsOf(partial)[0], UInt64, arena);
  const layout = adapted(
    optional(bare.layout, () => defaultBytes(widenedType(type)), 'absent'),
    partialType,
    (partial, arena) => tupleColumn([flipped(hasValue(partial, arena)), elementsOf(partial)[1]]),
    (stored, arena) => {
      const [nulls, values] = elementsOf(stored) as [FixedColumn<Uint8Array>, Column];
      const flags = flipped(nulls.data);
      // What stands in for a NULL is no candidate for the least or the greatest.
      const inner = values.kind === 'tuple' ? tupleColumn([flags, values.elements[1]]) : values;
      return tupleColumn([resized(flags, UInt8, UInt64, arena), inner]);
    },
  );
  const finish = (partial: Column, arena: Arena): Column => bare.finish(elementsOf(partial)[1], arena);
  return { partialType, create, layout, resultType: bare.resultType, finish, isShown: hasValue };
}

function memberFor(type: DataType, operation: Operation, keepsType: boolean): Member {
  const plain = unwrapType(type);
  const bare = operation === 'sum' ? sumMember(plain as FixedType, keepsType) : extremeMember(plain, operation);
  return isNullable(type) ? nullableMember(bare, plain) : bare;
}

function filteredKeys(call: AggregateCall, keyType: DataType): Column {
  const keys =
    call.parameters.length === 1
      ? textParser(arrayType(keyType), { timeZone: 'UTC' })(decodeLatin1(encodeUtf8(call.parameters[0])))
      : undefined;
  if (keys) return columnFromValues(keyType, keys as Value[]);
  throw badParameter(
    call,
    'there must be one array of keys',
    call.parameters.length === 1 ? 'ILLEGAL_TYPE_OF_ARGUMENT' : 'NUMBER_OF_ARGUMENTS_DOESNT_MATCH',
  );
}

/** Passes over the rows whose first argument is not one of the keys. */
function onlyForKeys(accumulator: Accumulator, keys: Column, keyType: DataType, arena: Arena): Accumulator {
  const table = new KeyTable([keyType], arena);
  table.insert([keys], keys.length, arena);
  return accumulatorWithAdd(accumulator, (inner, args, grouping) => {
    const { rowCount, scratch } = grouping;
    addRows(inner, args, grouping, maskToRows(table.contains([args[0]], rowCount, scratch), scratch));
  });
}

/** A key whose sums are all zero is dropped. */
function withoutZeros(entries: ArrayColumn, members: readonly Member[], arena: Arena): ArrayColumn {
  const partials = elementsOf(elementsOf(entries.items)[1]);
  const [shown, ...others] = members.map((member, place) => member.isShown(partials[place], arena));
  for (const other of others) for (let item = 0; item < shown.length; item++) shown[item] |= other[item];
  return filterItems(entries, shown, arena);
}

function bindByKeys(
  call: AggregateCall,
  operation: Operation,
  keepsType: boolean,
  isFiltered: boolean,
): AggregateFunction {
  const [keyType, ...valueTypes] = entryTypesOf(call, operation);
  const members = valueTypes.map((type) => memberFor(type, operation, keepsType));
  const keptKeys = isFiltered ? filteredKeys(call, keyType) : undefined;
  const gathering = byKey(keyType, sideBySide(members));
  function create(arena: Arena): Accumulator {
    const all = gathering.create(arena);
    return accumulatorWithAdd(keptKeys ? onlyForKeys(all, keptKeys, keyType, arena) : all, (inner, args, grouping) => {
      const first = flatten(args[0], grouping.scratch);
      addItems(
        inner,
        alignedArrays(call, first.kind === 'tuple' ? first.elements : args, grouping.scratch, 'BAD_ARGUMENTS'),
        grouping,
      );
    });
  }
  function finish(partial: Column, arena: Arena): Column {
    const entries = call.isStored ? inKeyOrder(partial, keyType, arena) : (partial as ArrayColumn);
    const { offsets, items } = operation === 'sum' ? withoutZeros(entries, members, arena) : entries;
    const [keys, partials] = elementsOf(items);
    const values = members.map((member, place) => flatten(member.finish(elementsOf(partials)[place], arena), arena));
    return tupleColumn([keys, ...values].map((column) => arrayColumn(offsets, column)));
  }
  return {
    ...storedAs(array(tuple([rowBinary(keyType), tuple(members.map(({ layout }) => layout))]))),
    resultType: tupleType([keyType, ...members.map(({ resultType }) => resultType)].map(arrayType)),
    create,
    finish,
  };
}

function byKeys(name: string, description: string, operation: Operation, aliases: string[] = []): AggregateDefinition {
  const keepsType = operation !== 'sum' || name.endsWith('Overflow');
  const isFiltered = name.includes('Filtered');
  return {
    name,
    aliases,
    description,
    arity: [1, Infinity],
    takesParameters: isFiltered,
    stateVersion: 1,
    bind: (call) => bindByKeys(call, operation, keepsType, isFiltered),
  };
}

export const keyedTotals: readonly AggregateDefinition[] = [
  byKeys('sumMap', 'The sums by key, of an array of keys and arrays of values, or of a Map', 'sum', [
    'sumMappedArrays',
  ]),
  byKeys('minMap', 'The least values by key', 'min', ['minMappedArrays']),
  byKeys('maxMap', 'The greatest values by key', 'max', ['maxMappedArrays']),
  byKeys('sumMapWithOverflow', '`sumMap`, in the types of the values', 'sum'),
  byKeys('sumMapFiltered', '`sumMap`, for the keys in its parameter', 'sum'),
  byKeys('sumMapFilteredWithOverflow', '`sumMapFiltered`, in the types of the values', 'sum'),
];
