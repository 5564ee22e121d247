import { asBytes } from '@mt/bytes';
import type { Column, StringColumn } from '@mt/columns';
import { type DataType, fixedColumn, isFixed, isStringLike, stringColumn, types } from '@mt/columns';
import { checkColumnBytes } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import type { ScalarFunction } from '../scalar-function.js';
import { stringsOf } from '../vectors/strings.js';
import { expectString, textByText } from './text.js';

const INTEGER_KINDS = ['Integer', 'Bool', 'Date', 'Date32', 'DateTime', 'IPv4'];

/** Integers are shown from their first byte that is not zero; floats and Decimals as they lie in memory. */
function shownBytes(column: Column, type: DataType, arena: Arena): StringColumn {
  if (column.kind !== 'fixed') return stringsOf(column, arena);
  const { length, width } = column;
  const source = asBytes(column.data);
  if (type.kind !== 'UUID' && !INTEGER_KINDS.includes(type.kind)) return stringsOf(fixedColumn(source, width), arena);
  const offsets = arena.zeros(Uint32Array, length + 1);
  const bytes = arena.array(Uint8Array, source.length);
  // Each half of a UUID is a number of its own, and keeps its zeros.
  const [flip, trims] = type.kind === 'UUID' ? [7, false] : [width - 1, true];
  for (let row = 0, size = 0; row < length; row++) {
    for (let index = 0; index < width; index++) {
      const byte = source[row * width + (index ^ flip)];
      if (!trims || byte !== 0 || size > offsets[row] || index === width - 1) bytes[size++] = byte;
    }
    offsets[row + 1] = size;
  }
  return stringColumn(offsets, bytes.subarray(0, offsets[length]));
}

function encoder(name: string, description: string, bitsPerDigit: 1 | 4): FunctionDefinition {
  const hasBytes = (type: DataType): boolean =>
    (isFixed(type) && type.kind !== 'Enum') || isStringLike(type) || type.kind === 'AggregateFunction';
  const bind = (call: Call): Implementation => {
    const type = call.expect(0, hasBytes, 'a string or a number');
    const run: Run = ([column], _, arena) => {
      const { offsets, bytes } = shownBytes(column, type, arena);
      const growth = 8 / bitsPerDigit;
      checkColumnBytes(bytes.length * growth);
      const digits = arena.array(Uint8Array, bytes.length * growth);
      kernels.bytesToDigits(bytes.byteOffset, bytes.length, bitsPerDigit, digits.byteOffset);
      return stringColumn(
        offsets.map((offset) => offset * growth),
        digits,
      );
    };
    return { type: types.String, run };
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
  encoder('hex', 'The bytes as hexadecimal digits.', 4),
  encoder('bin', 'The bytes as binary digits.', 1),
  decoder('unhex', 'The bytes that hexadecimal digits stand for.', 16, 2),
  decoder('unbin', 'The bytes that binary digits stand for.', 2, 8),
];

export const encodingFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
