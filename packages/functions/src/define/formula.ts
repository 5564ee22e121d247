// The template for a function that is best written for one row: it states its parameters, and gets plain values.

import { claimMemory, decodeLatin1, type ErrorName } from '@mt/bytes';
import { decodeLongLatin1 } from '@mt/bytes/internal';
import {
  type ArrayColumn,
  type ArrayType,
  type Column,
  type DataType,
  isInteger,
  isNumber,
  isStringLike,
  type Value,
  valueReader,
} from '@mt/columns';
import { isArray } from '../arrays/shape.js';
import type { Numeric } from '../vectors/numbers.js';
import { scaleOf } from '../vectors/numbers.js';
import type { Call } from './call.js';
import type { FunctionDefinition, Implementation } from './definition.js';
import type { Result } from './results.js';
import { computeRows } from './results.js';

/** What an argument may be, and how it reaches the formula. */
export interface Parameter<Given> {
  readonly expected: string;
  readonly isOptional?: boolean;
  readonly isConstant?: boolean;
  test(type: DataType): boolean;
  reader(column: Column, type: DataType): (row: number) => Given;
}

export type Values<Parameters> = {
  [Index in keyof Parameters]: Parameters[Index] extends Parameter<infer Given> ? Given : never;
};

export function parameter<Given = Value>(
  expected: string,
  test: (type: DataType) => boolean,
  convert?: (value: Value, type: DataType) => Given,
): Parameter<Given> {
  const reader = (column: Column, type: DataType): ((row: number) => Given) => {
    const read = valueReader(column, type);
    return convert ? (row) => convert(read(row), type) : (read as (row: number) => Given);
  };
  return { expected, test, reader };
}

/** A block is decoded at once, and each row is a slice of that. */
export function textReader(column: Column, type: DataType): (row: number) => string {
  if (column.kind === 'constant') {
    const text = textReader(column.value, type)(0);
    return () => text;
  }
  if (column.kind !== 'string') {
    const read = valueReader(column, type);
    return (row) => decodeLatin1(read(row) as Uint8Array);
  }
  const { offsets, bytes } = column;
  claimMemory(bytes.length);
  const text = decodeLongLatin1(bytes);
  return (row) => text.slice(offsets[row], offsets[row + 1]);
}

/** Byte text: one character for each byte. */
export const TEXT: Parameter<string> = { expected: 'a string', test: isStringLike, reader: textReader };
/** Byte text, but never a FixedString. */
export const STRING: Parameter<string> = { ...TEXT, expected: 'a String', test: ({ kind }) => kind === 'String' };
export const BYTES: Parameter<Uint8Array> = parameter('a string', isStringLike);
export const INTEGER: Parameter<number> = parameter('an integer', (type) => isInteger(type) && type.width <= 8, Number);
export const BIG_INTEGER: Parameter<bigint> = parameter('an integer', isInteger, (value) => BigInt(value as Numeric));
export const NUMBER: Parameter<number> = parameter(
  'a number',
  isNumber,
  (value, type) => Number(value) / 10 ** scaleOf(type),
);
export const ITEMS: Parameter<Value[]> = parameter('an array', isArray);
export const ANY: Parameter<Value> = parameter('a value', () => true);

export function ofType<Given = Value>(...names: string[]): Parameter<Given> {
  return parameter(`of the type ${names.join(' or ')}`, (type) => names.includes(type.name));
}

export function optional<Given>(given: Parameter<Given>): Parameter<Given | undefined> {
  return { ...given, isOptional: true };
}

export function constant<Given>(given: Parameter<Given>): Parameter<Given> {
  return { ...given, isConstant: true };
}

export function arrayOf<Given>(item: Parameter<Given>): Parameter<Given[]> {
  return {
    expected: `an array, each item ${item.expected}`,
    test: (type) => isArray(type) && (item.test(type.item) || type.item.kind === 'Nothing'),
    reader(column, type) {
      const { offsets, items } = (column.kind === 'constant' ? column.value : column) as ArrayColumn;
      const read = item.reader(items, (type as ArrayType).item);
      const listAt = (row: number): Given[] => {
        const list: Given[] = [];
        for (let index = offsets[row]; index < offsets[row + 1]; index++) list.push(read(index));
        return list;
      };
      return column.kind === 'constant' ? () => listAt(0) : listAt;
    },
  };
}

/** For a formula to throw. The template adds the function's name. */
export class BadValue extends Error {
  readonly errorName: ErrorName;

  constructor(problem: string, errorName: ErrorName = 'BAD_ARGUMENTS') {
    super(problem);
    this.errorName = errorName;
  }
}

/** Checks the arguments, and gives the parameter of each. The last parameter serves any further arguments too. */
export function checkParameters(call: Call, parameters: readonly Parameter<unknown>[]): Parameter<unknown>[] {
  const given = call.types.map((_, index) => parameters[Math.min(index, parameters.length - 1)]);
  for (const [index, { test, expected }] of given.entries()) call.expect(index, test, expected);
  for (const [index, { isConstant }] of given.entries()) if (isConstant) call.constant(index);
  return given;
}

export function arityOf(parameters: readonly Parameter<unknown>[]): FunctionDefinition['arity'] {
  return [parameters.filter(({ isOptional }) => !isOptional).length, parameters.length];
}

/** Checks the arguments, and runs `compute` for each row. */
export function bindFormula<const Parameters extends readonly Parameter<unknown>[]>(
  call: Call,
  parameters: Parameters,
  type: DataType | ((call: Call) => DataType),
  compute: (...values: Values<Parameters>) => Result,
): Implementation {
  const given = checkParameters(call, parameters);
  const resultType = typeof type === 'function' ? type(call) : type;
  return {
    type: resultType,
    canThrow: true,
    isRowByRow: true,
    run(columns, rowCount) {
      const readers = given.map(({ reader }, index) => reader(columns[index], call.types[index]));
      try {
        return computeRows(resultType, columns, readers, rowCount, compute as unknown as () => Result);
      } catch (error) {
        throw error instanceof BadValue ? call.error(error.errorName, error.message) : error;
      }
    },
  };
}

export function formula<const Parameters extends readonly Parameter<unknown>[]>(
  name: string,
  description: string,
  parameters: Parameters,
  type: DataType | ((call: Call) => DataType),
  compute: (...values: Values<Parameters>) => Result,
): FunctionDefinition {
  return {
    name,
    description,
    arity: arityOf(parameters),
    bind: (call) => bindFormula(call, parameters, type, compute),
  };
}

/** Gives `fallback` where `compute` finds a bad value. */
export function orElse<Args extends unknown[]>(
  compute: (...args: Args) => Result,
  fallback: Result,
): (...args: Args) => Result {
  return (...args) => {
    try {
      return compute(...args);
    } catch (error) {
      if (error instanceof BadValue) return fallback;
      throw error;
    }
  };
}
