import { asBytes, encodeLatin1, toHex } from '@mt/bytes';
import {
  columnFromValues,
  type DataType,
  type FixedColumn,
  isFixed,
  isStringLike,
  types,
  type Value,
} from '@mt/columns';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { rowByRow } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { expectString, textByText } from './text.js';

const INTEGER_KINDS = ['Integer', 'Bool', 'Date', 'Date32', 'DateTime', 'IPv4'];

/** Integers are shown from their first byte that is not zero; floats and Decimals as they lie in memory. */
function shownBytes(type: DataType, value: Value): Uint8Array {
  if (value instanceof Uint8Array) return value;
  const bytes = asBytes((columnFromValues(type, [value]) as FixedColumn).data);
  if (type.kind === 'UUID') return Uint8Array.of(...bytes.slice(0, 8).reverse(), ...bytes.slice(8).reverse());

  if (!INTEGER_KINDS.includes(type.kind)) return bytes;
  return bytes
    .subarray(
      0,
      Math.max(
        bytes.findLastIndex((byte) => byte !== 0),
        0,
      ) + 1,
    )
    .reverse();
}

function encoder(name: string, description: string, encode: (bytes: Uint8Array) => string): FunctionDefinition {
  const hasBytes = (type: DataType): boolean =>
    (isFixed(type) && type.kind !== 'Enum') || isStringLike(type) || type.kind === 'AggregateFunction';
  const bind = (call: Call): Implementation => {
    const type = call.expect(0, hasBytes, 'a string or a number');
    return rowByRow(call, types.String, (value: Value) => encodeLatin1(encode(shownBytes(type, value))));
  };
  return { name, anyCase: true, description, arity: 1, bind };
}

/** A first group that is short of digits is a byte all the same. */
function decoder(name: string, description: string, radix: number, digitsPerByte: number): FunctionDefinition {
  const group = new RegExp(`.{${digitsPerByte}}`, 'gs');
  const bind = (call: Call): Implementation => {
    expectString(call, 0);
    return textByText(call, (digits: string) =>
      digits
        .padStart(Math.ceil(digits.length / digitsPerByte) * digitsPerByte, '0')
        .replace(group, (byte) => String.fromCharCode(Number.parseInt(byte, radix))),
    );
  };
  return { name, anyCase: true, description, arity: 1, bind };
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  encoder('hex', 'The bytes as hexadecimal digits.', (bytes) => toHex(bytes).toUpperCase()),
  encoder('bin', 'The bytes as binary digits.', (bytes) =>
    Array.from(bytes, (byte) => byte.toString(2).padStart(8, '0')).join(''),
  ),
  decoder('unhex', 'The bytes that hexadecimal digits stand for.', 16, 2),
  decoder('unbin', 'The bytes that binary digits stand for.', 2, 8),
];

export const encodingFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
