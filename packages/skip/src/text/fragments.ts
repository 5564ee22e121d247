// The rows whose text may hold some fragments, for each tokenizer.
import { compareBytes, decodeLatin1, decodeUtf8, encodeLatin1, encodeUtf8 } from '@mt/bytes';
import type { Fragment } from '@mt/index/internal';
import { allOf, anyOf, type TextQuery } from './query.js';
import { needlesOf, type Tokenizer } from './tokenizer.js';

/** A shorter piece of a token is in too many to be worth going through the dictionary for. */
const MIN_SCANNED_BYTES = 4;
/** The most that the first byte of a UTF-8 sequence claims of those after it. */
const MAX_SWALLOWED_BYTES = 3;

const MALFORMED_ROWS: TextQuery = { kind: 'scan', pattern: { kind: 'malformed' } };
const ROWS_WITHOUT_TOKENS: TextQuery = { kind: 'not', operand: { kind: 'scan', pattern: { kind: 'every' } } };

export interface FragmentOptions {
  readonly mayScan: boolean;
  /** Whether the text is one of several that a row has. */
  readonly isItem: boolean;
}

export function havingAll(tokens: readonly Uint8Array[]): TextQuery | undefined {
  return tokens.length > 0 ? { kind: 'allTokens', tokens, isLoose: true } : undefined;
}

const isWhole = ({ atStart, atEnd }: Fragment): boolean => atStart && atEnd;
const isUtf8 = (bytes: Uint8Array): boolean => compareBytes(encodeUtf8(decodeUtf8(bytes)), bytes) === 0;
const isAlphanumeric = (byte: number): boolean =>
  (byte >= 0x30 && byte <= 0x39) || ((byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a);

/** Cuts at separators. A piece is `atStart` or `atEnd` if its token is sure to begin or end with it. */
function piecesOf({ bytes, atStart, atEnd }: Fragment, isSeparator: (byte: number) => boolean): Fragment[] {
  const pieces: Fragment[] = [];
  for (let start = 0, end = 0; end <= bytes.length; end++) {
    if (end < bytes.length && !isSeparator(bytes[end])) continue;
    if (end > start)
      pieces.push({
        bytes: bytes.subarray(start, end),
        atStart: atStart || start > 0,
        atEnd: atEnd || end < bytes.length,
      });
    start = end + 1;
  }
  return pieces;
}

/** For a tokenizer that only drops some bytes, whatever stands beside them: which those are. */
export function separatorTest(tokenizer: Tokenizer): ((byte: number) => boolean) | undefined {
  if (tokenizer.name === 'splitByNonAlpha') return (byte) => byte < 0x80 && !isAlphanumeric(byte);
  if (tokenizer.name === 'array') return () => false;
  if (tokenizer.name !== 'splitByString' || tokenizer.separators.some(({ length }) => length > 1)) return undefined;
  const separators = new Set(tokenizer.separators.map(([byte]) => byte));
  return (byte) => separators.has(byte);
}

function longest(pieces: readonly Fragment[]): Fragment | undefined {
  const [piece] = pieces.toSorted((left, right) => right.bytes.length - left.bytes.length);
  return piece?.bytes.length >= MIN_SCANNED_BYTES ? piece : undefined;
}

/** Whole tokens are looked up. A prefix is a range of the dictionary, and any other piece takes all of it. */
function havingPieces(pieces: readonly Fragment[], mayScan: boolean): TextQuery | undefined {
  const whole = havingAll(pieces.filter(isWhole).map(({ bytes }) => bytes));
  const prefix = longest(pieces.filter(({ atStart, atEnd }) => atStart && !atEnd));
  const piece = prefix ?? (whole || !mayScan ? undefined : longest(pieces));
  return allOf([whole, piece && { kind: 'scan', pattern: { kind: 'holding', ...piece } }]);
}

/** Drops what may be part of a longer word at either end. */
function withoutOpenWords({ bytes, atStart, atEnd }: Fragment): Uint8Array {
  const endsWord = (byte: number): boolean => !isAlphanumeric(byte) && !"_:.'".includes(String.fromCharCode(byte));
  const first = atStart ? 0 : bytes.findIndex(endsWord);
  const end = atEnd ? bytes.length : bytes.findLastIndex(endsWord) + 1;
  return first < 0 ? new Uint8Array() : bytes.subarray(first, end);
}

function withoutFirstBytes(bytes: Uint8Array): Uint8Array {
  const first = bytes.findIndex((byte, place) => place >= MAX_SWALLOWED_BYTES && (byte & 0xc0) !== 0x80);
  return bytes.subarray(first < 0 ? bytes.length : first);
}

/**
 * These tokenizers count characters by what their first bytes claim. So a malformed sequence just before a fragment
 * swallows its start, and that row has other tokens: a malformed one or, if its text is short, none at all.
 */
function havingCharacters(fragment: Fragment, tokenizer: Tokenizer, isItem: boolean): TextQuery | undefined {
  if (!isUtf8(fragment.bytes)) return undefined;
  const bytes = tokenizer.name === 'asciiCJK' ? withoutOpenWords(fragment) : fragment.bytes;
  const usual = havingAll(needlesOf(tokenizer, bytes));
  if (fragment.atStart || !usual) return usual;
  if (tokenizer.name === 'asciiCJK')
    return fragment.bytes.length < MAX_SWALLOWED_BYTES ? undefined : anyOf([usual, MALFORMED_ROWS]);
  const size = tokenizer.name === 'ngrams' ? tokenizer.size : (tokenizer as { minLength: number }).minLength;
  const rest = withoutFirstBytes(bytes);
  // With a cutoff, a character need not be in any gram.
  if ('cutoffLength' in tokenizer && tokenizer.cutoffLength > size) return havingAll(needlesOf(tokenizer, rest));
  if ([...decodeUtf8(rest)].length + 1 >= size) return anyOf([usual, MALFORMED_ROWS]);
  return isItem ? undefined : anyOf([usual, MALFORMED_ROWS, ROWS_WITHOUT_TOKENS]);
}

/** Gives `undefined` if any row may hold them all. */
export function havingFragments(
  fragments: readonly Fragment[],
  tokenizer: Tokenizer,
  { mayScan, isItem }: FragmentOptions,
): TextQuery | undefined {
  const isSeparator = separatorTest(tokenizer);
  if (isSeparator)
    return havingPieces(
      fragments.flatMap((fragment) => piecesOf(fragment, isSeparator)),
      mayScan,
    );
  return allOf(
    fragments.map((fragment) => {
      if (isWhole(fragment)) return havingAll(needlesOf(tokenizer, fragment.bytes));
      return tokenizer.name === 'splitByString' ? undefined : havingCharacters(fragment, tokenizer, isItem);
    }),
  );
}

/** The same, whatever the case of their letters. */
export function havingFragmentsInAnyCase(fragments: readonly Fragment[], tokenizer: Tokenizer): TextQuery | undefined {
  if (tokenizer.name !== 'splitByNonAlpha' && tokenizer.name !== 'array') return undefined;
  const word = longest(fragments.flatMap((fragment) => piecesOf(fragment, (byte) => !isAlphanumeric(byte))));
  const bytes = word && encodeLatin1(decodeLatin1(word.bytes).toLowerCase());
  return bytes && { kind: 'scan', pattern: { kind: 'holdingAnyCase', bytes } };
}
