// Cutting text into tokens, and looking for tokens in it.

import { decodeLatin1 } from '@mt/bytes';
import type { Value } from '@mt/columns';
import { nullableType, types } from '@mt/columns';
import { scalars } from '@mt/kernels/internal';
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
import { scalar } from '../define/scalar.js';
import type { TextMode } from './text.js';
import { codePoints, STRINGS, TEXT_MODES } from './text.js';

const { UInt8 } = types;
const NEEDLES = arrayOf(TEXT);
const WORD = /[0-9A-Za-z\x80-\xff]+/g;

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

/** 1 for each byte that a set of characters has. */
function tableOf(set: RegExp): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(set.test(String.fromCharCode(byte))));
}

function splitter(name: string, description: string, set: RegExp): FunctionDefinition {
  let marked: Uint8Array | undefined;
  return scalar(name, description, [STRING, optional(constant(INTEGER))], STRINGS, (text, maxCount) => {
    marked ??= tableOf(set);
    return scalars.runsOfMarked(text, maxCount ?? 0, marked);
  });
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

export const tokenFunctions = (): FunctionDefinition[] => [
  ...TEXT_MODES.filter(({ isUtf8 }) => !isUtf8).map(lenientTokenTest),
  tokenSetTest('hasAnyToken', 'Whether any of some tokens occurs.', 'some'),
  tokenSetTest('hasAllToken', 'Whether all of some tokens occur.', 'every'),
  { ...splitter('alphaTokens', 'The runs of ASCII letters.', /[A-Za-z]/), aliases: ['splitByAlpha'] },
  splitter('splitByNonAlpha', 'The pieces between white space and punctuation.', /[^\t-\r -/:-@[-`{-~]/),
  splitter('splitByWhitespace', 'The pieces between white space.', /[^\t-\r ]/),
  formula('ngrams', 'Every run of some code points.', [TEXT, constant(INTEGER)], STRINGS, nGrams),
  formula(
    'tokens',
    'The words, or what the named tokenizer gives.',
    [TEXT, optional(constant(TEXT)), optional(constant(ANY))],
    STRINGS,
    tokensOf,
  ),
];
