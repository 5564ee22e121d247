import type { ByteReader, ByteWriter } from '@mt/bytes';
import {
  arrayType,
  canBeNullable,
  type DataType,
  defaultValue,
  isFixed,
  nullableType,
  readValue,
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
import { noForm } from '../state-forms.js';
import { finishing } from '../templates.js';

// One value in a state is a flag and the value. A String is instead an i32 length, -1 for none, that counts a final NUL.

export function writeSingle(writer: ByteWriter, type: DataType, value: Value | undefined): void {
  if (type.kind === 'String') writer.uint32(value === undefined ? -1 : (value as Uint8Array).length + 1);
  else writer.uint8(Number(value !== undefined));
  if (value === undefined) return;
  if (type.kind === 'String') {
    writer.bytes(value as Uint8Array);
    writer.uint8(0);
  } else writeValue(writer, type, value);
}

export function readSingle(reader: ByteReader, type: DataType): Value | undefined {
  if (type.kind !== 'String') return reader.uint8() ? readValue(reader, type) : undefined;
  const length = reader.int32();
  if (length < 0) return undefined;
  const bytes = reader.bytes(length);
  // Some releases of ClickHouse left the NUL out.
  return bytes[length - 1] === 0 ? bytes.subarray(0, -1) : bytes;
}

export function bindChosen(valueTypes: readonly DataType[], choice: Choice): AggregateFunction {
  const [type] = valueTypes;
  // An empty group's value would be zero, which need not be a member of an Enum.
  const isExtremeNumber =
    valueTypes.length === 1 && (choice === 'least' || choice === 'greatest') && type.kind !== 'Enum';
  return {
    resultType: type,
    partialType: tupleType([types.UInt8, ...valueTypes]),
    create: (arena) =>
      isExtremeNumber && isFixed(type) && type.element
        ? extremeNumber(type, type.element, choice === 'greatest', arena)
        : new ChosenRow(valueTypes, choice, arena),
    finish: (partial) => (partial as TupleColumn).elements[1],
    writeState(writer, partial) {
      const [present, ...values] = partial as Value[];
      for (const [index, value] of values.entries())
        writeSingle(writer, valueTypes[index], present ? value : undefined);
    },
    readState(reader) {
      const values = valueTypes.map((valueType) => readSingle(reader, valueType));
      return [
        Number(values[0] !== undefined),
        ...values.map((value, index) => value ?? defaultValue(valueTypes[index])),
      ];
    },
  };
}

function chosen(choice: Choice, entry: Omit<AggregateDefinition, 'bind'>): AggregateDefinition {
  const dependsOnOrder = entry.name !== 'min' && entry.name !== 'max';
  return { ...entry, dependsOnOrder, bind: ({ argumentTypes }) => bindChosen(argumentTypes, choice) };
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
  const gathering = { partialType: arrayType(type), create: (arena: Arena) => new ValueSet(type, arena) };
  const resultType = canBeNullable(type) ? nullableType(type) : type;
  return finishing<Value[]>(gathering, noForm(call), resultType, (values) =>
    values.length === 1 ? values[0] : defaultValue(resultType),
  );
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
