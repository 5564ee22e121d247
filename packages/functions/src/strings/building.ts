// Cutting and joining strings.

import { type Column, containsKind, flatten, isInteger, isNumber, isStringLike, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels, MAX_REPEATS, scalars } from '@mt/kernels/internal';
import { bindArrayConcat } from '../arrays/reshaping.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { bindAs } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import { type FunctionDefinition, type Implementation, type Input, MANY } from '../define/definition.js';
import { BadValue, INTEGER, optional, TEXT } from '../define/formula.js';
import { scalar } from '../define/scalar.js';
import type { ScalarFunction } from '../scalar-function.js';
import type { Operand } from '../vectors/numbers.js';
import { constantOperand, isNative, numberOperand, numbersAs } from '../vectors/numbers.js';
import { fillStrings, piecesOf, stringOperand, totalBytes } from '../vectors/strings.js';
import { expectString } from './text.js';

const TO_THE_END = 2n ** 62n;
const NO_BYTES = new Uint8Array();

function concatenate(columns: readonly Input[], rowCount: number, arena: Arena): Input {
  const operands = arena.copy(Uint32Array.from(columns.flatMap((column) => stringOperand(column, arena))));
  const size = columns.reduce((total, column) => total + totalBytes(column), 0);
  return fillStrings(rowCount, size, arena, (offsets, bytes) =>
    kernels.concatStrings(operands.byteOffset, columns.length, rowCount, offsets, bytes),
  );
}

/** Arguments that are not strings are joined as their text. */
export function bindJoining(
  call: Call,
  arrange: (columns: readonly Input[], rowCount: number) => readonly Input[],
): Implementation {
  const asStrings = call.types.map((type) => (isStringLike(type) ? type : types.String));
  return afterCasts(call, asStrings, () => ({
    type: types.String,
    canThrow: call.types.some((type) => containsKind(type, 'Enum')),
    run: (columns, rowCount, arena) => concatenate(arrange(columns, rowCount), rowCount, arena),
  }));
}

function bindConcat(call: Call): Implementation {
  const isOfArrays = call.types.length > 0 && call.types.every(({ kind }) => kind === 'Array');
  if (isOfArrays) return bindArrayConcat(call);
  const [kind, ...otherKinds] = new Set(call.types.map((type) => type.kind));
  if (call.types.length > 1 && otherKinds.length === 0 && (kind === 'Map' || kind === 'Tuple'))
    return bindAs(call, `${kind.toLowerCase()}Concat`);
  return bindJoining(call, (columns) => columns);
}

function cutSlices(column: Column, positions: Operand, lengths: Operand, isUtf8: boolean, arena: Arena): Column {
  return piecesOf(column, arena, (offsets, bytes, ranges) =>
    isUtf8
      ? kernels.locateCodePointSlices(offsets, bytes, ...positions, ...lengths, column.length, ranges)
      : kernels.locateSlices(offsets, ...positions, ...lengths, column.length, ranges),
  );
}

function bindSubstring(call: Call, isUtf8 = false): Implementation {
  if (call.types[0].kind === 'Enum') return afterCasts(call, [types.String], (cast) => bindSubstring(cast, isUtf8));
  expectString(call, 0);
  call.expectAll(isInteger, 'an integer', 1);
  return {
    type: types.String,
    run([column, ...numbers], _, arena) {
      const [positions, lengths = constantOperand(TO_THE_END, 'i64', arena)] = numbers.map((number, index) =>
        numberOperand(number, call.types[index + 1], types.Int64, arena),
      );
      return cutSlices(column, positions, lengths, isUtf8, arena);
    },
  };
}

/** `left` or `right`, in a form that counts bytes and one that counts code points. */
function ends(name: string, description: string, kernel: 'firstUnits' | 'lastUnits'): FunctionDefinition[] {
  const form = (suffix: string, text: string): FunctionDefinition =>
    scalar(name + suffix, text, [TEXT, INTEGER], types.String, (whole, count) =>
      scalars[kernel](whole, count, suffix !== ''),
    );
  return [{ ...form('', description), anyCase: true }, form('UTF8', `${name}, counting code points.`)];
}

export function tooManyRepeats(count: number): BadValue {
  return new BadValue(`${count} is more than ${MAX_REPEATS}`, 'TOO_LARGE_STRING_SIZE');
}

export function padder(side: 'left' | 'right', isUtf8: boolean): FunctionDefinition {
  return scalar(
    `${side}Pad${isUtf8 ? 'UTF8' : ''}`,
    isUtf8 ? `${side}Pad, counting code points.` : 'Pads or cuts a string to some bytes.',
    [TEXT, INTEGER, optional(TEXT)],
    types.String,
    (text, length, filler) => scalars.padText(text, length, filler ?? NO_BYTES, side === 'left', isUtf8),
    { failure: (_, __, length) => tooManyRepeats(length) },
  );
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  {
    name: 'concat',
    anyCase: true,
    aliases: ['concatAssumeInjective'],
    description: 'Joins strings, or arrays.',
    arity: [0, MANY],
    bind: bindConcat,
  },
  {
    name: 'concatWithSeparator',
    aliases: ['concatWithSeparatorAssumeInjective'],
    sqlAliases: ['concat_ws'],
    description: 'Joins strings, with the first argument between them.',
    arity: [1, MANY],
    bind: (call) =>
      bindJoining(call, ([separator, ...columns]) => columns.flatMap((column) => [separator, column]).slice(1)),
  },
  {
    name: 'substring',
    anyCase: true,
    sqlAliases: ['substr', 'mid', 'byteSlice'],
    description: 'Some bytes from a position, which counts from 1, or if negative from the end.',
    arity: [2, 3],
    bind: bindSubstring,
  },
  {
    name: 'substringUTF8',
    description: 'substring, counting code points.',
    arity: [2, 3],
    bind: (call) => bindSubstring(call, true),
  },
  ...ends('left', 'The first bytes, or with a negative count all but the last.', 'firstUnits'),
  ...ends('right', 'The last bytes, or with a negative count all but the first.', 'lastUnits'),
  { ...padder('left', false), sqlAliases: ['lpad'] },
  { ...padder('right', false), sqlAliases: ['rpad'] },
  {
    ...scalar('repeat', 'A string some times over.', [TEXT, INTEGER], types.String, scalars.repeatText, {
      failure: (_, __, count) => tooManyRepeats(count),
    }),
    anyCase: true,
  },
  {
    name: 'char',
    anyCase: true,
    description: 'A string with a byte for each argument.',
    arity: [1, MANY],
    bind(call) {
      call.expectAll((type) => isNumber(type) && isNative(type), 'a number');
      return {
        type: types.String,
        run(columns, rowCount, arena) {
          const bytes = columns.map((column, index) =>
            numbersAs(flatten(column, arena), call.types[index], types.UInt8, arena),
          );
          return concatenate(bytes, rowCount, arena);
        },
      };
    },
  },
];

export const stringBuilders: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
