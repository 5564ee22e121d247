// Matching, extracting, replacing and splitting.
import { concatBytes, decodeLatin1, encodeLatin1 } from '@mt/bytes';
import {
  arrayColumn,
  arrayType,
  type Column,
  fixedColumn,
  isStringLike,
  stringColumn,
  types,
  valueAt,
} from '@mt/columns';
import { type Arena, kernels } from '@mt/kernels';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { rowByRow, withFastPath } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { nonZeroNumbers } from '../vectors/outcomes.js';
import { addressesOf, fillStrings, stringsOf } from '../vectors/strings.js';
import { type Match, Regex, regexCompiler } from './regex.js';
import { findPositions } from './search.js';
import { expectString, textByText } from './text.js';

const STRINGS = arrayType(types.String);

function onStrings(definition: FunctionDefinition): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    call.expectAll(isStringLike, 'a string');
    return definition.bind(call);
  };
  return { ...definition, bind };
}

function bindMatch(call: Call): Implementation {
  const pattern = call.args[1].constant as Uint8Array | undefined;
  if (!pattern) {
    const compile = regexCompiler();
    return {
      ...rowByRow(call, types.UInt8, (bytes: Uint8Array, source: Uint8Array) => Number(compile(source).test(bytes))),
      canThrow: true,
    };
  }
  const regex = new Regex(pattern);
  return {
    type: types.UInt8,
    run([column], rowCount, arena) {
      const strings = stringsOf(column, arena);
      const { offsets, bytes } = strings;
      const mask = nonZeroNumbers(findPositions(strings, regex.literal, arena), arena);
      for (let row = 0; row < rowCount && !regex.isLiteral; row++) {
        if (mask[row]) mask[row] = Number(regex.test(bytes.subarray(offsets[row], offsets[row + 1])));
      }
      return fixedColumn(mask);
    },
  };
}

/** The first group of each match, or the whole match if the pattern has no group. */
function extractor(call: Call): (bytes: Uint8Array, limit?: number) => Uint8Array[] {
  const regex = new Regex(call.constant(1) as Uint8Array);
  return (bytes, limit) =>
    regex
      .matches(bytes, limit)
      .filter(([[start]]) => start < bytes.length)
      .map((match) => bytes.subarray(...(match[1] ?? match[0])));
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

/** In a replacement, `\0` to `\9` stand for groups, and `\\` for a backslash. */
function substitute(call: Call, template: string, bytes: Uint8Array, match: Match): Uint8Array {
  const text = template.replace(/\\([\d\\])/g, (_, code: string) => {
    if (code === '\\') return code;
    if (Number(code) >= match.length) throw call.error('BAD_ARGUMENTS', `the pattern has no group ${code}`);
    return decodeLatin1(bytes.subarray(...match[Number(code)]));
  });
  return encodeLatin1(text);
}

function bindReplaceRegex(call: Call, limit?: number): Implementation {
  const compile = regexCompiler();
  const replaced = rowByRow(call, types.String, (bytes: Uint8Array, pattern: Uint8Array, replacement: Uint8Array) => {
    if (pattern.length === 0) return bytes;
    const template = decodeLatin1(replacement);
    const pieces: Uint8Array[] = [];
    let copied = 0;
    for (const match of compile(pattern).matches(bytes, limit)) {
      pieces.push(bytes.subarray(copied, match[0][0]), substitute(call, template, bytes, match));
      copied = match[0][1];
    }
    return pieces.length === 0 ? bytes : concatBytes([...pieces, bytes.subarray(copied)]);
  });
  return { ...replaced, canThrow: true };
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
  return rowByRow(call, STRINGS, (_: Uint8Array, bytes: Uint8Array) =>
    decodeLatin1(bytes)
      .split(separator, most > 0 ? most : undefined)
      .map(encodeLatin1),
  );
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  onStrings({
    name: 'match',
    sqlAliases: ['REGEXP_MATCHES'],
    description: 'Whether a regular expression matches anywhere.',
    arity: 2,
    bind: bindMatch,
  }),
  onStrings({
    name: 'extract',
    description: 'The first match of a regular expression, or its first group.',
    arity: 2,
    bind(call) {
      const extract = extractor(call);
      return rowByRow(call, types.String, (bytes: Uint8Array) => extract(bytes, 1)[0] ?? bytes.subarray(0, 0));
    },
  }),
  onStrings({
    name: 'extractAll',
    description: 'Every match of a regular expression, or its first group.',
    arity: 2,
    bind(call) {
      const extract = extractor(call);
      return rowByRow(call, STRINGS, (bytes: Uint8Array) => extract(bytes));
    },
  }),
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
    bind: (call) =>
      textByText(call, (text: string, needle: string, replacement: string) =>
        needle ? text.replace(needle, () => replacement) : text,
      ),
  }),
  onStrings({
    name: 'replaceRegexpAll',
    sqlAliases: ['REGEXP_REPLACE'],
    description: 'Replaces every match of a regular expression.',
    arity: 3,
    bind: (call) => bindReplaceRegex(call),
  }),
  onStrings({
    name: 'replaceRegexpOne',
    description: 'Replaces the first match of a regular expression.',
    arity: 3,
    bind: (call) => bindReplaceRegex(call, 1),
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
