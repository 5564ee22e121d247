// Backslash escapes, as in SQL strings and TabSeparated. The text has one character for each byte.

import { replaceMatches } from '@mt/bytes';

const ESCAPES: Readonly<Record<string, string>> = { '\b': 'b', '\f': 'f', '\n': 'n', '\r': 'r', '\t': 't', '\0': '0' };
const UNESCAPES: Readonly<Record<string, string>> = {
  ...Object.fromEntries(Object.entries(ESCAPES).map(([character, letter]) => [letter, character])),
  ...Object.fromEntries([...'\\\'"`/='].map((character) => [character, character])),
  a: '\x07',
  e: '\x1b',
  v: '\v',
  N: '',
};

/** Escapes control characters, backslashes and `quote`. */
export function escapeText(text: string, quote: "'" | '`' = "'"): string {
  return replaceMatches(text, /[\\'`\b\f\n\r\t\0]/g, (character) => {
    if (character in ESCAPES) return `\\${ESCAPES[character]}`;
    return character === quote || character === '\\' ? `\\${character}` : character;
  });
}

/** An escape that means nothing, such as `\%`, keeps its backslash. */
export function unescapeText(text: string): string {
  return replaceMatches(text, /\\(?:x([\da-fA-F]{2})|(.))/gs, (sequence, hex: string | undefined, letter: string) => {
    if (hex) return String.fromCharCode(Number.parseInt(hex, 16));
    return UNESCAPES[letter] ?? (letter < ' ' ? letter : sequence);
  });
}

export function quoteText(text: string, quote: "'" | '`' = "'"): string {
  return `${quote}${escapeText(text, quote)}${quote}`;
}

/** The inverse of `quoteText`, for any quote character. A doubled quote stands for one. */
export function unquoteText(quoted: string): string {
  const [quote] = quoted;
  const escapedOrDoubled = new RegExp(`\\\\.|${quote}{2}`, 'gs');
  return unescapeText(quoted.slice(1, -1).replace(escapedOrDoubled, (pair) => (pair[0] === quote ? quote : pair)));
}
