// Cutting text into tokens, and looking for tokens in it.

import { decodeLatin1, encodeLatin1 } from '@mt/bytes';
import type { Value } from '@mt/columns';
import { fixedColumn, nullableType, types } from '@mt/columns';
import { bothMasks, eitherMask } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { scalars } from '@mt/kernels/internal';
import { isArray } from '../arrays/shape.js';
import type { Call } from '../define/call.js';
import { argumentTerms, asImplementation, callTerm } from '../define/compose.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import {
  ANY,
  arrayOf,
  BadValue,
  bindFormula,
  checkParameters,
  constant,
  INTEGER,
  optional,
  type Parameter,
  STRING,
  TEXT,
} from '../define/formula.js';
import { bindScalar, scalar } from '../define/scalar.js';
import { constantResult } from '../define/templates.js';
import { stringsOf } from '../vectors/strings.js';
import { marksOf } from './byte-tables.js';
import { findToken, isToken } from './search.js';
import type { TextMode } from './text.js';
import { STRINGS, TEXT_MODES } from './text.js';

const { UInt8 } = types;
const NEEDLES = arrayOf(TEXT);
const WORD = /[0-9A-Za-z\x80-\xff]+/g;
const DEFAULT_GRAM_SIZE = 3;

const wordBytes = marksOf(/[0-9A-Za-z\x80-\xff]/);

function lenientTokenTest({ suffix, remark }: TextMode): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    checkParameters(call, [TEXT, constant(TEXT)]);
    const token = call.constant(1) as Uint8Array;
    if (token.length > 0 && !isToken(token))
      return { ...constantResult(nullableType(UInt8), null), constant: undefined };
    return asImplementation(callTerm(call, 'toNullable', callTerm(call, `hasToken${suffix}`, ...argumentTerms(call))));
  };
  return {
    name: `hasToken${suffix}OrNull`,
    description: `hasToken, but NULL for a needle that is no token${remark}`,
    arity: 2,
    bind,
  };
}

/** Marks the arrays in which any item is marked. */
function anyItem(offsets: Uint32Array, marks: Uint8Array, arena: Arena): Uint8Array {
  const mask = arena.zeros(Uint8Array, offsets.length - 1);
  for (let row = 0; row < mask.length; row++)
    for (let item = offsets[row]; item < offsets[row + 1]; item++) mask[row] |= marks[item];
  return mask;
}

function tokenSetTest(name: string, description: string, join: typeof bothMasks): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const [text, needles] = call.types.map((type): Parameter<unknown> => (isArray(type) ? NEEDLES : TEXT));
    checkParameters(call, [text, constant(needles)]);
    const given = call.constant(1) as Uint8Array | Uint8Array[];
    const tokens = Array.isArray(given) ? given : (decodeLatin1(given).match(WORD) ?? []).map(encodeLatin1);
    const run: Run = ([column], rowCount, arena) => {
      const texts = column.kind === 'array' ? column.items : column;
      if (tokens.length === 0 || texts.length === 0) return fixedColumn(arena.zeros(Uint8Array, rowCount));
      const strings = stringsOf(texts, arena);
      const found = tokens.map((token) => findToken(strings, token, arena));
      const masks = found.map((marks) => (column.kind === 'array' ? anyItem(column.offsets, marks, arena) : marks));
      return fixedColumn(masks.reduce((left, right) => join(left, right, arena)));
    };
    return { type: UInt8, run };
  };
  return { name: `${name}s`, aliases: [name], description, arity: 2, bind };
}

function splitter(name: string, description: string, set: RegExp): FunctionDefinition {
  const marked = marksOf(set);
  return scalar(name, description, [STRING, optional(constant(INTEGER))], STRINGS, (text, maxCount) =>
    scalars.runsOfMarked(text, maxCount ?? 0, marked()),
  );
}

function bindNGrams(call: Call, size: number): Implementation {
  if (size < 1) throw call.error('BAD_ARGUMENTS', 'the size must be positive');
  return bindScalar(call, [TEXT, ANY], STRINGS, (text) => scalars.nGrams(text, size));
}

function bindTokens(call: Call): Implementation {
  const tokenizer = call.args.length > 1 ? call.constantText(1) : 'splitByNonAlpha';
  if (tokenizer === 'ngrams') return bindNGrams(call, call.constantInteger(2, DEFAULT_GRAM_SIZE));
  if (tokenizer === 'splitByNonAlpha')
    return bindScalar(call, [TEXT, ANY], STRINGS, (text) => scalars.runsOfMarked(text, 0, wordBytes()));
  return bindFormula(call, [TEXT, TEXT, optional(constant(ANY))], STRINGS, tokensOf);
}

function tokensOf(text: string, tokenizer: string, option?: Value): string[] {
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
  tokenSetTest('hasAnyToken', 'Whether any of some tokens occurs.', eitherMask),
  tokenSetTest('hasAllToken', 'Whether all of some tokens occur.', bothMasks),
  { ...splitter('alphaTokens', 'The runs of ASCII letters.', /[A-Za-z]/), aliases: ['splitByAlpha'] },
  splitter('splitByNonAlpha', 'The pieces between white space and punctuation.', /[^\t-\r -/:-@[-`{-}]/),
  splitter('splitByWhitespace', 'The pieces between white space.', /[^\t-\r ]/),
  {
    name: 'ngrams',
    description: 'Every run of some code points.',
    arity: 2,
    bind: (call) => bindNGrams(call, call.constantInteger(1)),
  },
  { name: 'tokens', description: 'The words, or what the named tokenizer gives.', arity: [1, 3], bind: bindTokens },
];
