// Looking for one string in another.

import { decodeLatin1, decodeUtf8, encodeUtf8, spend } from '@mt/bytes';
import { type Column, constantColumn, fixedColumn, isStringLike, type StringColumn, types, valueAt } from '@mt/columns';
import { eitherMask } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels, scalars } from '@mt/kernels/internal';
import { bindArrayAffix } from '../arrays/search.js';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation, Input, Run } from '../define/definition.js';
import { INTEGER, optional, TEXT } from '../define/formula.js';
import { bindScalar } from '../define/scalar.js';
import { rowByRow, withFastPath } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { fill, numbersAs } from '../vectors/numbers.js';
import { nonZeroNumbers } from '../vectors/outcomes.js';
import { addressesOf, stringOperand, stringsOf } from '../vectors/strings.js';
import { changeCase } from './basics.js';
import type { TextMode } from './text.js';
import { expectString } from './text.js';
import { changeUnicodeCase } from './unicode-case.js';

const TOKEN = /^[0-9A-Za-z\x80-\xff]+$/;

const NEEDLE_BYTES_PER_STEP = 256;
const SEARCH_STEPS = 1024;

export function lowerAscii(bytes: Uint8Array): Uint8Array {
  return bytes.map((byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte));
}

export function lowerUnicode(bytes: Uint8Array): Uint8Array {
  return encodeUtf8(decodeUtf8(bytes).toLowerCase());
}

/** Where the needle first occurs in each string, from 1, or else 0. The column is one that `stringsOf` gave. */
export function findPositions(strings: StringColumn, needle: Uint8Array, arena: Arena, asToken = false): Uint32Array {
  const positions = arena.zeros(Uint32Array, strings.length);
  if (needle.length === 0) return positions.fill(1);
  spend(strings.bytes.length * Math.ceil(needle.length / NEEDLE_BYTES_PER_STEP) + SEARCH_STEPS);
  kernels.findSubstring(
    ...addressesOf(strings),
    strings.length,
    arena.address(needle),
    needle.length,
    Number(asToken),
    positions.byteOffset,
  );
  return positions;
}

/** The strings to search, in lower case if case is ignored. */
export function haystack(column: Column, ignoresCase: boolean, arena: Arena, isUtf8 = false): StringColumn {
  return ignoresCase ? (isUtf8 ? changeUnicodeCase : changeCase)(column, 'lower', arena) : stringsOf(column, arena);
}

type Folding = Pick<TextMode, 'ignoresCase' | 'isUtf8'>;

export function foldBytes(bytes: Uint8Array, { ignoresCase, isUtf8 }: Folding): Uint8Array {
  return ignoresCase ? (isUtf8 ? lowerUnicode : lowerAscii)(bytes) : bytes;
}

/** Runs with the first two arguments in lower case, if case is ignored. */
export function inOneCase(inner: Implementation, { ignoresCase, isUtf8 }: Folding): Implementation {
  const fold = (column: Input, arena: Arena): Input =>
    column.kind === 'constant'
      ? constantColumn(haystack(column.value, true, arena, isUtf8), column.length)
      : haystack(column, true, arena, isUtf8);
  const run: Run = (columns, rowCount, arena) =>
    inner.run(
      columns.map((column, index) => (index < 2 ? fold(column, arena) : column)),
      rowCount,
      arena,
    );
  return ignoresCase ? { ...inner, run } : inner;
}

/** `findPositions`, in the units of a mode. The column is one that `haystack` gave for it. */
export function positionsIn(strings: StringColumn, needle: Uint8Array, mode: Folding, arena: Arena): Uint32Array {
  const positions = findPositions(strings, foldBytes(needle, mode), arena);
  if (mode.isUtf8) kernels.countPositionsInCodePoints(...addressesOf(strings), strings.length, positions.byteOffset);
  return positions;
}

export function bindPosition(call: Call, ignoresCase: boolean, isUtf8: boolean): Implementation {
  const mode = { ignoresCase, isUtf8 };
  const general = bindScalar(call, [TEXT, TEXT, optional(INTEGER)], types.UInt64, (text, needle, start) =>
    scalars.positionFrom(text, needle, start ?? 1, isUtf8),
  );
  if (call.args.length > 2) return inOneCase(general, mode);
  return withFastPath(inOneCase(general, mode), ([column, needles], _, arena) => {
    if (needles.kind !== 'constant') return undefined;
    const needle = valueAt(needles, call.types[1], 0) as Uint8Array;
    const positions = positionsIn(haystack(column, ignoresCase, arena, isUtf8), needle, mode, arena);
    return numbersAs(fixedColumn(positions), types.UInt32, types.UInt64, arena);
  });
}

/** Marks the strings, from `haystack`, that have a token. */
export function findToken(strings: StringColumn, token: Uint8Array, arena: Arena): Uint8Array {
  return isToken(token)
    ? nonZeroNumbers(findPositions(strings, token, arena, true), arena)
    : arena.zeros(Uint8Array, strings.length);
}

export function isToken(bytes: Uint8Array): boolean {
  return TOKEN.test(decodeLatin1(bytes));
}

function bindToken(call: Call, ignoresCase: boolean): Implementation {
  call.expectAll(isStringLike, 'a string');
  const given = call.constant(1) as Uint8Array;
  if (given.length > 0 && !isToken(given)) throw call.error('BAD_ARGUMENTS', 'a token has only letters and digits');
  const token = ignoresCase ? lowerAscii(given) : given;
  return {
    type: types.UInt8,
    run: ([column], _, arena) => fixedColumn(findToken(haystack(column, ignoresCase, arena), token, arena)),
  };
}

export function bindAnyOf(call: Call, ignoresCase: boolean, isUtf8 = false): Implementation {
  expectString(call, 0);
  call.expect(
    1,
    (type) => type.kind === 'Array' && (isStringLike(type.item) || type.item.kind === 'Nothing'),
    'an array of strings',
  );
  const fold = (bytes: Uint8Array): Uint8Array => foldBytes(bytes, { ignoresCase, isUtf8 });
  const general = rowByRow(call, types.UInt8, (bytes: Uint8Array, needles: Uint8Array[]) => {
    const text = decodeLatin1(fold(bytes));
    return Number(needles.some((needle) => text.includes(decodeLatin1(fold(needle)))));
  });
  return withFastPath(general, ([column, needles], rowCount, arena) => {
    if (needles.kind !== 'constant') return undefined;
    const strings = haystack(column, ignoresCase, arena, isUtf8);
    const masks = (valueAt(needles, call.types[1], 0) as Uint8Array[]).map((needle) =>
      nonZeroNumbers(findPositions(strings, fold(needle), arena), arena),
    );
    return fixedColumn(
      masks.reduce((left, right) => eitherMask(left, right, arena), arena.zeros(Uint8Array, rowCount)),
    );
  });
}

export function bindAffix(call: Call, atEnd: boolean): Implementation {
  if (call.types.every(({ kind }) => kind === 'Array')) return bindArrayAffix(call, atEnd);
  call.expectAll(isStringLike, 'a string');
  return {
    type: types.UInt8,
    run([column, affixes], rowCount, arena) {
      const operands = [...addressesOf(stringsOf(column, arena)), ...stringOperand(affixes, arena)] as const;
      return fill(types.UInt8, rowCount, arena, (target) =>
        kernels.hasAffix(...operands, Number(atEnd), rowCount, target),
      );
    },
  };
}

function inBothCases(
  name: string,
  description: string,
  arity: FunctionDefinition['arity'],
  bind: (call: Call, ignoresCase: boolean) => Implementation,
  suffix = '',
): FunctionDefinition[] {
  return [
    {
      name: name + suffix,
      anyCase: name + suffix === 'position',
      description,
      arity,
      bind: (call) => bind(call, false),
    },
    {
      name: `${name}CaseInsensitive${suffix}`,
      sqlAliases: name + suffix === 'position' ? ['instr'] : [],
      description: `${name}${suffix}, whatever the case of the letters.`,
      arity,
      bind: (call) => bind(call, true),
    },
  ];
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  ...inBothCases(
    'position',
    'The byte at which a needle first occurs, from 1, or else 0.',
    [2, 3],
    (call, ignoresCase) => bindPosition(call, ignoresCase, false),
  ),
  ...inBothCases(
    'position',
    'position, counting code points.',
    [2, 3],
    (call, ignoresCase) => bindPosition(call, ignoresCase, true),
    'UTF8',
  ),
  ...inBothCases('hasToken', 'Whether a word occurs with no letter or digit beside it.', 2, bindToken),
  ...inBothCases('multiSearchAny', 'Whether any of an array of needles occurs.', 2, bindAnyOf),
  {
    name: 'startsWith',
    description: 'Whether a string or an array starts with another.',
    arity: 2,
    bind: (call) => bindAffix(call, false),
  },
  {
    name: 'endsWith',
    description: 'Whether a string or an array ends with another.',
    arity: 2,
    bind: (call) => bindAffix(call, true),
  },
];

export const searchFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
