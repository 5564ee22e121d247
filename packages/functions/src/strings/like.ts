import { spend } from '@mt/bytes';
import { type Column, fixedColumn, isStringLike, sliceColumn, types, valueReader } from '@mt/columns';
import { invertMask } from '@mt/columns/internal';
import { type Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { defineFunction } from '../define/define.js';
import type { Implementation } from '../define/definition.js';
import type { ScalarFunction } from '../scalar-function.js';
import { nonZeroNumbers } from '../vectors/outcomes.js';
import { addressesOf } from '../vectors/strings.js';
import { findPositions, haystack, lowerAscii, lowerUnicode } from './search.js';

const ANY_RUN = -1;
const ANY_CHARACTER = -2;
const BACKSLASH = 92;
const WILDCARDS = new Map([
  [37, ANY_RUN],
  [95, ANY_CHARACTER],
]);

// At worst all of a pattern is tried at every byte, but only a long one makes that matter.
const TOKENS_PER_STEP = 16;

type Matcher = (column: Column, arena: Arena) => Uint8Array;

/** Bytes, and negative numbers for the wildcards. A backslash escapes only a wildcard or another backslash. */
function parsePattern(call: Call, pattern: Uint8Array): Int16Array {
  const tokens: number[] = [];
  for (let at = 0; at < pattern.length; at++) {
    if (pattern[at] !== BACKSLASH) tokens.push(WILDCARDS.get(pattern[at]) ?? pattern[at]);
    else if (at + 1 === pattern.length)
      throw call.error('CANNOT_PARSE_ESCAPE_SEQUENCE', 'the pattern ends in a backslash');
    else tokens.push(WILDCARDS.has(pattern[at + 1]) || pattern[at + 1] === BACKSLASH ? pattern[++at] : BACKSLASH);
  }
  return Int16Array.from(tokens);
}

function longestLiteral(tokens: Int16Array): Uint8Array {
  let longest = tokens.subarray(0, 0);
  for (let start = 0, end = 0; end <= tokens.length; end++) {
    if (tokens[end] >= 0) continue;
    if (end - start > longest.length) longest = tokens.subarray(start, end);
    start = end + 1;
  }
  return Uint8Array.from(longest);
}

/** One search through all the bytes rules out most rows, and for `%text%` is the whole answer. */
function compile(call: Call, pattern: Uint8Array, ignoresCase: boolean): Matcher {
  const isUnicode = pattern.some((byte) => byte >= 128);
  const tokens = parsePattern(call, ignoresCase ? (isUnicode ? lowerUnicode : lowerAscii)(pattern) : pattern);
  const literal = longestLiteral(tokens);
  const isOnlySearch = tokens.length === literal.length + 2 && tokens[0] === ANY_RUN && tokens.at(-1) === ANY_RUN;
  return (column, arena) => {
    const strings = haystack(column, ignoresCase, arena, isUnicode);
    const mask = nonZeroNumbers(findPositions(strings, literal, arena), arena);
    spend((strings.bytes.length * tokens.length) / TOKENS_PER_STEP);
    if (!isOnlySearch)
      kernels.keepLikeMatches(
        ...addressesOf(strings),
        strings.length,
        arena.address(tokens),
        tokens.length,
        mask.byteOffset,
      );
    return mask;
  };
}

function matchEachRow(call: Call, [column, patterns]: readonly Column[], ignoresCase: boolean): Uint8Array {
  const patternAt = valueReader(patterns, call.types[1]);
  return Uint8Array.from({ length: column.length }, (_, row) =>
    withArena(
      (scratch) =>
        compile(
          call,
          patternAt(row) as Uint8Array,
          ignoresCase,
        )(sliceColumn(column, row, row + 1, scratch), scratch)[0],
    ),
  );
}

function bindLike(call: Call, ignoresCase: boolean, negated: boolean): Implementation {
  if (call.types[0].kind === 'Enum')
    return { ...afterCasts(call, [types.String], (cast) => bindLike(cast, ignoresCase, negated)), canThrow: true };
  call.expectAll(isStringLike, 'a string');
  const pattern = call.args[1].constant as Uint8Array | undefined;
  const matcher = pattern && compile(call, pattern, ignoresCase);
  return {
    type: types.UInt8,
    canThrow: !matcher,
    run(columns, _, arena) {
      const mask = matcher ? matcher(columns[0], arena) : matchEachRow(call, columns, ignoresCase);
      return fixedColumn(negated ? invertMask(mask, arena) : mask);
    },
  };
}

export const likeFunctions: readonly ScalarFunction[] = [
  defineFunction({
    name: 'like',
    description: 'a LIKE b: % stands for any run of characters, and _ for one.',
    arity: 2,
    bind: (call) => bindLike(call, false, false),
  }),
  defineFunction({
    name: 'notLike',
    description: 'a NOT LIKE b.',
    arity: 2,
    bind: (call) => bindLike(call, false, true),
  }),
  defineFunction({
    name: 'ilike',
    description: 'LIKE, whatever the case of the letters.',
    arity: 2,
    bind: (call) => bindLike(call, true, false),
  }),
  defineFunction({
    name: 'notILike',
    description: 'a NOT ILIKE b.',
    arity: 2,
    bind: (call) => bindLike(call, true, true),
  }),
];
