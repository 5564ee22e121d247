// Cutting text into tokens, and looking for tokens in it.

import { nullableType, types } from '@mt/columns';
import { scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { argumentTerms, asImplementation, callTerm } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { ANY, checkParameters, constant, INTEGER, optional, STRING, TEXT } from '../define/formula.js';
import { bindScalar } from '../define/scalar.js';
import { constantResult } from '../define/templates.js';
import { marksOf } from './byte-tables.js';
import { isToken } from './search.js';
import type { TextMode } from './text.js';
import { keepsRest, STRINGS, TEXT_MODES } from './text.js';
import { tokenSearchFunctions } from './token-search.js';

const { UInt8 } = types;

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

function splitter(name: string, description: string, set: RegExp): FunctionDefinition {
  const marked = marksOf(set);
  const bind = (call: Call): Implementation =>
    bindScalar(call, [STRING, optional(constant(INTEGER))], STRINGS, (text, maxCount) =>
      scalars.runsOfMarked(text, maxCount ?? 0, marked(), keepsRest(call)),
    );
  return { name, description, arity: [1, 2], bind };
}

function bindNGrams(call: Call, size: number): Implementation {
  if (size < 1) throw call.error('BAD_ARGUMENTS', 'the size must be positive');
  return bindScalar(call, [TEXT, ANY], STRINGS, (text) => scalars.nGrams(text, size));
}

export const tokenFunctions = (): FunctionDefinition[] => [
  ...TEXT_MODES.filter(({ isUtf8 }) => !isUtf8).map(lenientTokenTest),
  ...tokenSearchFunctions(),
  { ...splitter('alphaTokens', 'The runs of ASCII letters.', /[A-Za-z]/), aliases: ['splitByAlpha'] },
  splitter('splitByNonAlpha', 'The pieces between white space and punctuation.', /[^\t-\r -/:-@[-`{-}]/),
  splitter('splitByWhitespace', 'The pieces between white space.', /[^\t-\r ]/),
  {
    name: 'ngrams',
    description: 'Every run of some code points.',
    arity: 2,
    bind: (call) => bindNGrams(call, call.constantInteger(1)),
  },
];
