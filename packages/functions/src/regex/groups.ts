// Functions of a regular expression's groups, and of several expressions at once.

import { decodeLatin1 } from '@mt/bytes';
import type { DataType } from '@mt/columns';
import {
  arrayColumn,
  arrayType,
  type Column,
  fixedColumn,
  isStringLike,
  type StringColumn,
  sequence,
  types,
} from '@mt/columns';
import { eitherMask } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { bindAs } from '../define/compose.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { arrayOf, bindFormula, checkParameters, constant, INTEGER, STRING, TEXT } from '../define/formula.js';
import type { Result } from '../define/results.js';
import { scalar } from '../define/scalar.js';
import { withFastPath } from '../define/templates.js';
import { replacementsOf } from '../strings/byte-tables.js';
import { keepsRest, STRINGS } from '../strings/text.js';
import { firstHit, indexesOfHits } from '../vectors/hits.js';
import { numbersAs } from '../vectors/numbers.js';
import { stringsOf } from '../vectors/strings.js';
import { betweenMatches, bindByPatterns, matchesIn, Pieces } from './matches.js';
import type { Matches, Regex } from './regex.js';
import { regexFor } from './regex.js';

const PATTERN = constant(TEXT);
const NESTED_STRINGS = arrayType(STRINGS);

/** Cuts out the groups of a block's matches, in any order. */
class Groups {
  readonly pieces: Pieces;
  readonly #address: number;
  readonly #matches: Matches;

  constructor(strings: StringColumn, matches: Matches, arena: Arena) {
    this.pieces = new Pieces(matches.offsets[strings.length] * (matches.stride / 2 - 1), arena);
    this.#address = strings.bytes.byteOffset;
    this.#matches = matches;
  }

  add(match: number, group: number): void {
    const { spans, stride } = this.#matches;
    this.pieces.add(this.#address, spans[match * stride + group * 2], spans[match * stride + group * 2 + 1]);
  }
}

type Arrangement = (strings: StringColumn, regex: Regex, arena: Arena) => Column;

/** Where a row's matches end, less an empty one at the very end of its text. */
function endOfMatches({ offsets, spans, stride }: Matches, strings: StringColumn, row: number): number {
  const end = offsets[row + 1];
  return end - Number(end > offsets[row] && spans[(end - 1) * stride] === strings.offsets[row + 1]);
}

const ofFirstMatch: Arrangement = (strings, regex, arena) => {
  const matches = regex.find(strings, arena, 1);
  const groups = new Groups(strings, matches, arena);
  for (let match = 0; match < matches.offsets[strings.length]; match++)
    for (let group = 1; group <= regex.groupCount; group++) groups.add(match, group);
  return arrayColumn(
    matches.offsets.map((count) => count * regex.groupCount),
    groups.pieces.column(),
  );
};

const byMatch: Arrangement = (strings, regex, arena) => {
  const { groupCount } = regex;
  const matches = regex.find(strings, arena);
  const groups = new Groups(strings, matches, arena);
  const ends = arena.zeros(Uint32Array, strings.length + 1);
  for (let row = 0; row < strings.length; row++) {
    for (let match = matches.offsets[row], end = endOfMatches(matches, strings, row); match < end; match++)
      for (let group = 1; group <= groupCount; group++) groups.add(match, group);
    ends[row + 1] = groups.pieces.count / groupCount;
  }
  return arrayColumn(
    ends,
    arrayColumn(sequence(ends[strings.length] + 1, arena, 0, groupCount), groups.pieces.column()),
  );
};

const byGroup: Arrangement = (strings, regex, arena) => {
  const { groupCount } = regex;
  const matches = regex.find(strings, arena);
  const groups = new Groups(strings, matches, arena);
  const ends = arena.zeros(Uint32Array, strings.length * groupCount + 1);
  for (let row = 0; row < strings.length; row++) {
    const end = endOfMatches(matches, strings, row);
    for (let group = 1; group <= groupCount; group++) {
      for (let match = matches.offsets[row]; match < end; match++) groups.add(match, group);
      ends[row * groupCount + group] = groups.pieces.count;
    }
  }
  return arrayColumn(sequence(strings.length + 1, arena, 0, groupCount), arrayColumn(ends, groups.pieces.column()));
};

function groupFunction(name: string, description: string, type: DataType, arrange: Arrangement): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    call.expectAll(isStringLike, 'a string');
    const regex = regexFor(decodeLatin1(call.constant(1) as Uint8Array));
    if (regex.groupCount === 0) throw call.error('BAD_ARGUMENTS', 'the pattern has no group');
    return { type, run: ([column], _, arena) => arrange(stringsOf(column, arena), regex, arena) };
  };
  return { name, description, arity: 2, bind };
}

function counter(suffix: string, flags: string): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    call.expectAll(isStringLike, 'a string');
    call.constant(1);
    return bindByPatterns(call, types.UInt64, (pattern) => (strings, arena) => {
      const { offsets, spans, stride } = regexFor(flags + pattern).find(strings, arena);
      const counts = arena.zeros(Uint32Array, strings.length);
      for (let row = 0; row < strings.length; row++)
        for (let at = offsets[row] * stride; at < offsets[row + 1] * stride; at += stride)
          counts[row] += Number(spans[at] < spans[at + 1]);
      return numbersAs(fixedColumn(counts), types.UInt32, types.UInt64, arena);
    });
  };
  return {
    name: `countMatches${suffix}`,
    description: `How often a regular expression matches${flags && ', in any case'}.`,
    arity: 2,
    bind,
  };
}

/** `summarize` gets the positions, from 1, of the patterns that match a row. `ofBlock` is for constant patterns. */
function ofPatterns(
  name: string,
  description: string,
  type: DataType,
  summarize: (positions: number[]) => Result,
  ofBlock: (masks: Uint8Array[], rowCount: number, arena: Arena) => Column,
): FunctionDefinition {
  const positionsIn = (patterns: readonly unknown[], matches: (index: number) => unknown): number[] =>
    patterns.flatMap((_, index) => (matches(index) ? [index + 1] : []));
  const bind = (call: Call): Implementation => {
    const general = bindFormula(call, [TEXT, arrayOf(TEXT)], type, (text, patterns) =>
      summarize(positionsIn(patterns, (index) => matchesIn(text, regexFor(patterns[index]), 1).length)),
    );
    const patterns = call.args[1].constant as Uint8Array[] | undefined;
    return withFastPath(general, ([column], rowCount, arena) => {
      const strings = stringsOf(column, arena);
      const masks = patterns?.map((pattern) => regexFor(decodeLatin1(pattern)).test(strings, arena));
      return masks && ofBlock(masks, rowCount, arena);
    });
  };
  return { name, description, arity: 2, bind };
}

function bindSplit(call: Call): Implementation {
  checkParameters(call, [PATTERN, STRING, constant(INTEGER)]);
  const pattern = decodeLatin1(call.constant(0) as Uint8Array);
  if (pattern === '') return bindAs(call, 'splitByString');
  const regex = regexFor(pattern);
  const maxCount = call.constantInteger(2, 0);
  const run: Run = ([, column], _, arena) => {
    const strings = stringsOf(column, arena);
    const maxPieces = maxCount > 0 ? maxCount : Infinity;
    // What follows the last match that is found is the last piece.
    const matches = regex.find(
      strings,
      arena,
      maxCount > 1 && keepsRest(call) ? Math.min(maxCount, 2 ** 31) - 1 : undefined,
    );
    if (maxCount === 1 && keepsRest(call)) matches.offsets.fill(0);
    return betweenMatches(strings, matches, maxPieces, arena);
  };
  return { type: STRINGS, run };
}

const metaEscapes = replacementsOf((byte) => (/[\0\\|()^$.[\]?*+{:-]/.test(byte) ? `\\${byte}` : byte));

export const regexGroups = (): FunctionDefinition[] => [
  groupFunction('extractGroups', 'The groups of the first match of a regular expression.', STRINGS, ofFirstMatch),
  {
    ...groupFunction('extractAllGroupsVertical', 'For each match, its groups.', NESTED_STRINGS, byMatch),
    aliases: ['extractAllGroups'],
  },
  groupFunction('extractAllGroupsHorizontal', 'For each group, its text in each match.', NESTED_STRINGS, byGroup),
  counter('', ''),
  counter('CaseInsensitive', '(?i)'),
  ofPatterns(
    'multiMatchAny',
    'Whether any of some regular expressions matches.',
    types.UInt8,
    (found) => found.length > 0,
    (masks, rowCount, arena) =>
      fixedColumn(masks.reduce((left, right) => eitherMask(left, right, arena), arena.zeros(Uint8Array, rowCount))),
  ),
  ofPatterns(
    'multiMatchAnyIndex',
    'The position of a regular expression that matches, or 0.',
    types.UInt64,
    (found) => found[0] ?? 0,
    (masks, rowCount, arena) => firstHit(masks, true, rowCount, arena),
  ),
  ofPatterns(
    'multiMatchAllIndices',
    'The positions of the regular expressions that match.',
    arrayType(types.UInt64),
    (found) => found,
    indexesOfHits,
  ),
  {
    name: 'splitByRegexp',
    description: 'The pieces of the second argument between matches of the first.',
    arity: [2, 3],
    bind: bindSplit,
  },
  scalar('regexpQuoteMeta', 'Escapes what has a meaning in a regular expression.', [STRING], types.String, (text) =>
    scalars.replaceBytes(text, metaEscapes()),
  ),
];
