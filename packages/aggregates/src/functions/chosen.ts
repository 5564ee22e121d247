import type { ByteReader, ByteWriter } from '@mt/bytes';
import {
  type DataType,
  defaultValue,
  isFixed,
  readValue,
  type TupleColumn,
  tupleType,
  types,
  type Value,
  writeValue,
} from '@mt/columns';
import { type Choice, ChosenRow, extremeNumber } from '../accumulators/chosen-row.js';
import type { AggregateDefinition, AggregateFunction } from '../aggregate-function.js';

// One value in a state is a flag and the value. A String is instead an i32 length, -1 for none, that counts a final NUL.

function writeSingle(writer: ByteWriter, type: DataType, value: Value | undefined): void {
  if (type.kind === 'String') writer.uint32(value === undefined ? -1 : (value as Uint8Array).length + 1);
  else writer.uint8(Number(value !== undefined));
  if (value === undefined) return;
  if (type.kind === 'String') {
    writer.bytes(value as Uint8Array);
    writer.uint8(0);
  } else writeValue(writer, type, value);
}

function readSingle(reader: ByteReader, type: DataType): Value | undefined {
  if (type.kind !== 'String') return reader.uint8() ? readValue(reader, type) : undefined;
  const length = reader.int32();
  if (length < 0) return undefined;
  const bytes = reader.bytes(length);
  // Some releases of ClickHouse left the NUL out.
  return bytes[length - 1] === 0 ? bytes.subarray(0, -1) : bytes;
}

function bindChosen(valueTypes: readonly DataType[], choice: Choice): AggregateFunction {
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

export const chosenValues: readonly AggregateDefinition[] = [
  chosen('least', { name: 'min', description: 'The least value', anyCase: true }),
  chosen('greatest', { name: 'max', description: 'The greatest value', anyCase: true }),
  chosen('first', { name: 'any', aliases: ['any_value', 'first_value'], description: 'The first value met' }),
  chosen('last', { name: 'anyLast', aliases: ['last_value'], description: 'The last value met' }),
  chosen('least', {
    name: 'argMin',
    description: 'The first argument, in the row where the second is least',
    arity: [2, 2],
  }),
  chosen('greatest', {
    name: 'argMax',
    description: 'The first argument, in the row where the second is greatest',
    arity: [2, 2],
  }),
];
