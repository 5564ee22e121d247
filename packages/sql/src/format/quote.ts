import { decodeLatin1, decodeUtf8, encodeUtf8 } from '@mt/bytes';
import type { LiteralValue } from '../tree/expression.js';

const ESCAPES: Readonly<Record<string, string>> = {
  '\b': '\\b',
  '\f': '\\f',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
  '\0': '\\0',
  '\\': '\\\\',
};

/** Names that would be read as something else without quotes. */
const AMBIGUOUS_NAMES =
  /^(?:null|true|false|inf|infinity|nan|distinct|all|some|table|select|from|with|values|not|case|interval|top)$/i;

function quote(text: string, mark: string): string {
  const escapeCharacter = (character: string): string =>
    ESCAPES[character] ?? (character === mark ? `\\${mark}` : character);
  return mark + text.replace(/[\b\f\n\r\t\0\\'`]/g, escapeCharacter) + mark;
}

export function backquote(name: string): string {
  return quote(name, '`');
}

/** A name as it stands in SQL: in backquotes, if it needs them. */
export function quoteName(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) && !AMBIGUOUS_NAMES.test(name) ? name : backquote(name);
}

/** A string literal. If the bytes are not UTF-8, those above ASCII are written as `\xNN`, so none is lost. */
export function quoteString(value: string | Uint8Array): string {
  if (typeof value === 'string') return quote(value, "'");
  const text = decodeUtf8(value);
  if (!text.includes('\ufffd') || decodeLatin1(encodeUtf8(text)) === decodeLatin1(value)) return quote(text, "'");
  const hexadecimal = (byte: string): string => `\\x${byte.charCodeAt(0).toString(16).toUpperCase()}`;
  return quote(decodeLatin1(value), "'").replace(/[\x80-\xff]/g, hexadecimal);
}

/** A whole float keeps a point, so that it is read back as a float. */
function formatFloat(value: number): string {
  if (Number.isNaN(value)) return 'nan';
  if (!Number.isFinite(value)) return value > 0 ? 'inf' : '-inf';
  const digits = Object.is(value, -0) ? '-0' : String(value).replace('e+', 'e');
  return /[.e]/.test(digits) ? digits : `${digits}.`;
}

export function formatLiteral(value: LiteralValue): string {
  if (value === null) return 'NULL';
  if (value instanceof Uint8Array) return quoteString(value);
  return typeof value === 'number' ? formatFloat(value) : String(value);
}
