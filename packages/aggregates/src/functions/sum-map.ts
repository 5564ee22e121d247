// `sumMap` and its kin work by key, on an array of keys and arrays of values, or on a tuple of such arrays.
// The state is a varint count, then each key in order with its values, which are widened. On a Map, the combinator serves.

import { decodeLatin1, encodeUtf8, MergeTreeError } from '@mt/bytes';
import type { DataType, Value } from '@mt/columns';
import {
  arrayType,
  compareValues,
  defaultValue,
  flatten,
  isNullable,
  isNumber,
  nullableType,
  textParser,
  tupleType,
  unwrapType,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { byKey } from '../accumulators/by-key.js';
import { addItems } from '../accumulators/lists.js';
import { together } from '../accumulators/together.js';
import type { Accumulator, AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { badParameter, illegalArgument } from '../arguments.js';
import { alignedArrays } from '../combinators/combinator.js';
import { overNullable } from '../combinators/nullable.js';
import { accumulatorWithAdd, withAdd } from '../combinators/wrapping.js';
import { adaptedForm, valueForm } from '../state-forms.js';
import type { Gathering } from '../templates.js';
import { finishing } from '../templates.js';
import { bindChosen } from './chosen.js';
import { bindSum, sumTypeOf } from './totals.js';

type Operation = 'sum' | 'min' | 'max';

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
function sideBySide(members: readonly AggregateFunction[]): Gathering {
  const create = (arena: Arena): Accumulator =>
    together(
      members.map((member, index) =>
        accumulatorWithAdd(member.create(arena), (inner, args, grouping) => inner.add([args[index]], grouping)),
      ),
    );
  return { partialType: tupleType(members.map(({ partialType }) => partialType)), create };
}

/** The function for one array of values, and how its partial value stands to the value in a state or a result. */
function memberFor(
  type: DataType,
  operation: Operation,
): { member: AggregateFunction; wide: DataType; toValue(partial: Value): Value; toPartial(value: Value): Value } {
  const plain = unwrapType(type);
  const widened = isNumber(plain) ? sumTypeOf(plain) : plain;
  const bare =
    operation === 'sum'
      ? bindSum({ name: 'sum', argumentTypes: [plain], parameters: [], isStored: true })
      : bindChosen([plain], operation === 'min' ? 'least' : 'greatest');
  const toValue = (partial: Value): Value => (operation === 'sum' ? partial : (partial as Value[])[1]);
  const toPartial = (value: Value): Value => (operation === 'sum' ? value : [1, value]);
  if (!isNullable(type)) return { member: bare, wide: widened, toValue, toPartial };
  return {
    member: overNullable(bare, {}, [true]),
    wide: nullableType(widened),
    toValue: (partial) => ((partial as Value[])[0] ? toValue((partial as Value[])[1]) : null),
    toPartial: (value) => [BigInt(value !== null), toPartial(value ?? defaultValue(plain))],
  };
}

function keyFilter(call: AggregateCall, keyType: DataType): (key: Value) => boolean {
  const keys =
    call.parameters.length === 1
      ? textParser(arrayType(keyType), { timeZone: 'UTC' })(decodeLatin1(encodeUtf8(call.parameters[0])))
      : undefined;
  if (!keys)
    throw badParameter(
      call,
      'there must be one array of keys',
      call.parameters.length === 1 ? 'ILLEGAL_TYPE_OF_ARGUMENT' : 'NUMBER_OF_ARGUMENTS_DOESNT_MATCH',
    );
  return (key) => (keys as Value[]).some((other) => compareValues(key, other) === 0);
}

function bindByKeys(
  call: AggregateCall,
  operation: Operation,
  keepsType: boolean,
  isFiltered: boolean,
): AggregateFunction {
  const [keyType, ...valueTypes] = entryTypesOf(call, operation);
  const members = valueTypes.map((type) => memberFor(type, operation));
  const isKept = isFiltered ? keyFilter(call, keyType) : () => true;
  const flat = (entries: [Value, Value[]][]): Value[][] =>
    entries
      .filter(([key]) => isKept(key))
      .map(([key, partials]) => [key, ...partials.map((partial, index) => members[index].toValue(partial))]);
  const form = adaptedForm(
    valueForm(arrayType(tupleType([keyType, ...members.map(({ wide }) => wide)]))),
    flat,
    (entries) =>
      entries.map(([key, ...values]): [Value, Value[]] => [
        key,
        values.map((value, index) => members[index].toPartial(value)),
      ]),
  );
  const resultTypes = valueTypes
    .map(unwrapType)
    .map((type, index) => (keepsType || type.kind === 'Decimal' ? type : unwrapType(members[index].wide)));
  const itemTypes = [keyType, ...resultTypes];
  const result = (entries: [Value, Value[]][]): Value => {
    // A key whose sums are all zero is dropped.
    const kept = flat(entries).filter(
      ([, ...values]) =>
        operation !== 'sum' ||
        values.some((value, index) => (isNullable(valueTypes[index]) ? value !== null : Number(value) !== 0)),
    );
    return itemTypes.map((type, index) => kept.map((entry) => entry[index] ?? defaultValue(type)));
  };
  const gathering = byKey(keyType, sideBySide(members.map(({ member }) => member)));
  return withAdd(
    finishing(gathering, form, tupleType(itemTypes.map(arrayType)), result),
    (accumulator, args, grouping) => {
      const first = flatten(args[0], grouping.scratch);
      addItems(
        accumulator,
        alignedArrays(call, first.kind === 'tuple' ? first.elements : args, grouping.scratch, 'BAD_ARGUMENTS'),
        grouping,
      );
    },
  );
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
