// How alike two strings are.

import { encodeLatin1 } from '@mt/bytes';
import type { DataType } from '@mt/columns';
import { types } from '@mt/columns';
import { DISTANCE_SCRATCH_BYTES, MAX_DISTANCE_UNITS, type ScalarCall, scalars } from '@mt/kernels/internal';
import type { FunctionDefinition, Input } from '../define/definition.js';
import { BadValue, BYTES, formula, TEXT } from '../define/formula.js';
import { scalar } from '../define/scalar.js';
import { BYTES_AND_UTF8, codePoints } from './text.js';

const { UInt64, Float64 } = types;

const SCRATCH = { scratchBytes: DISTANCE_SCRATCH_BYTES };

function ofPair(
  name: string,
  description: string,
  type: DataType,
  kernel: (left: Input, right: Input) => ScalarCall,
): FunctionDefinition {
  const failure = (): BadValue =>
    new BadValue(`a string may have ${MAX_DISTANCE_UNITS} characters at most`, 'TOO_LARGE_STRING_SIZE');
  return scalar(name, description, [TEXT, TEXT], type, kernel, { failure, isCostly: true });
}

function jaccard(left: Iterable<string>, right: Iterable<string>): number {
  const first = new Set(left);
  const second = new Set(right);
  const shared = [...first].filter((unit) => second.has(unit)).length;
  return shared === 0 ? 0 : shared / (first.size + second.size - shared);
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

/** The digit of each letter from A to Z. Vowels, H and W, which only part two equal digits, are 0. */
const SOUNDS = '01230120022455012623010202';

export const stringDistances = (): FunctionDefinition[] => [
  ...BYTES_AND_UTF8.map(({ suffix, remark, isUtf8 }) => ({
    ...ofPair(`editDistance${suffix}`, `The fewest edits between two strings${remark}`, UInt64, (left, right) =>
      scalars.editDistance(left, right, isUtf8, false, SCRATCH),
    ),
    aliases: [`levenshteinDistance${suffix}`],
  })),
  ofPair('damerauLevenshteinDistance', 'editDistance, where a swap of neighbours is one edit.', UInt64, (left, right) =>
    scalars.editDistance(left, right, false, true, SCRATCH),
  ),
  scalar(
    'stringJaccardIndex',
    'The share of characters that are in both strings.',
    [TEXT, TEXT],
    Float64,
    scalars.jaccardIndex,
  ),
  formula(
    'stringJaccardIndexUTF8',
    'The share of characters that are in both strings, by code points.',
    [TEXT, TEXT],
    Float64,
    (left, right) => jaccard(codePoints(left), codePoints(right)),
  ),
  {
    ...scalar(
      'byteHammingDistance',
      'The places at which two strings differ.',
      [TEXT, TEXT],
      UInt64,
      scalars.hammingDistance,
    ),
    aliases: ['mismatches'],
  },
  ofPair('jaroSimilarity', "Jaro's similarity of two strings.", Float64, (left, right) =>
    scalars.jaroSimilarity(left, right, false, SCRATCH),
  ),
  ofPair('jaroWinklerSimilarity', 'jaroSimilarity, with a bonus for a shared start.', Float64, (left, right) =>
    scalars.jaroSimilarity(left, right, true, SCRATCH),
  ),
  scalar('stringBytesUniq', 'The number of different bytes.', [BYTES], types.UInt16, scalars.countDistinctBytes),
  formula('stringBytesEntropy', 'The entropy of the bytes, in bits.', [BYTES], Float64, entropy),
  {
    ...scalar('soundex', 'The Soundex code of a name.', [TEXT], types.String, (text) =>
      scalars.soundex(text, encodeLatin1(SOUNDS)),
    ),
    anyCase: true,
  },
];
