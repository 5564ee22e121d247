// Replacing and splitting at plain strings.

import { decodeLatin1 } from '@mt/bytes';
import { arrayColumn, type Column, stringColumn, types, valueAt } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { INTEGER, optional, TEXT } from '../define/formula.js';
import { bindScalar } from '../define/scalar.js';
import { withFastPath } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { addressesOf, fillStrings, stringsOf } from '../vectors/strings.js';
import { expectString, keepsRest, STRINGS } from './text.js';

function bindReplacement(call: Call, wantsAll: boolean): Implementation {
  return bindScalar(call, [TEXT, TEXT, TEXT], types.String, (text, needle, replacement) =>
    scalars.replaceOccurrences(text, needle, replacement, wantsAll),
  );
}

/** A constant needle is sought in the whole block at once, which is quicker where it is rare. */
function bindReplaceAll(call: Call): Implementation {
  const general = bindReplacement(call, true);
  return withFastPath(general, ([column, ...others], rowCount, arena) => {
    if (others.some(({ kind }) => kind !== 'constant')) return undefined;
    const [needle, replacement] = others.map((other, index) => valueAt(other, call.types[index + 1], 0) as Uint8Array);
    const strings = stringsOf(column, arena);
    if (needle.length === 0) return strings;
    const operands = [
      ...addressesOf(strings),
      rowCount,
      arena.address(needle),
      needle.length,
      arena.address(replacement),
      replacement.length,
    ] as const;
    const size =
      replacement.length <= needle.length
        ? strings.bytes.length
        : kernels.replaceSubstring(...operands, arena.allocate(rowCount * 4 + 4), 0);
    return fillStrings(rowCount, size, arena, (offsets, bytes) =>
      kernels.replaceSubstring(...operands, offsets, bytes),
    );
  });
}

function splitAtByte(column: Column, separator: number, arena: Arena): Column {
  const strings = stringsOf(column, arena);
  const arrayOffsets = arena.array(Uint32Array, strings.length + 1);
  const offsets = arena.array(Uint32Array, strings.length + strings.bytes.length + 1);
  const bytes = arena.array(Uint8Array, strings.bytes.length);
  kernels.splitAtByte(
    ...addressesOf(strings),
    strings.length,
    separator,
    arrayOffsets.byteOffset,
    offsets.byteOffset,
    bytes.byteOffset,
  );
  const pieceCount = arrayOffsets[strings.length];
  return arrayColumn(
    arrayOffsets,
    stringColumn(offsets.subarray(0, pieceCount + 1), bytes.subarray(0, offsets[pieceCount])),
  );
}

function bindSplit(call: Call, needsOneByte: boolean): Implementation {
  for (const index of [0, 1]) expectString(call, index);
  const separator = decodeLatin1(call.constant(0) as Uint8Array);
  if (needsOneByte && separator.length !== 1) throw call.error('BAD_ARGUMENTS', 'the separator must be one byte');
  const most = call.constantInteger(2, 0);
  if (separator.length === 1 && most <= 0)
    return { type: STRINGS, run: ([, column], _, arena) => splitAtByte(column, separator.charCodeAt(0), arena) };
  return bindScalar(call, [TEXT, TEXT, optional(INTEGER)], STRINGS, (between, text) =>
    scalars.splitAtString(text, between, most, keepsRest(call)),
  );
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  {
    name: 'replaceAll',
    sqlAliases: ['replace'],
    description: 'Replaces every occurrence of a string.',
    arity: 3,
    bind: bindReplaceAll,
  },
  {
    name: 'replaceOne',
    description: 'Replaces the first occurrence of a string.',
    arity: 3,
    bind: (call) => bindReplacement(call, false),
  },
  {
    name: 'splitByChar',
    description: 'The pieces of the second argument between occurrences of one byte.',
    arity: [2, 3],
    bind: (call) => bindSplit(call, true),
  },
  {
    name: 'splitByString',
    description: 'The pieces of the second argument between occurrences of the first.',
    arity: [2, 3],
    bind: (call) => bindSplit(call, false),
  },
];

export const patternFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
