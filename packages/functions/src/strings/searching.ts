// Rarer ways to look for one string in another.

import { decodeLatin1 } from '@mt/bytes';
import { minOf } from '@mt/bytes/internal';
import type { DataType, Value } from '@mt/columns';
import { arrayType, nullableType, types } from '@mt/columns';
import { isArray } from '../arrays/shape.js';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import {
  ANY,
  arrayOf,
  BadValue,
  bindFormula,
  constant,
  formula,
  INTEGER,
  optional,
  STRING,
  TEXT,
} from '../define/formula.js';
import type { Result } from '../define/results.js';
import type { TextMode } from './text.js';
import { codePoints, STRINGS, TEXT_MODES } from './text.js';

const { UInt8, UInt64 } = types;
const NEEDLES = arrayOf(TEXT);
const MAX_NEEDLES = 255;
const WORD = /[0-9A-Za-z\x80-\xff]+/g;

/** Where each needle first occurs, from 1, or else 0. */
function positionsOf(mode: TextMode, text: string, needles: readonly string[]): number[] {
  const folded = mode.fold(text);
  return needles.map((needle) => {
    const found = folded.indexOf(mode.fold(needle));
    return found < 0 ? 0 : mode.units(folded.slice(0, found)).length + 1;
  });
}

function multiSearches(mode: TextMode): FunctionDefinition[] {
  const search = (
    name: string,
    description: string,
    type: DataType,
    summarize: (positions: number[]) => Result,
  ): FunctionDefinition =>
    formula(`multiSearch${name}${mode.suffix}`, description + mode.remark, [TEXT, NEEDLES], type, (text, needles) => {
      if (needles.length > MAX_NEEDLES)
        throw new BadValue(`there may be ${MAX_NEEDLES} needles at most`, 'TOO_MANY_ARGUMENTS_FOR_FUNCTION');
      return summarize(positionsOf(mode, text, needles));
    });
  return [
    search('AllPositions', 'Where each of some needles first occurs', arrayType(UInt64), (positions) => positions),
    search(
      'FirstIndex',
      'Which is the first of some needles that occurs',
      UInt64,
      (positions) => positions.findIndex(Boolean) + 1,
    ),
    search('FirstPosition', 'Where any of some needles first occurs', UInt64, (positions) =>
      positions.some(Boolean) ? minOf(positions.filter(Boolean)) : 0,
    ),
    ...(mode.isUtf8
      ? [search('Any', 'Whether any of some needles occurs', UInt8, (positions) => positions.some(Boolean))]
      : []),
  ];
}

function subsequenceTest({ suffix, remark, fold, units }: TextMode): FunctionDefinition {
  const holds = (text: string, needle: string): boolean => {
    const sought = units(fold(needle));
    let found = 0;
    for (const unit of units(fold(text))) if (unit === sought[found]) found++;
    return found === sought.length;
  };
  return {
    ...formula(
      `hasSubsequence${suffix}`,
      `Whether a needle's characters occur in order${remark}`,
      [TEXT, TEXT],
      UInt8,
      holds,
    ),
    anyCase: true,
  };
}

function substringCounter({ suffix, remark, fold, units }: TextMode): FunctionDefinition {
  const count = (text: string, needle: string, start = 1): number => {
    const rest = start > 1 ? [...units(text)].slice(start - 1).join('') : text;
    return needle === '' ? 0 : fold(rest).split(fold(needle)).length - 1;
  };
  const description = `How often a needle occurs without overlaps, from a position${remark}`;
  return {
    ...formula(`countSubstrings${suffix}`, description, [TEXT, TEXT, optional(INTEGER)], UInt64, count),
    anyCase: suffix === '',
  };
}

function affixTests({ suffix, remark, fold }: TextMode): FunctionDefinition[] {
  return (['startsWith', 'endsWith'] as const).map((name) =>
    formula(
      name + suffix,
      `Whether a string ${name.slice(0, -4)} with another${remark}`,
      [TEXT, TEXT],
      UInt8,
      (text, affix) => fold(text)[name](fold(affix)),
    ),
  );
}

function lenientTokenTest({ suffix, remark, fold }: TextMode): FunctionDefinition {
  const test = (text: string, token: string): Result =>
    token.match(WORD)?.[0] === token
      ? (fold(text).match(WORD)?.includes(fold(token)) ?? false)
      : token === ''
        ? false
        : null;
  return formula(
    `hasToken${suffix}OrNull`,
    `hasToken, but NULL for a needle that is no token${remark}`,
    [TEXT, constant(TEXT)],
    nullableType(UInt8),
    test,
  );
}

function tokenSetTest(name: string, description: string, quantifier: 'some' | 'every'): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const given = call.types.map((type) => (isArray(type) ? NEEDLES : TEXT));
    return bindFormula(
      call,
      [given[0], constant<string | string[]>(given[1])],
      UInt8,
      (input: string | string[], needles) => {
        const present = new Set([input].flat().flatMap((text) => text.match(WORD) ?? []));
        const sought: string[] = typeof needles === 'string' ? (needles.match(WORD) ?? []) : needles;
        return sought.length > 0 && sought[quantifier]((token) => present.has(token));
      },
    );
  };
  return { name: `${name}s`, aliases: [name], description, arity: 2, bind };
}

function locate(needle: string, text: string, start = 1): number {
  return start > text.length + 1 ? 0 : text.indexOf(needle, start - 1) + 1;
}

function splitter(name: string, description: string, piece: RegExp): FunctionDefinition {
  return formula(name, description, [STRING, optional(constant(INTEGER))], STRINGS, (text, most = 0) =>
    (text.match(piece) ?? []).slice(0, most > 0 ? most : undefined),
  );
}

function nGrams(text: string, size: number): string[] {
  if (size < 1) throw new BadValue('the size must be positive');
  const points = codePoints(text);
  return points.slice(size - 1).map((_, start) => points.slice(start, start + size).join(''));
}

function tokensOf(text: string, tokenizer = 'splitByNonAlpha', option?: Value): string[] {
  if (tokenizer === 'splitByNonAlpha') return text.match(WORD) ?? [];
  if (tokenizer === 'ngrams') return nGrams(text, Number(option ?? 3));
  if (tokenizer === 'array') return text === '' ? [] : [text];
  if (tokenizer !== 'splitByString') throw new BadValue(`the tokenizer ${tokenizer} is not supported`);
  if (option !== undefined && !(Array.isArray(option) && option.every((item) => item instanceof Uint8Array)))
    throw new BadValue('the separators must be an array of strings');
  const separators = option ? (option as Uint8Array[]).map(decodeLatin1) : [' '];
  return separators
    .reduce((pieces, separator) => pieces.flatMap((piece) => piece.split(separator)), [text])
    .filter(Boolean);
}

export const rarerSearches = (): FunctionDefinition[] => [
  ...TEXT_MODES.flatMap(multiSearches),
  ...TEXT_MODES.map(subsequenceTest),
  ...TEXT_MODES.filter(({ suffix }) => suffix !== 'UTF8').map(substringCounter),
  ...TEXT_MODES.slice(1).flatMap(affixTests),
  ...TEXT_MODES.filter(({ isUtf8 }) => !isUtf8).map(lenientTokenTest),
  tokenSetTest('hasAnyToken', 'Whether any of some tokens occurs.', 'some'),
  tokenSetTest('hasAllToken', 'Whether all of some tokens occur.', 'every'),
  {
    ...formula('locate', 'position, with the needle first.', [TEXT, TEXT, optional(INTEGER)], UInt64, locate),
    anyCase: true,
  },
  { ...splitter('alphaTokens', 'The runs of ASCII letters.', /[A-Za-z]+/g), aliases: ['splitByAlpha'] },
  splitter('splitByNonAlpha', 'The pieces between white space and punctuation.', /[^\t-\r -/:-@[-`{-~]+/g),
  splitter('splitByWhitespace', 'The pieces between white space.', /[^\t-\r ]+/g),
  formula('ngrams', 'Every run of some code points.', [TEXT, constant(INTEGER)], STRINGS, nGrams),
  formula(
    'tokens',
    'The words, or what the named tokenizer gives.',
    [TEXT, optional(constant(TEXT)), optional(constant(ANY))],
    STRINGS,
    tokensOf,
  ),
];
