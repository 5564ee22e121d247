// Replacing and splitting at plain strings.

import { decodeLatin1 } from '@mt/bytes';
import { arrayColumn, type Column, isStringLike, stringColumn, valueAt } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { withFastPath } from '../define/templates.js';
import { betweenMatches, replaceMatches } from '../regex/matches.js';
import { regexForLiteral } from '../regex/regex.js';
import type { ScalarFunction } from '../scalar-function.js';
import { addressesOf, fillStrings, stringsOf } from '../vectors/strings.js';
import { expectString, STRINGS, textByText } from './text.js';

function onStrings(definition: FunctionDefinition): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    call.expectAll(isStringLike, 'a string');
    return definition.bind(call);
  };
  return { ...definition, bind };
}

function bindReplaceAll(call: Call): Implementation {
  const general = textByText(call, (text: string, needle: string, replacement: string) =>
    needle ? text.replaceAll(needle, () => replacement) : text,
  );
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

function bindReplaceOne(call: Call): Implementation {
  const general = textByText(call, (text: string, needle: string, replacement: string) =>
    needle ? text.replace(needle, () => replacement) : text,
  );
  const regex = regexForLiteral(call.args[1].constant);
  const replacement = call.args[2].constant as Uint8Array | undefined;
  return withFastPath(general, ([column], _, arena) => {
    const strings = stringsOf(column, arena);
    return regex && replacement && replaceMatches(strings, regex.find(strings, arena, 1), [replacement], arena);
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
  const regex = most <= 0 && regexForLiteral(call.args[0].constant);
  if (!regex)
    return textByText(call, (_: string, text: string) => text.split(separator, most > 0 ? most : undefined), STRINGS);
  return {
    type: STRINGS,
    run([, column], _, arena) {
      const strings = stringsOf(column, arena);
      return betweenMatches(strings, regex.find(strings, arena), arena);
    },
  };
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  onStrings({
    name: 'replaceAll',
    sqlAliases: ['replace'],
    description: 'Replaces every occurrence of a string.',
    arity: 3,
    bind: bindReplaceAll,
  }),
  onStrings({
    name: 'replaceOne',
    description: 'Replaces the first occurrence of a string.',
    arity: 3,
    bind: bindReplaceOne,
  }),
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
