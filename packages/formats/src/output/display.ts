// Text for people: ordinary JavaScript strings, and the room that they take in a terminal.

import { decodeUtf8, encodeLatin1, replaceMatches } from '@mt/bytes';
import { type DataType, isDateOrTime, isNumber, unwrapType } from '@mt/columns';
import type { Settings } from '../settings.js';

export const NULL_SIGN = 'ᴺᵁᴸᴸ';

const PLAIN_ASCII = /^[ -~]*$/;
const ZERO_WIDTH = /^[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]/u;
// Emoji, and the blocks that Unicode's East Asian Width calls wide or full-width.
const WIDE =
  /^[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\u303e\u3041-\ua4cf\ua960-\ua97f\uac00-\ud7a3\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]/u;
/** Control characters but the line feed, and the marks that turn the direction of the text after them. */
const UNSAFE = /[^\P{Cc}\n]|[\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\t': '\\t', '\r': '\\r', '\0': '\\0' };

function characterWidth(character: string): number {
  if (ZERO_WIDTH.test(character)) return 0;
  return WIDE.test(character) ? 2 : 1;
}

export function displayWidth(text: string): number {
  if (PLAIN_ASCII.test(text)) return text.length;
  let width = 0;
  for (const character of text) width += characterWidth(character);
  return width;
}

/** As much of the start of a text as fits a width. */
export function cutToWidth(text: string, width: number): string {
  let length = 0;
  let used = 0;
  for (const character of text) {
    used += characterWidth(character);
    if (used > width) break;
    length += character.length;
  }
  return text.slice(0, length);
}

/** An expression that is much wider than `room`, and than the settings allow, loses its middle. A plain name stays. */
export function displayName(name: string, settings: Settings, room = 0): string {
  const {
    output_format_pretty_max_column_name_width_cut_to: least,
    output_format_pretty_max_column_name_width_min_chars_to_cut: slack,
  } = settings;
  const width = Math.max(least, room);
  if (least === 0 || /^[a-z_]\w*$/i.test(name) || displayWidth(name) <= width + slack) return name;
  const reversed = (text: string): string => [...text].reverse().join('');
  const start = cutToWidth(name, Math.floor(width / 2));
  return `${start}⋯${reversed(cutToWidth(reversed(name), width - displayWidth(start) - 1))}`;
}

/** Data must not be able to move a terminal's cursor or change its state. Line feeds stay. */
export function escapeControls(text: string): string {
  return replaceMatches(text, UNSAFE, (character) => {
    const digits = character.charCodeAt(0).toString(16).toUpperCase();
    return SHORT_ESCAPES[character] ?? (digits.length > 2 ? `\\u${digits}` : `\\x${digits.padStart(2, '0')}`);
  });
}

/** From a text with a character for each byte. */
export const displayText = (text: string): string => escapeControls(decodeUtf8(encodeLatin1(text)));

export function alignsRight(outerType: DataType): boolean {
  const type = unwrapType(outerType);
  return (
    (isNumber(type) && type.kind !== 'Bool') ||
    isDateOrTime(type) ||
    ['BFloat16', 'Time', 'Time64', 'Interval'].includes(type.kind)
  );
}
