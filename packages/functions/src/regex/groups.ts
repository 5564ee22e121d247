// Functions of a regular expression's groups, and of several expressions at once.

import { decodeLatin1 } from '@mt/bytes';
import type { DataType } from '@mt/columns';
import { arrayType, fixedColumn, isStringLike, types } from '@mt/columns';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { arrayOf, bindFormula, constant, formula, INTEGER, optional, STRING, TEXT } from '../define/formula.js';
import type { Result } from '../define/results.js';
import { computeRows } from '../define/results.js';
import { withFastPath } from '../define/templates.js';
import { STRINGS } from '../strings/text.js';
import { numbersAs } from '../vectors/numbers.js';
import { stringsOf } from '../vectors/strings.js';
import { bindByPatterns, matchesIn } from './matches.js';
import { regexFor } from './regex.js';

const PATTERN = constant(TEXT);
const NESTED_STRINGS = arrayType(STRINGS);

function groupFunction(
  name: string,
  description: string,
  type: DataType,
  arrange: (matches: string[][], groupCount: number) => Result,
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    call.expectAll(isStringLike, 'a string');
    const regex = regexFor(decodeLatin1(call.constant(1) as Uint8Array));
    if (regex.groupCount === 0) throw call.error('BAD_ARGUMENTS', 'the pattern has no group');
    return bindFormula(call, [TEXT, PATTERN], type, (text) => {
      const matches = matchesIn(text, regex, type === STRINGS ? 1 : undefined);
      return arrange(
        matches.filter(({ start }) => type === STRINGS || start < text.length).map(({ groups }) => groups.slice(1)),
        regex.groupCount,
      );
    });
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

/** `summarize` gets the positions, from 1, of the patterns that match. */
function ofPatterns(
  name: string,
  description: string,
  type: DataType,
  summarize: (positions: number[]) => Result,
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
      return (
        masks && computeRows(type, [], [(row) => positionsIn(masks, (index) => masks[index][row])], rowCount, summarize)
      );
    });
  };
  return { name, description, arity: 2, bind };
}

function splitByRegex(pattern: string, text: string, most = 0): string[] {
  if (pattern === '') return text.split('', most > 0 ? most : undefined);
  const pieces: string[] = [];
  let copied = 0;
  for (const { start, groups } of matchesIn(text, regexFor(pattern))) {
    if (groups[0] === '') break;
    pieces.push(text.slice(copied, start));
    copied = start + groups[0].length;
  }
  return [...pieces, text.slice(copied)].slice(0, most > 0 ? most : undefined);
}

export const regexGroups = (): FunctionDefinition[] => [
  groupFunction(
    'extractGroups',
    'The groups of the first match of a regular expression.',
    STRINGS,
    ([first = []]) => first,
  ),
  {
    ...groupFunction('extractAllGroupsVertical', 'For each match, its groups.', NESTED_STRINGS, (matches) => matches),
    aliases: ['extractAllGroups'],
  },
  groupFunction(
    'extractAllGroupsHorizontal',
    'For each group, its text in each match.',
    NESTED_STRINGS,
    (matches, groupCount) => Array.from({ length: groupCount }, (_, group) => matches.map((groups) => groups[group])),
  ),
  counter('', ''),
  counter('CaseInsensitive', '(?i)'),
  ofPatterns(
    'multiMatchAny',
    'Whether any of some regular expressions matches.',
    types.UInt8,
    (found) => found.length > 0,
  ),
  ofPatterns(
    'multiMatchAnyIndex',
    'The position of a regular expression that matches, or 0.',
    types.UInt64,
    (found) => found[0] ?? 0,
  ),
  ofPatterns(
    'multiMatchAllIndices',
    'The positions of the regular expressions that match.',
    arrayType(types.UInt64),
    (found) => found,
  ),
  formula(
    'splitByRegexp',
    'The pieces of the second argument between matches of the first.',
    [PATTERN, STRING, optional(constant(INTEGER))],
    STRINGS,
    splitByRegex,
  ),
  formula('regexpQuoteMeta', 'Escapes what has a meaning in a regular expression.', [STRING], types.String, (text) =>
    text.replace(/[\0\\|()^$.[\]?*+{:-]/g, '\\$&'),
  ),
];
