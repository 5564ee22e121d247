// How alike two strings are.

import { spend } from '@mt/bytes';
import { types } from '@mt/columns';
import type { FunctionDefinition } from '../define/definition.js';
import { BadValue, BYTES, formula, TEXT } from '../define/formula.js';
import { BYTES_AND_UTF8 } from './text.js';

const { UInt64, Float64 } = types;
const MAX_UNITS = 2 ** 16;
const CELL_STEPS = 4;
const WINKLER = { threshold: 0.7, maxPrefix: 4, scale: 0.1 };

function checkSizes(...lists: ArrayLike<unknown>[]): void {
  if (lists.some(({ length }) => length > MAX_UNITS))
    throw new BadValue(`a string may have ${MAX_UNITS} characters at most`, 'TOO_LARGE_STRING_SIZE');
}

/** With `swaps`, exchanging two neighbours is one edit. */
function editDistance(left: ArrayLike<string>, right: ArrayLike<string>, swaps = false): number {
  checkSizes(left, right);
  let [older, previous, current] = [0, 1, 2].map(() =>
    Uint32Array.from({ length: right.length + 1 }, (_, index) => index),
  );
  for (let row = 1; row <= left.length; row++) {
    [older, previous, current] = [previous, current, older];
    spend(right.length * CELL_STEPS);
    current[0] = row;
    for (let place = 1; place <= right.length; place++) {
      const replaced = previous[place - 1] + Number(left[row - 1] !== right[place - 1]);
      current[place] = Math.min(replaced, previous[place] + 1, current[place - 1] + 1);
      if (swaps && row > 1 && place > 1 && left[row - 1] === right[place - 2] && left[row - 2] === right[place - 1])
        current[place] = Math.min(current[place], older[place - 2] + 1);
    }
  }
  return current[right.length];
}

function jaro(left: string, right: string): number {
  checkSizes(left, right);
  if (left === '' || right === '') return left.length + right.length;
  const reach = Math.max(Math.floor(Math.max(left.length, right.length) / 2) - 1, 0);
  const isTaken = new Uint8Array(right.length);
  const matched = [...left].filter((unit, index) => {
    spend(reach * CELL_STEPS);
    for (let place = Math.max(index - reach, 0); place <= Math.min(index + reach, right.length - 1); place++) {
      if (isTaken[place] || right[place] !== unit) continue;
      isTaken[place] = 1;
      return true;
    }
    return false;
  });
  const count = matched.length;
  const swapped =
    [...right].filter((_, place) => isTaken[place]).filter((unit, index) => unit !== matched[index]).length / 2;
  return count === 0 ? 0 : (1 / 3) * (count / left.length + count / right.length + (count - swapped) / count);
}

function jaroWinkler(left: string, right: string): number {
  const similarity = jaro(left, right);
  let prefix = 0;
  while (prefix < Math.min(WINKLER.maxPrefix, left.length) && left[prefix] === right[prefix]) prefix++;
  return similarity > WINKLER.threshold ? similarity + prefix * WINKLER.scale * (1 - similarity) : similarity;
}

function jaccard(left: Iterable<string>, right: Iterable<string>): number {
  const first = new Set(left);
  const second = new Set(right);
  const shared = [...first].filter((unit) => second.has(unit)).length;
  return shared === 0 ? 0 : shared / (first.size + second.size - shared);
}

function hamming(left: string, right: string): number {
  const [shorter, longer] = left.length < right.length ? [left, right] : [right, left];
  return longer.length - [...shorter].filter((unit, index) => unit === longer[index]).length;
}

function byteCounts(bytes: Uint8Array): number[] {
  const counts = new Array<number>(256).fill(0);
  for (const byte of bytes) counts[byte]++;
  return counts.filter(Boolean);
}

function entropy(bytes: Uint8Array): number {
  return byteCounts(bytes).reduce(
    (total, count) => total - (count / bytes.length) * Math.log2(count / bytes.length),
    0,
  );
}

/** The digit of each letter from A to Z. Vowels, which part two equal digits, are 0; H and W, which do not, are -. */
const SOUNDS = '0123012-02245501262301-202';

function soundex(text: string): string {
  const letters = text.replace(/[^A-Za-z]/g, '').toUpperCase();
  if (letters === '') return '0000';
  const sounds = [...letters].map((letter) => SOUNDS[letter.charCodeAt(0) - 65]).join('');
  const digits = (sounds[0] + sounds.slice(1).replaceAll('-', ''))
    .replace(/(.)\1+/g, '$1')
    .slice(1)
    .replaceAll('0', '');
  return `${letters[0]}${digits}000`.slice(0, 4);
}

export const stringDistances = (): FunctionDefinition[] => [
  ...BYTES_AND_UTF8.flatMap(({ suffix, remark, units }) => [
    {
      ...formula(
        `editDistance${suffix}`,
        `The fewest edits between two strings${remark}`,
        [TEXT, TEXT],
        UInt64,
        (left, right) => editDistance(units(left), units(right)),
      ),
      aliases: [`levenshteinDistance${suffix}`],
    },
    formula(
      `stringJaccardIndex${suffix}`,
      `The share of characters that are in both strings${remark}`,
      [TEXT, TEXT],
      Float64,
      (left, right) => jaccard(units(left), units(right)),
    ),
  ]),
  formula(
    'damerauLevenshteinDistance',
    'editDistance, where a swap of neighbours is one edit.',
    [TEXT, TEXT],
    UInt64,
    (left, right) => editDistance(left, right, true),
  ),
  {
    ...formula('byteHammingDistance', 'The places at which two strings differ.', [TEXT, TEXT], UInt64, hamming),
    aliases: ['mismatches'],
  },
  formula('jaroSimilarity', "Jaro's similarity of two strings.", [TEXT, TEXT], Float64, jaro),
  formula(
    'jaroWinklerSimilarity',
    'jaroSimilarity, with a bonus for a shared start.',
    [TEXT, TEXT],
    Float64,
    jaroWinkler,
  ),
  formula(
    'stringBytesUniq',
    'The number of different bytes.',
    [BYTES],
    types.UInt16,
    (bytes) => byteCounts(bytes).length,
  ),
  formula('stringBytesEntropy', 'The entropy of the bytes, in bits.', [BYTES], Float64, entropy),
  { ...formula('soundex', 'The Soundex code of a name.', [TEXT], types.String, soundex), anyCase: true },
];
