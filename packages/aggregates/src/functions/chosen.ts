import { MergeTreeError } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayType,
  type Column,
  canBeNullable,
  containsType,
  type DataType,
  defaultValue,
  flatten,
  isFixed,
  isTagged,
  nullableColumn,
  nullableType,
  readValue,
  repeatValue,
  type TupleColumn,
  tupleColumn,
  tupleType,
  types,
  type Value,
  writeValue,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { type Choice, ChosenRow, extremeNumber } from '../accumulators/chosen-row.js';
import { ValueSet } from '../accumulators/value-set.js';
import type { AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { takeOrFallback } from '../arrays.js';
import { noForm, storedAs } from '../states/forms.js';
import { single } from '../states/items.js';
import { adapted, elementsOf, type Layout, tuple } from '../states/layout.js';

/** The partial state has one flag for all the values, and the stored one a flag for each. */
function chosenLayout(valueTypes: readonly DataType[]): Layout {
  if (valueTypes.length === 1) return single(valueTypes[0]);
  return adapted(
    tuple(valueTypes.map(single)),
    tupleType([types.UInt8, ...valueTypes]),
    (partial) => {
      const [present, ...values] = elementsOf(partial);
      return tupleColumn(values.map((column) => tupleColumn([present, column])));
    },
    (stored) => {
      const singles = elementsOf(stored).map(elementsOf);
      return tupleColumn([singles[0][0], ...singles.map(([, values]) => values)]);
    },
  );
}

export function bindChosen(valueTypes: readonly DataType[], choice: Choice): AggregateFunction {
  const [type] = valueTypes;
  const key = valueTypes[valueTypes.length - 1];
  if ((choice === 'least' || choice === 'greatest') && containsType(key, isTagged))
    throw new MergeTreeError(
      'ILLEGAL_TYPE_OF_ARGUMENT',
      `Values of ${key.name} go by the names of their types, so there is no ${choice}. Cast them to one type`,
    );
  // An empty group's value would be zero, which need not be a member of an Enum.
  const isExtremeNumber =
    valueTypes.length === 1 && (choice === 'least' || choice === 'greatest') && type.kind !== 'Enum';
  return {
    resultType: type,
    ...storedAs(chosenLayout(valueTypes)),
    create: (arena) =>
      isExtremeNumber && isFixed(type) && type.element
        ? extremeNumber(type, type.element, choice === 'greatest', arena)
        : new ChosenRow(valueTypes, choice, arena),
    finish: (partial) => (partial as TupleColumn).elements[1],
  };
}

function chosen(choice: Choice, entry: Omit<AggregateDefinition, 'bind'>): AggregateDefinition {
  const dependsOnOrder = entry.name !== 'min' && entry.name !== 'max';
  return {
    ...entry,
    dependsOnOrder,
    storesAnyType: true,
    bind: ({ argumentTypes }) => bindChosen(argumentTypes, choice),
  };
}

/** The state's first byte is 1 for no row, 2 for a NULL, and 3 before any other value. */
function respectingNulls(name: string, choice: Choice, sqlNames: string[]): AggregateDefinition {
  const bind = ({ argumentTypes: [type] }: AggregateCall): AggregateFunction => ({
    ...bindChosen([type], choice),
    writeState(writer, partial) {
      const [present, value] = partial as Value[];
      writer.uint8(present ? (value === null ? 2 : 3) : 1);
      if (present && value !== null) writeValue(writer, type, value);
    },
    readState(reader) {
      const status = reader.uint8();
      return [Number(status > 1), status === 3 ? readValue(reader, type) : defaultValue(type)];
    },
  });
  return {
    name: `${name}_respect_nulls`,
    aliases: [`${name}RespectNulls`, ...sqlNames.map((word) => `${word}ValueRespectNulls`)],
    sqlAliases: sqlNames.map((word) => `${word}_value_respect_nulls`),
    description: `The ${choice} value met, even if it is NULL`,
    seesNulls: true,
    dependsOnOrder: true,
    bind,
  };
}

function withBothValues(name: string, choice: Choice): AggregateDefinition {
  const bind = ({ argumentTypes }: AggregateCall): AggregateFunction => ({
    ...bindChosen(argumentTypes, choice),
    resultType: tupleType(argumentTypes),
    finish: (partial) => tupleColumn((partial as TupleColumn).elements.slice(1)),
  });
  return {
    name,
    description: `Both arguments, in the row where the second is ${choice}`,
    arity: [2, 2],
    dependsOnOrder: true,
    bind,
  };
}

function bindSingleValue(call: AggregateCall): AggregateFunction {
  const [type] = call.argumentTypes;
  function finish(partial: Column, arena: Arena): Column {
    const { offsets, items, length } = partial as ArrayColumn;
    const nulls = arena.array(Uint8Array, length);
    const rows = arena.array(Uint32Array, length);
    for (let row = 0; row < length; row++) {
      nulls[row] = Number(offsets[row + 1] - offsets[row] !== 1);
      rows[row] = nulls[row] ? items.length : offsets[row];
    }
    const values = flatten(takeOrFallback(items, rows, flatten(repeatValue(type, 1), arena), arena), arena);
    return canBeNullable(type) ? nullableColumn(nulls, values) : values;
  }
  return {
    ...noForm(call),
    partialType: arrayType(type),
    resultType: canBeNullable(type) ? nullableType(type) : type,
    create: (arena) => new ValueSet(type, arena),
    finish,
  };
}

export const chosenValues: readonly AggregateDefinition[] = [
  respectingNulls('any', 'first', ['any', 'first']),
  respectingNulls('anyLast', 'last', ['last']),
  withBothValues('argAndMin', 'least'),
  withBothValues('argAndMax', 'greatest'),
  {
    name: 'singleValueOrNull',
    description: 'The value, if all rows have the same, or else NULL',
    nullableAdds: 'nothing',
    bind: bindSingleValue,
  },
  chosen('least', { name: 'min', description: 'The least value', anyCase: true }),
  chosen('greatest', { name: 'max', description: 'The greatest value', anyCase: true }),
  chosen('first', { name: 'any', sqlAliases: ['any_value', 'first_value'], description: 'The first value met' }),
  chosen('last', { name: 'anyLast', sqlAliases: ['last_value'], description: 'The last value met' }),
  chosen('least', {
    name: 'argMin',
    sqlAliases: ['min_by'],
    description: 'The first argument, in the row where the second is least',
    arity: [2, 2],
  }),
  chosen('greatest', {
    name: 'argMax',
    sqlAliases: ['max_by'],
    description: 'The first argument, in the row where the second is greatest',
    arity: [2, 2],
  }),
];
