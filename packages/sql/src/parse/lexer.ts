import { syntaxError } from './location.js';

export interface Token {
  readonly kind: 'word' | 'quotedName' | 'number' | 'string' | 'symbol' | 'end';
  /** As written, quotes included. */
  readonly text: string;
  /** What the grammar matches on: a word in capitals or a symbol, and empty for other tokens. */
  readonly key: string;
  readonly start: number;
  readonly end: number;
}

const SPACE = /[\s\u0085\u180e\u200b-\u200d\u2060]+/y;
const LINE_COMMENT = /(?:--|\/\/|#[ !])[^\n]*/y;
const WORD = /[A-Za-z_$][\w$]*/y;
const NUMBER =
  /0x[\da-f][\da-f_]*(?:\.[\da-f]*)?(?:p[+-]?\d+)?|0b[01][01_]*|(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)(?:e[+-]?\d+)?/iy;
const DIGITS = /\d+/y;
const WORD_TAIL = /\w+/y;
const SYMBOL = /<=>|->|::|<=|>=|<>|!=|==|\|\||[-+*/%=<>()[\]{},.;:?^@\u2212]/y;
const HEREDOC_OPENING = /\$\w*\$/y;
const CLOSING_QUOTES: Readonly<Record<string, string>> = { "'": "'", '"': '"', '`': '`', '‘': '’', '“': '”' };

function matchEnd(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

/** Block comments nest. */
function blockCommentEnd(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    if (text.startsWith('/*', at)) depth++;
    else if (text.startsWith('*/', at)) depth--;
    else continue;
    at++;
    if (depth === 0) return at + 1;
  }
  throw syntaxError(text, start, 'this comment to be closed');
}

/** Passes over spaces and comments. */
export function skipBlank(text: string, start: number): number {
  for (let at = start; ; ) {
    const afterSpace = matchEnd(SPACE, text, at);
    at = text.startsWith('/*', afterSpace)
      ? blockCommentEnd(text, afterSpace)
      : matchEnd(LINE_COMMENT, text, afterSpace);
    if (at === afterSpace) return at;
  }
}

/** The index after the quoted text that opens at `start`. */
export function quotedEnd(text: string, start: number): number {
  const closing = CLOSING_QUOTES[text[start]];
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === closing && text[++at] !== closing) return at;
  }
  throw syntaxError(text, start, 'this quote to be closed');
}

function token(kind: Token['kind'], source: string, start: number, end: number): Token {
  const text = source.slice(start, end);
  if (kind === 'word') return { kind, text, key: text.toUpperCase(), start, end };
  return { kind, text, key: kind === 'symbol' ? text.replace('\u2212', '-') : '', start, end };
}

/** In `t.1.2` and `f(x).1` a dot selects an element, where elsewhere it would be part of a number. */
function readNumber(text: string, start: number, previous: Token | undefined): Token | undefined {
  if (text[start] === '.' && previous?.end === start) {
    if (previous.kind !== 'symbol' || previous.key === ')' || previous.key === ']') return undefined;
  }
  const end = matchEnd(previous?.key === '.' ? DIGITS : NUMBER, text, start);
  if (end === start) return undefined;
  // A name may start with digits, as `1st` does.
  const nameEnd = matchEnd(WORD_TAIL, text, start);
  return nameEnd > end ? token('word', text, start, nameEnd) : token('number', text, start, end);
}

function readString(text: string, start: number): Token | undefined {
  const first = text[start];
  if (first in CLOSING_QUOTES) {
    return token(first === "'" || first === '‘' ? 'string' : 'quotedName', text, start, quotedEnd(text, start));
  }
  if (text[start + 1] === "'" && 'xXbB'.includes(first))
    return token('string', text, start, quotedEnd(text, start + 1));
  if (first !== '$') return undefined;
  const tag = text.slice(start, matchEnd(HEREDOC_OPENING, text, start));
  const closing = tag === '' ? -1 : text.indexOf(tag, start + tag.length);
  return closing === -1 ? undefined : token('string', text, start, closing + tag.length);
}

/** Reads one token. Tokens are read on demand, because the data that ends an INSERT is not SQL. */
export function readToken(text: string, from: number, previous?: Token): Token {
  const start = skipBlank(text, from);
  if (start >= text.length) return token('end', text, start, start);
  const value = readString(text, start) ?? readNumber(text, start, previous);
  if (value) return value;
  const wordEnd = matchEnd(WORD, text, start);
  if (wordEnd > start) return token('word', text, start, wordEnd);
  const symbolEnd = matchEnd(SYMBOL, text, start);
  if (symbolEnd > start) return token('symbol', text, start, symbolEnd);
  throw syntaxError(text, start, 'a name, a number, a string or an operator');
}
