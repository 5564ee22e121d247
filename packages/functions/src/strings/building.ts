// Cutting and joining strings.

import { type Column, containsKind, flatten, isInteger, isNumber, isStringLike, types } from '@mt/columns';
import { checkColumnBytes } from '@mt/columns/internal';

import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { bindArrayConcat } from '../arrays/reshaping.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { bindAs } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import { type FunctionDefinition, type Implementation, type Input, MANY } from '../define/definition.js';
import type { ScalarFunction } from '../scalar-function.js';
import type { Operand } from '../vectors/numbers.js';
import { constantOperand, isNative, type Numeric, numberOperand, numbersAs } from '../vectors/numbers.js';
import { fillStrings, piecesOf, stringOperand, totalBytes } from '../vectors/strings.js';
import { codePoints, expectString, textByText } from './text.js';

const TO_THE_END = 2n ** 62n;
const MAX_REPEATS = 1_000_000;

function concatenate(columns: readonly Input[], rowCount: number, arena: Arena): Input {
  const operands = arena.copy(Uint32Array.from(columns.flatMap((column) => stringOperand(column, arena))));
  const size = columns.reduce((total, column) => total + totalBytes(column), 0);
  return fillStrings(rowCount, size, arena, (offsets, bytes) =>
    kernels.concatStrings(operands.byteOffset, columns.length, rowCount, offsets, bytes),
  );
}

/** Arguments that are not strings are joined as their text. */
function bindJoining(call: Call, arrange: (columns: readonly Input[]) => readonly Input[]): Implementation {
  const asStrings = call.types.map((type) => (isStringLike(type) ? type : types.String));
  return afterCasts(call, asStrings, () => ({
    type: types.String,
    canThrow: call.types.some((type) => containsKind(type, 'Enum')),
    run: (columns, rowCount, arena) => concatenate(arrange(columns), rowCount, arena),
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

/** `left` and `right` by a constant count are substrings, which a kernel cuts. */
function asSubstring(
  forms: FunctionDefinition[],
  slice: (count: bigint) => [position: bigint, length: bigint],
): FunctionDefinition[] {
  const bind = (form: FunctionDefinition, call: Call): Implementation => {
    const general = form.bind(call);
    const count = call.args[1].constant as Numeric | undefined;
    if (count === undefined) return general;
    return {
      type: types.String,
      run([column], _, arena) {
        const [positions, lengths] = slice(BigInt(count)).map((number) => constantOperand(number, 'i64', arena));
        return cutSlices(column, positions, lengths, form.name.endsWith('UTF8'), arena);
      },
    };
  };
  return forms.map((form) => ({ ...form, bind: (call) => bind(form, call) }));
}

/** A function of a string and integers, in a form that counts bytes and one that counts code points. */
function inBothUnits(
  name: string,
  description: string,
  arity: FunctionDefinition['arity'],
  cut: (units: string[], ...numbers: number[]) => string[],
): FunctionDefinition[] {
  const bindWith = (split: (text: string) => string[]) => (call: Call) => {
    expectString(call, 0);
    call.expectAll(isInteger, 'an integer', 1);
    return textByText(call, (text: string, ...numbers: Numeric[]) => cut(split(text), ...numbers.map(Number)).join(''));
  };
  return [
    { name, anyCase: true, description, arity, bind: bindWith((text) => text.split('')) },
    { name: `${name}UTF8`, description: `${name}, counting code points.`, arity, bind: bindWith(codePoints) },
  ];
}

function checkRepeats(call: Call, count: Numeric, unitBytes: number): number {
  if (count > MAX_REPEATS) throw call.error('TOO_LARGE_STRING_SIZE', `${count} is more than ${MAX_REPEATS}`);
  checkColumnBytes(Number(count) * unitBytes * 4);
  return Math.max(Number(count), 0);
}

function padder(name: string, alias: string, pad: 'padStart' | 'padEnd'): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    expectString(call, 0);
    call.expect(1, isInteger, 'an integer');
    call.expectAll(isStringLike, 'a string', 2);
    const padded = textByText(call, (text: string, length: Numeric, filler?: string) => {
      const size = checkRepeats(call, length, 1);
      return text.slice(0, size)[pad](size, filler || ' ');
    });
    return { ...padded, canThrow: true };
  };
  return { name, sqlAliases: [alias], description: 'Pads or cuts a string to some bytes.', arity: [2, 3], bind };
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
  ...asSubstring(
    inBothUnits('left', 'The first bytes, or with a negative count all but the last.', 2, (units, count) =>
      units.slice(0, count),
    ),
    (count) => [1n, count],
  ),
  ...asSubstring(
    inBothUnits('right', 'The last bytes, or with a negative count all but the first.', 2, (units, count) =>
      count === 0 ? [] : units.slice(-count),
    ),
    (count) => [count < 0n ? 1n - count : -count, TO_THE_END],
  ),
  padder('leftPad', 'lpad', 'padStart'),
  padder('rightPad', 'rpad', 'padEnd'),
  {
    name: 'repeat',
    anyCase: true,
    description: 'A string some times over.',
    arity: 2,
    bind(call) {
      expectString(call, 0);
      call.expect(1, isInteger, 'an integer');
      return {
        ...textByText(call, (text: string, count: Numeric) => text.repeat(checkRepeats(call, count, text.length))),
        canThrow: true,
      };
    },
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
