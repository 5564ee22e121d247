import { replaceMatches } from '@mt/bytes';
import { byteTextToString, stringToByteText } from '@mt/bytes/internal';
import { arrayType, type DataType, isStringLike, types, valueReader } from '@mt/columns';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import { textReader } from '../define/formula.js';
import type { Result } from '../define/results.js';
import { rowByRow } from '../define/templates.js';

const NOT_ASCII = /[\x80-\uffff]/;

export const STRINGS = arrayType(types.String);

export function expectString(call: Call, index: number): DataType {
  return call.expect(index, isStringLike, 'a string');
}

/** `rowByRow`, with every string as text that has one character for each byte. */
export function textByText<Args extends unknown[]>(
  call: Call,
  compute: (...args: Args) => Result,
  type: DataType = types.String,
): Implementation {
  return rowByRow(call, type, compute as () => Result, (column, given) =>
    (isStringLike(given) ? textReader : valueReader)(column, given),
  );
}

/** Cuts byte text into UTF-8 sequences. */
export function codePoints(text: string): string[] {
  return text.match(/[^\x80-\xbf][\x80-\xbf]*|[\x80-\xbf]/g) ?? [];
}

/** Byte text as the characters that it stands for. */
export function fromByteText(text: string): string {
  return NOT_ASCII.test(text) ? byteTextToString(text) : text;
}

export function toByteText(text: string): string {
  return NOT_ASCII.test(text) ? stringToByteText(text) : text;
}

export function lowerAsciiText(text: string): string {
  return NOT_ASCII.test(text)
    ? replaceMatches(text, /[A-Z]+/g, (letters) => letters.toLowerCase())
    : text.toLowerCase();
}

/** How a function counts and compares: the suffixes that its name takes, and what they mean for byte text. */
export interface TextMode {
  readonly suffix: string;
  /** Ends a description. */
  readonly remark: string;
  readonly ignoresCase: boolean;
  readonly isUtf8: boolean;
  fold(text: string): string;
  units(text: string): ArrayLike<string> & Iterable<string>;
}

function textMode(ignoresCase: boolean, isUtf8: boolean): TextMode {
  const lower = isUtf8 ? (text: string) => toByteText(fromByteText(text).toLowerCase()) : lowerAsciiText;
  return {
    suffix: (ignoresCase ? 'CaseInsensitive' : '') + (isUtf8 ? 'UTF8' : ''),
    remark: `${ignoresCase ? ', in any case' : ''}${isUtf8 ? ', by code points' : ''}.`,
    ignoresCase,
    isUtf8,
    fold: ignoresCase ? lower : (text) => text,
    units: isUtf8 ? codePoints : (text) => text,
  };
}

export const BYTES_AND_UTF8: readonly TextMode[] = [textMode(false, false), textMode(false, true)];
export const TEXT_MODES: readonly TextMode[] = [...BYTES_AND_UTF8, textMode(true, false), textMode(true, true)];

/** Whether the last of a limited number of pieces has the rest of the text too. */
export const keepsRest = ({ context }: Call): boolean =>
  Boolean(context.settings?.splitby_max_substrings_includes_remaining_string);
