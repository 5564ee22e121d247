// The functions that take one of the text index's tokenizers. They give the same with the index and without it.
import { decodeKeepingBytes, decodeLatin1, encodeLatin1, withContext } from '@mt/bytes';
import {
  type Column,
  columnFromValues,
  type DataType,
  fixedColumn,
  isStringLike,
  KeyTable,
  types,
  unwrapType,
} from '@mt/columns';
import { bothMasks, eitherMask } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { createTokenizer, needlesOf, parseTokenizer, type Tokenizer, tokenize, tokensOf } from '@mt/skip';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { stringsOf } from '../vectors/strings.js';
import { findToken } from './search.js';
import { STRINGS } from './text.js';

/** Looking for each of a few words costs less than cutting the text into all of its own. */
const MAX_SEARCHED_WORDS = 8;

const isText = (type: DataType): boolean => type.kind === 'Nothing' || isStringLike(unwrapType(type));

/** The argument at `place` names it, and either has its arguments in brackets or is followed by them. */
function tokenizerAt(call: Call, place: number): Tokenizer {
  if (call.args.length <= place) return createTokenizer('splitByNonAlpha');
  call.expect(place, isStringLike, 'a string');
  const [name, ...args] = call.args.slice(place).map((_, offset) => call.constant(place + offset));
  const text = decodeKeepingBytes(name as Uint8Array);
  try {
    return args.length > 0 ? createTokenizer(text, args) : parseTokenizer(text);
  } catch (error) {
    throw withContext(error, `In the function ${call.name}`);
  }
}

function distinct(tokens: readonly Uint8Array[]): Uint8Array[] {
  return [...new Set(tokens.map((token) => decodeLatin1(token)))].map((token) => encodeLatin1(token));
}

/** The addresses of a number for each token of the column, counting in `needles`, and of the rows' offsets. */
function numberTokens(
  column: Column,
  tokenizer: Tokenizer,
  needles: readonly Uint8Array[],
  arena: Arena,
): { tokenIds: [ids: number, offsets: number]; needleIds: Uint32Array } {
  const table = new KeyTable([types.String], arena);
  const needleIds = table.insert([columnFromValues(types.String, needles)], needles.length, arena);
  const { items, offsets } = tokenize(tokenizer, column, arena);
  return { tokenIds: [table.find([items], items.length, arena).byteOffset, arena.address(offsets)], needleIds };
}

function bindNeedles(call: Call, needsAll: boolean): Implementation {
  call.expect(0, (type) => isText(type.kind === 'Array' ? type.item : type), 'a string or an array of strings');
  const isNeedles = (type: DataType): boolean =>
    type.kind === 'String' || (type.kind === 'Array' && ['String', 'Nothing'].includes(type.item.kind));
  call.expect(1, isNeedles, 'a String or an array of them');
  const tokenizer = tokenizerAt(call, 2);
  const given = call.constant(1) as Uint8Array | Uint8Array[];
  const needles = Array.isArray(given) ? distinct(given) : needlesOf(tokenizer, given);
  const [type] = call.types;
  const findsNothing = needles.length === 0 || (type.kind === 'Array' && unwrapType(type.item).kind === 'Nothing');
  const searchesWords =
    tokenizer.name === 'splitByNonAlpha' && type.kind !== 'Array' && needles.length <= MAX_SEARCHED_WORDS;
  const run: Run = ([column], rowCount, arena) => {
    if (findsNothing) return fixedColumn(arena.zeros(Uint8Array, rowCount));
    if (searchesWords) {
      const strings = stringsOf(column, arena);
      const masks = needles.map((needle) => findToken(strings, needle, arena));
      return fixedColumn(masks.reduce((left, right) => (needsAll ? bothMasks : eitherMask)(left, right, arena)));
    }
    const { length } = needles;
    const { tokenIds } = numberTokens(column, tokenizer, needles, arena);
    const mask = arena.array(Uint8Array, rowCount);
    const lastRows = arena.zeros(Uint32Array, length).byteOffset;
    kernels.markRowsWithNeedles(...tokenIds, rowCount, length, needsAll ? length : 1, lastRows, mask.byteOffset);
    return fixedColumn(mask);
  };
  return { type: types.UInt8, run };
}

/** For each prefix, the length of the longest shorter one with which it ends. */
function fallbacksOf(phrase: Uint32Array, arena: Arena): Uint32Array {
  const fallbacks = arena.zeros(Uint32Array, phrase.length);
  for (let place = 1, matched = 0; place < phrase.length; place++) {
    while (matched > 0 && phrase[place] !== phrase[matched]) matched = fallbacks[matched - 1];
    if (phrase[place] === phrase[matched]) matched++;
    fallbacks[place] = matched;
  }
  return fallbacks;
}

function bindPhrase(call: Call): Implementation {
  call.expectAll(isStringLike, 'a string');
  const tokenizer = tokenizerAt(call, 2);
  if (tokenizer.name === 'array' || tokenizer.name === 'sparseGrams')
    throw call.error('BAD_ARGUMENTS', `the tokenizer ${tokenizer.name} gives no phrases`);
  const phrase = tokensOf(tokenizer, call.constant(1) as Uint8Array);
  const run: Run = ([column], rowCount, arena) => {
    const mask = arena.zeros(Uint8Array, rowCount);
    if (phrase.length === 0) return fixedColumn(mask);
    const { tokenIds, needleIds } = numberTokens(column, tokenizer, phrase, arena);
    const fallbacks = fallbacksOf(needleIds, arena).byteOffset;
    kernels.markRowsWithPhrase(...tokenIds, rowCount, needleIds.byteOffset, fallbacks, phrase.length, mask.byteOffset);
    return fixedColumn(mask);
  };
  return { type: types.UInt8, run };
}

function bindTokens(call: Call): Implementation {
  call.expect(0, isStringLike, 'a string');
  const tokenizer = tokenizerAt(call, 1);
  return { type: STRINGS, run: ([column], _, arena) => tokenize(tokenizer, column, arena) };
}

export const tokenSearchFunctions = (): FunctionDefinition[] => [
  {
    name: 'hasAnyTokens',
    aliases: ['hasAnyToken'],
    description: 'Whether any of some tokens occurs.',
    arity: [2, 3],
    bind: (call) => bindNeedles(call, false),
  },
  {
    name: 'hasAllTokens',
    aliases: ['hasAllToken'],
    description: 'Whether all of some tokens occur.',
    arity: [2, 3],
    bind: (call) => bindNeedles(call, true),
  },
  {
    name: 'hasPhrase',
    aliases: ['matchPhrase'],
    description: 'Whether the tokens of a phrase occur in a row.',
    arity: [2, 3],
    bind: bindPhrase,
  },
  { name: 'tokens', description: 'The words, or what the named tokenizer gives.', arity: [1, 5], bind: bindTokens },
];
