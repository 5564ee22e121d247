import type { ErrorName } from '@mt/bytes';
import { decodeLatin1, encodeUtf8, MergeTreeError } from '@mt/bytes';
import { type DataType, type FixedType, isDateOrTime, isNumber, isTagged, unescapeText } from '@mt/columns';
import type { AggregateCall } from './aggregate-function.js';

export function illegalArgument(name: string, type: DataType, expected: string): MergeTreeError {
  const advice = isTagged(type) ? '. Cast it to one type, as in json.path::Float64' : '';
  return new MergeTreeError(
    'ILLEGAL_TYPE_OF_ARGUMENT',
    `The aggregate function ${name} takes ${expected}, not ${type.name}${advice}`,
  );
}

/** The type of an argument, which must be a number. */
export function numberArgument({ name, argumentTypes }: AggregateCall, index = 0): FixedType {
  const type = argumentTypes[index];
  if (isNumber(type) || type.kind === 'Enum') return type;
  throw illegalArgument(name, type, 'a number');
}

export function timeOrNumberArgument(call: AggregateCall, index = 0): FixedType {
  const type = call.argumentTypes[index];
  return isDateOrTime(type) ? type : numberArgument(call, index);
}

/** Checks that the arguments from `first` on are conditions. */
export function checkConditions({ name, argumentTypes }: AggregateCall, first: number): void {
  const other = argumentTypes.slice(first).find((type) => type.name !== 'UInt8' && type.kind !== 'Bool');
  if (other) throw illegalArgument(name, other, 'conditions of the type UInt8');
}

export function badParameter(
  { name }: AggregateCall,
  problem: string,
  errorName: ErrorName = 'BAD_ARGUMENTS',
): MergeTreeError {
  return new MergeTreeError(errorName, `In the parameters of ${name}: ${problem}`);
}

/** With a `fallback`, the parameter may be left out. */
export function numberParameter(call: AggregateCall, index: number, fallback?: number): number {
  const number = Number(call.parameters[index] ?? fallback ?? missingParameter(call, index));
  if (Number.isNaN(number)) throw badParameter(call, `${call.parameters[index]} is not a number`);
  return number;
}

export function countParameter(call: AggregateCall, index: number, fallback?: number): number {
  const count = numberParameter(call, index, fallback);
  if (count > 0 && Math.floor(count) === count) return count;
  throw badParameter(call, `${count} is not a positive integer`);
}

/** Byte text: one character for each byte. */
export function textParameter(call: AggregateCall, index: number, fallback?: string): string {
  const text: string | undefined = call.parameters[index];
  if (text === undefined) return fallback ?? missingParameter(call, index);
  if (text[0] !== "'") throw badParameter(call, `${text} is not a string`, 'ILLEGAL_TYPE_OF_ARGUMENT');
  return unescapeText(decodeLatin1(encodeUtf8(text.slice(1, -1))));
}

function missingParameter(call: AggregateCall, index: number): never {
  throw badParameter(call, `number ${index + 1} is missing`, 'NUMBER_OF_ARGUMENTS_DOESNT_MATCH');
}

export function levelsOf({ name, parameters }: AggregateCall, many: boolean): number[] {
  if (many ? parameters.length === 0 : parameters.length > 1) {
    throw new MergeTreeError(
      'NUMBER_OF_ARGUMENTS_DOESNT_MATCH',
      `${name} takes ${many ? 'one or more levels' : 'at most one level'}`,
    );
  }
  const levels = parameters.length === 0 ? [0.5] : parameters.map(Number);
  if (levels.every((level) => level >= 0 && level <= 1)) return levels;
  throw new MergeTreeError(
    'PARAMETER_OUT_OF_BOUND',
    `A level of ${name} must be from 0 to 1, found ${parameters.join(', ')}`,
  );
}
