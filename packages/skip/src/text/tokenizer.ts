// How text is cut into tokens. Defined by ClickHouse in src/Interpreters/ITokenizer.cpp.
import {
  ByteWriter,
  decodeKeepingBytes,
  decodeLatin1,
  encodeKeepingBytes,
  encodeLatin1,
  MergeTreeError,
  spend,
} from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  columnFromValues,
  columnValues,
  flatten,
  maskToRows,
  type NullableColumn,
  quoteText,
  type StringColumn,
  takeNumbers,
  takeRows,
  types,
  unescapeText,
} from '@mt/columns';
import { runScalar } from '@mt/columns/internal';
import { type Arena, withArena } from '@mt/kernels';
import { scalars } from '@mt/kernels/internal';

/** `description` is its canonical text, as in `ngrams(3)`. Tokenizers with the same one are the same. */
export type Tokenizer = { readonly description: string } & (
  | { readonly name: 'splitByNonAlpha' | 'array' | 'asciiCJK' }
  | { readonly name: 'splitByString'; readonly separators: readonly Uint8Array[] }
  | { readonly name: 'ngrams'; readonly size: number }
  | {
      readonly name: 'sparseGrams';
      readonly minLength: number;
      readonly maxLength: number;
      readonly cutoffLength: number;
    }
);

/** The tokens of each row. */
export type TokenColumn = ArrayColumn & { readonly items: StringColumn };

const ALIASES = new Map([
  ['tokenbf_v1', 'splitByNonAlpha'],
  ['ngrambf_v1', 'ngrams'],
  ['sparse_grams', 'sparseGrams'],
  ['unicodeWord', 'asciiCJK'],
]);
const MAX_ARGUMENTS = new Map([
  ['splitByNonAlpha', 0],
  ['splitByString', 1],
  ['asciiCJK', 0],
  ['ngrams', 1],
  ['sparseGrams', 3],
  ['array', 0],
]);
const MIN_GRAM_LENGTH = 3;
const MAX_GRAM_LENGTH = 100;
const QUOTED = /'(?:[^'\\]|\\.|'')*'/gs;

const refusal = (name: string, why: string): Error =>
  new MergeTreeError('BAD_ARGUMENTS', `The tokenizer ${name} ${why}`);

function wholeNumber(name: string, given: unknown, least: number, most = Number.MAX_SAFE_INTEGER): number {
  const value = typeof given === 'bigint' ? Number(given) : given;
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  const range = most < Number.MAX_SAFE_INTEGER ? `from ${least} to ${most}` : `of at least ${least}`;
  throw refusal(name, `needs a length ${range}, not ${given}`);
}

function splitByString(separators: unknown): Tokenizer {
  const name = 'splitByString';
  const isSeparator = (each: unknown): boolean => each instanceof Uint8Array && each.length > 0;
  if (!Array.isArray(separators) || separators.length === 0 || !separators.every(isSeparator))
    throw refusal(name, 'needs an array of one or more strings, none of them empty');
  const listed = separators.map((each) => quoteText(decodeKeepingBytes(each)));
  return { name, separators, description: `${name}([${listed.join(', ')}])` };
}

function sparseGrams([min = MIN_GRAM_LENGTH, max = MAX_GRAM_LENGTH, cutoff = min]: readonly unknown[]): Tokenizer {
  const name = 'sparseGrams';
  const minLength = wholeNumber(name, min, MIN_GRAM_LENGTH, MAX_GRAM_LENGTH);
  const maxLength = wholeNumber(name, max, minLength, MAX_GRAM_LENGTH);
  const cutoffLength = wholeNumber(name, cutoff, minLength, maxLength);
  return {
    name,
    minLength,
    maxLength,
    cutoffLength,
    description: `${name}(${minLength}, ${maxLength}, ${cutoffLength})`,
  };
}

/** The arguments are numbers, or for `splitByString` an array of bytes. */
export function createTokenizer(givenName: string, args: readonly unknown[] = []): Tokenizer {
  const name = ALIASES.get(givenName) ?? givenName;
  const maxCount = MAX_ARGUMENTS.get(name);
  if (maxCount === undefined)
    throw refusal(givenName, `is unknown. The tokenizers are ${[...MAX_ARGUMENTS.keys()].join(', ')}`);
  if (args.length > maxCount) throw refusal(name, `takes ${maxCount || 'no'} arguments${maxCount ? ' at most' : ''}`);
  if (name === 'splitByString') return splitByString(args[0] ?? [Uint8Array.of(0x20)]);
  if (name === 'sparseGrams') return sparseGrams(args);
  if (name !== 'ngrams') return { name: name as 'array', description: name };
  const size = wholeNumber(name, args[0] ?? MIN_GRAM_LENGTH, 1);
  return { name, size, description: `${name}(${size})` };
}

function bytesOfQuoted(quoted: string): Uint8Array {
  const escaped = quoted.slice(1, -1).replace(/\\.|''/gs, (pair) => (pair === "''" ? "\\'" : pair));
  return encodeLatin1(unescapeText(decodeLatin1(encodeKeepingBytes(escaped))));
}

function parseArguments(text: string): unknown[] {
  if (/^\[\s*(\0\s*(,\s*\0\s*)*)?\]$/.test(text.replace(QUOTED, '\0')))
    return [(text.match(QUOTED) ?? []).map(bytesOfQuoted)];
  return text === '' ? [] : text.split(',').map((each) => (/^\s*\d+\s*$/.test(each) ? Number(each) : each));
}

/** From its text in SQL, such as `ngrams(3)` or `splitByString([', '])`. */
export function parseTokenizer(text: string): Tokenizer {
  const [, name = text, args = ''] = /^(\w+)\s*(?:\((.*)\))?$/s.exec(text.trim()) ?? [];
  return createTokenizer(name, parseArguments(args.trim()));
}

/** In the form that the kernel takes. */
function separatorTable(separators: readonly Uint8Array[]): Uint8Array {
  const firstBytes = new Uint8Array(256);
  for (const [first] of separators) firstBytes[first] = 1;
  const writer = new ByteWriter();
  writer.bytes(firstBytes);
  for (const separator of [...separators, new Uint8Array()]) {
    writer.uint32(separator.length);
    writer.bytes(separator);
  }
  return writer.written();
}

function kernelCall(tokenizer: Tokenizer, texts: StringColumn): Parameters<typeof runScalar>[0] {
  switch (tokenizer.name) {
    case 'splitByNonAlpha':
      return scalars.wordTokens(texts);
    case 'array':
      return scalars.wholeToken(texts);
    case 'asciiCJK':
      return scalars.asciiAndCharacterTokens(texts);
    case 'splitByString':
      return scalars.separatedTokens(texts, separatorTable(tokenizer.separators));
    case 'ngrams':
      return scalars.gramTokens(texts, tokenizer.size);
    case 'sparseGrams':
      return scalars.sparseGramTokens(texts, tokenizer.minLength, tokenizer.maxLength, tokenizer.cutoffLength);
  }
}

function tokenizeNullable(tokenizer: Tokenizer, { nulls, values }: NullableColumn, arena: Arena): TokenColumn {
  const present = maskToRows(nulls, arena, true);
  const inner = tokenize(tokenizer, takeRows(values, present, arena), arena);
  const offsets = arena.zeros(Uint32Array, nulls.length + 1);
  for (let row = 0, place = 0; row < nulls.length; row++)
    offsets[row + 1] = inner.offsets[nulls[row] ? place : ++place];
  return arrayColumn(offsets, inner.items) as TokenColumn;
}

/** Cuts strings. An array has the tokens of all its items, and a NULL has none. */
export function tokenize(tokenizer: Tokenizer, column: Column, arena: Arena): TokenColumn {
  const flat = flatten(column, arena);
  if (flat.kind === 'nullable') return tokenizeNullable(tokenizer, flat, arena);
  if (flat.kind === 'array') {
    const { offsets, items } = tokenize(tokenizer, flat.items, arena);
    return arrayColumn(takeNumbers(offsets, flat.offsets, arena), items) as TokenColumn;
  }
  const call = kernelCall(tokenizer, flat as StringColumn);
  return runScalar(call, arrayType(types.String), flat.length, arena).column as TokenColumn;
}

/** The tokens of one string, in order. */
export function tokensOf(tokenizer: Tokenizer, text: Uint8Array): Uint8Array[] {
  return withArena((arena) => {
    const { items } = tokenize(tokenizer, columnFromValues(types.String, [text]), arena);
    return (columnValues(items, types.String) as Uint8Array[]).map((token) => token.slice());
  });
}

/** The tokens that a search for some text looks for, each once. A sparse gram within a longer one is left out. */
export function needlesOf(tokenizer: Tokenizer, text: Uint8Array): Uint8Array[] {
  const distinct = [...new Set(tokensOf(tokenizer, text).map((token) => decodeLatin1(token)))];
  if (tokenizer.name !== 'sparseGrams') return distinct.map((token) => encodeLatin1(token));
  const longest: string[] = [];
  for (const token of distinct.sort((left, right) => right.length - left.length)) {
    spend(longest.length);
    if (!longest.some((other) => other.includes(token))) longest.push(token);
  }
  return longest.map((token) => encodeLatin1(token));
}
