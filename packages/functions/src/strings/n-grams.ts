// Comparing texts by their n-grams, and cutting them into those of a classifier.
import { claimMemory, decodeLatin1, encodeUtf8 } from '@mt/bytes';
import { types } from '@mt/columns';
import { scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { bindFormula, constant, INTEGER, STRING } from '../define/formula.js';
import { bindLastStep } from '../define/scalar.js';
import { STRINGS, TEXT_MODES, type TextMode } from './text.js';

const COUNTER_COUNT = 2 ** 16;
const MAX_N_GRAM_SIZE = 1024;
const UNITS: Readonly<Record<string, RegExp>> = {
  byte: /./gs,
  codepoint: /[\xc0-\xdf].?|[\xe0-\xef].{0,2}|[\xf0-\xf7].{0,3}|./gs,
  token: /[^\t-\r ]+/g,
};

function likeness({ suffix, isUtf8 }: TextMode, isSearch: boolean): FunctionDefinition {
  const ignoresCase = suffix.startsWith('CaseInsensitive');
  const runs = `runs of ${isUtf8 ? 'three code points' : 'four bytes'}`;
  const share = isSearch
    ? `The share of a needle's ${runs} that a text has`
    : `The share of ${runs} that only one of two texts has`;
  return {
    name: `ngram${isSearch ? 'Search' : 'Distance'}${suffix}`,
    description: `${share}${ignoresCase ? ', in any case' : ''}.`,
    arity: 2,
    bind: (call) =>
      bindLastStep(call, [STRING, STRING], types.Float32, ([text, needle], _, arena) =>
        scalars.nGramLikeness(text, needle, isUtf8, ignoresCase, isSearch, arena.zeros(Uint32Array, COUNTER_COUNT)),
      ),
  };
}

/** A token is given as it is, and a byte or a code point by its number. */
function boundaryAt(call: Call, index: number, mode: string): string {
  const text = index < call.args.length ? call.constantText(index) : '';
  if (text === '' || mode === 'token') return decodeLatin1(encodeUtf8(text));
  const number = /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : Infinity;
  if (number > (mode === 'byte' ? 0xff : 0x10ffff))
    throw call.error('BAD_ARGUMENTS', `'${text}' is not the number of a ${mode}`);
  return mode === 'byte' ? String.fromCharCode(number) : decodeLatin1(encodeUtf8(String.fromCodePoint(number)));
}

function bindClassifierNGrams(call: Call): Implementation {
  const size = call.constantInteger(1);
  const mode = call.constantText(2);
  if (size < 1 || size > MAX_N_GRAM_SIZE)
    throw call.error('BAD_ARGUMENTS', `the size must be from 1 to ${MAX_N_GRAM_SIZE}`);
  if (!Object.hasOwn(UNITS, mode)) throw call.error('BAD_ARGUMENTS', "the mode must be 'byte', 'codepoint' or 'token'");
  const [before, after] = [3, 4].map((index) =>
    Array(size - 1)
      .fill(boundaryAt(call, index, mode))
      .filter(Boolean),
  );
  return bindFormula(call, [STRING, INTEGER, constant(STRING)], STRINGS, (text) => {
    claimMemory(text.length * size);
    const units = [...before, ...(text.match(UNITS[mode]) ?? []), ...after];
    return units.slice(size - 1).map((_, start) => units.slice(start, start + size).join(mode === 'token' ? ' ' : ''));
  });
}

export const nGramFunctions = (): FunctionDefinition[] => [
  ...TEXT_MODES.flatMap((mode) => [likeness(mode, false), likeness(mode, true)]),
  {
    name: 'naiveBayesNgrams',
    description: 'Every run of some bytes, code points or words, with padding at the ends.',
    arity: [3, 5],
    bind: bindClassifierNGrams,
  },
];
