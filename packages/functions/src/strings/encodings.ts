import { asBytes } from '@mt/bytes';
import type { Column, StringColumn } from '@mt/columns';
import { type DataType, fixedColumn, isFixed, isStringLike, stringColumn, types } from '@mt/columns';
import { checkColumnBytes } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { TEXT } from '../define/formula.js';
import { columnOf, scalar } from '../define/scalar.js';
import type { ScalarFunction } from '../scalar-function.js';
import { columnOperand, combine, constantOperand } from '../vectors/numbers.js';
import { stringsOf } from '../vectors/strings.js';

const INTEGER_KINDS = ['Integer', 'Bool', 'Date', 'Date32', 'DateTime', 'IPv4'];

/** Integers are shown from their first byte that is not zero; floats and Decimals as they lie in memory. */
function shownBytes(column: Column, type: DataType, arena: Arena): StringColumn {
  if (column.kind !== 'fixed') return stringsOf(column, arena);
  const { length, width, data } = column;
  if (type.kind !== 'UUID' && !INTEGER_KINDS.includes(type.kind))
    return stringsOf(fixedColumn(asBytes(data), width), arena);
  return columnOf(
    scalars.significantBytes(column, width, type.kind === 'UUID'),
    types.String,
    length,
    arena,
  ) as StringColumn;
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
      const factor = constantOperand(growth, 'u32', arena);
      const ends = combine('multiply', columnOperand(offsets, arena), factor, types.UInt32, offsets.length, arena);
      return stringColumn(ends.data as Uint32Array, digits);
    };
    return { type: types.String, run };
  };
  return { name, anyCase: true, description, arity: 1, bind };
}

function decoder(name: string, description: string, bitsPerDigit: 1 | 4): FunctionDefinition {
  return {
    ...scalar(name, description, [TEXT], types.String, (text) => scalars.digitsToBytes(text, bitsPerDigit)),
    anyCase: true,
  };
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  encoder('hex', 'The bytes as hexadecimal digits.', 4),
  encoder('bin', 'The bytes as binary digits.', 1),
  decoder('unhex', 'The bytes that hexadecimal digits stand for.', 4),
  decoder('unbin', 'The bytes that binary digits stand for.', 1),
];

export const encodingFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
