// Lengths, case, trimming and other functions of one string. Those that also take arrays say so.

import { withProperties } from '@mt/bytes';
import {
  type ArrayColumn,
  type Column,
  type DataType,
  type FixedColumn,
  fixedColumn,
  isStringLike,
  type StringColumn,
  stringColumn,
  types,
} from '@mt/columns';
import { invertMask } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { argumentTerm, asImplementation, callTerm } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { TEXT } from '../define/formula.js';
import { columnOf, scalar } from '../define/scalar.js';
import { constantResult } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { fill } from '../vectors/numbers.js';
import { emptiness } from '../vectors/outcomes.js';
import { addressesOf, lengthsOf, stringsOf, trimBytes } from '../vectors/strings.js';
import { expectString } from './text.js';
import { changeUnicodeCase } from './unicode-case.js';

const SPACE = 32;
const FIRST_LETTERS = { lower: 65, upper: 97 };

function hasOffsets({ kind }: DataType): boolean {
  return kind === 'String' || kind === 'Array' || kind === 'Map';
}

function bindLength(call: Call): Implementation {
  const type = call.expect(0, (given) => hasOffsets(given) || isStringLike(given), 'a string, an array or a map');
  if (type.kind === 'FixedString') return { ...constantResult(types.UInt64, BigInt(type.width)), constant: undefined };
  return {
    type: types.UInt64,
    run: ([column], _, arena) => lengthsOf((column as StringColumn | ArrayColumn).offsets, arena),
  };
}

function bindEmptiness(call: Call, wantsEmpty: boolean): Implementation {
  const [type] = call.types;
  if (type.kind === 'JSON')
    return asImplementation(callTerm(call, call.name, callTerm(call, 'JSONAllPaths', argumentTerm(call, 0))));
  if (hasOffsets(type)) {
    return {
      type: types.UInt8,
      run: ([column], _, arena) => fixedColumn(emptiness((column as StringColumn).offsets, wantsEmpty, arena)),
    };
  }
  call.expect(0, ({ kind }) => ['FixedString', 'UUID', 'IPv4', 'IPv6'].includes(kind), 'a string, an array or a map');
  return {
    type: types.UInt8,
    run([column], rowCount, arena) {
      const { data } = columnOf(scalars.isAllZeros(column), types.UInt8, rowCount, arena) as FixedColumn<Uint8Array>;
      return fixedColumn(wantsEmpty ? data : invertMask(data, arena));
    },
  };
}

/** Changes the case of ASCII letters only. */
export function changeCase(column: Column, to: 'lower' | 'upper', arena: Arena): StringColumn & { isAscii: boolean } {
  const { offsets, bytes } = stringsOf(column, arena);
  const changed = arena.array(Uint8Array, bytes.length);
  const isAscii = kernels.flipLetterCase(bytes.byteOffset, bytes.length, FIRST_LETTERS[to], changed.byteOffset) !== 0;
  return withProperties(stringColumn(offsets, changed), { isAscii });
}

function caseFunctions(to: 'lower' | 'upper'): FunctionDefinition[] {
  const ascii = (call: Call): Implementation => ({
    type: expectString(call, 0),
    run([column], _, arena) {
      const { offsets, bytes } = changeCase(column, to, arena);
      return column.kind === 'fixed' ? fixedColumn(bytes, (column as FixedColumn).width) : stringColumn(offsets, bytes);
    },
  });
  const unicode = (call: Call): Implementation => {
    expectString(call, 0);
    return { type: types.String, run: ([column], _, arena) => changeUnicodeCase(column, to, arena) };
  };
  return [
    {
      name: to,
      anyCase: true,
      sqlAliases: [`${to[0]}case`],
      description: `ASCII letters in ${to} case.`,
      arity: 1,
      bind: ascii,
    },
    { name: `${to}UTF8`, description: `All letters in ${to} case.`, arity: 1, bind: unicode },
  ];
}

function trimmer(name: string, alias: string, side: 'start' | 'end' | 'both'): FunctionDefinition {
  return {
    name,
    aliases: [alias],
    description: `Takes spaces, or the given characters, off ${side === 'both' ? 'both ends' : `the ${side}`}.`,
    arity: [1, 2],
    bind(call) {
      call.expectAll(isStringLike, 'a string');
      const unwanted = call.args.length > 1 ? (call.constant(1) as Uint8Array) : [SPACE];
      return { type: types.String, run: ([column], _, arena) => trimBytes(column, unwanted, side, arena) };
    },
  };
}

function ofString(name: string, description: string, bind: (call: Call) => Implementation): FunctionDefinition {
  return { name, description, arity: 1, bind: (call) => expectString(call, 0) && bind(call) };
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  {
    name: 'length',
    anyCase: true,
    sqlAliases: ['OCTET_LENGTH', 'CARDINALITY'],
    description: 'The bytes in a string, or the items in an array or a map.',
    arity: 1,
    bind: bindLength,
  },
  {
    name: 'empty',
    description: 'Whether a string, an array or a map is empty.',
    arity: 1,
    bind: (call) => bindEmptiness(call, true),
  },
  {
    name: 'notEmpty',
    description: 'Whether a string, an array or a map is not empty.',
    arity: 1,
    bind: (call) => bindEmptiness(call, false),
  },
  {
    ...ofString('lengthUTF8', 'The code points in a string.', () => ({
      type: types.UInt64,
      run: ([column], rowCount, arena) =>
        fill(types.UInt64, rowCount, arena, (target) =>
          kernels.countCodePoints(...addressesOf(stringsOf(column, arena)), rowCount, target),
        ),
    })),
    sqlAliases: ['CHAR_LENGTH', 'CHARACTER_LENGTH'],
  },
  ...caseFunctions('lower'),
  ...caseFunctions('upper'),
  trimmer('trimLeft', 'ltrim', 'start'),
  trimmer('trimRight', 'rtrim', 'end'),
  trimmer('trimBoth', 'trim', 'both'),
  scalar('reverseUTF8', 'The code points in reverse order.', [TEXT], types.String, scalars.reverseCharacters),
  scalar('isValidUTF8', 'Whether the bytes are UTF-8.', [TEXT], types.UInt8, scalars.isWellFormed),
  { ...scalar('ascii', 'The first byte, or 0.', [TEXT], types.Int32, scalars.firstByte), anyCase: true },
];

export const stringBasics: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
