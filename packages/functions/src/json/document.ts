// Finds its way in JSON where it lies. A value is known by the place of its first byte; no tree is built.

import { decodeLatin1, encodeLatin1 } from '@mt/bytes';
import { formatFloat } from '@mt/columns/internal';
import { fromByteText, lowerAsciiText, toByteText } from '../strings/text.js';

export type JsonKind = 'Object' | 'Array' | 'String' | 'Int64' | 'UInt64' | 'Double' | 'Bool' | 'Null';

export const NOWHERE = -1;

const QUOTE = 34;
const BACKSLASH = 92;
const COMMA = 44;
const COLON = 58;
const MINUS = 45;
const POINT = 46;
const OPEN_ARRAY = 91;
const OPEN_OBJECT = 123;
/** A closing bracket's code is this much above that of its opening one. */
const TO_CLOSING = 2;
const SHORT_TEXT = 12;
const MAX_DEPTH = 1024;
const WORDS = ['true', 'false', 'null'].map(encodeLatin1);
const ESCAPED = '"\\/bfnrt';

const isDigit = (byte: number): boolean => byte >= 48 && byte <= 57;

export class JsonDocument {
  /** `NOWHERE` if the text is not JSON. */
  readonly root: number;
  readonly #bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    const start = this.#afterSpace(0);
    const end = this.#afterValue(start, 0);
    this.root = end !== NOWHERE && this.#afterSpace(end) === bytes.length ? start : NOWHERE;
  }

  kindAt(at: number): JsonKind {
    const byte = this.#bytes[at];
    if (byte === QUOTE) return 'String';
    if (byte === OPEN_OBJECT) return 'Object';
    if (byte === OPEN_ARRAY) return 'Array';
    if (byte !== MINUS && !isDigit(byte)) return byte === 110 || at === NOWHERE ? 'Null' : 'Bool';
    if (this.shortIntegerAt(at) !== undefined) return 'Int64';
    const text = this.sourceAt(at);
    if (/[.eE]/.test(text)) return 'Double';
    if (text.length < 19 || BigInt.asIntN(64, BigInt(text)) === BigInt(text)) return 'Int64';
    return BigInt.asUintN(64, BigInt(text)) === BigInt(text) ? 'UInt64' : 'Double';
  }

  /** The value as it is written, as byte text. */
  sourceAt(at: number): string {
    const end = this.#afterValue(at, 0);
    if (end - at > SHORT_TEXT) return decodeLatin1(this.#bytes.subarray(at, end));
    let text = '';
    for (let place = at; place < end; place++) text += String.fromCharCode(this.#bytes[place]);
    return text;
  }

  /** The value, if it is only a few digits. Most numbers are, and need no text. */
  shortIntegerAt(at: number): number | undefined {
    const end = this.#afterDigits(at);
    if (end === NOWHERE || end - at > SHORT_TEXT || end !== this.#afterNumber(at)) return undefined;
    let number = 0;
    for (let place = at; place < end; place++) number = number * 10 + this.#bytes[place] - 48;
    return number;
  }

  /** What a string stands for, as byte text. */
  stringAt(at: number): string {
    const source = this.sourceAt(at);
    return source.includes('\\') ? toByteText(JSON.parse(fromByteText(source))) : source.slice(1, -1);
  }

  /** The places of an array's items, or of an object's keys. Other values have none. */
  entriesAt(at: number): number[] {
    const places: number[] = [];
    for (let entry = this.#firstEntry(at); entry !== NOWHERE; entry = this.#nextEntry(at, entry)) places.push(entry);
    return places;
  }

  /** The value of an entry of the array or object at `at`. */
  valueOf(at: number, entry: number): number {
    return this.#bytes[at] === OPEN_OBJECT ? this.#afterSpace(this.#afterSpace(this.#afterString(entry)) + 1) : entry;
  }

  /** The entry with a key, or at a position from 1, which if negative counts from the end. */
  find(at: number, step: string | number, ignoresCase = false): number {
    if (typeof step === 'number')
      return step === 0 ? NOWHERE : (this.entriesAt(at).at(step > 0 ? step - 1 : step) ?? NOWHERE);
    if (this.#bytes[at] !== OPEN_OBJECT) return NOWHERE;
    for (let entry = this.#firstEntry(at); entry !== NOWHERE; entry = this.#nextEntry(at, entry)) {
      if (ignoresCase ? lowerAsciiText(this.stringAt(entry)) === lowerAsciiText(step) : this.#isKey(entry, step))
        return entry;
    }
    return NOWHERE;
  }

  #isKey(at: number, key: string): boolean {
    for (let index = 0; ; index++) {
      const byte = this.#bytes[at + 1 + index];
      if (byte === BACKSLASH) return this.stringAt(at) === key;
      if (byte === QUOTE) return index === key.length;
      if (byte !== key.charCodeAt(index)) return false;
    }
  }

  #firstEntry(at: number): number {
    const opening = this.#bytes[at];
    if (opening !== OPEN_ARRAY && opening !== OPEN_OBJECT) return NOWHERE;
    const first = this.#afterSpace(at + 1);
    return this.#bytes[first] === opening + TO_CLOSING ? NOWHERE : first;
  }

  #nextEntry(at: number, entry: number): number {
    const after = this.#afterSpace(this.#afterValue(this.valueOf(at, entry), 0));
    return this.#bytes[after] === COMMA ? this.#afterSpace(after + 1) : NOWHERE;
  }

  #afterSpace(start: number): number {
    const bytes = this.#bytes;
    let at = start;
    while (at < bytes.length && (bytes[at] === 32 || bytes[at] === 10 || bytes[at] === 9 || bytes[at] === 13)) at++;
    return at;
  }

  /** This and the next give `NOWHERE` for bad syntax. */
  #afterValue(at: number, depth: number): number {
    const bytes = this.#bytes;
    const first = bytes[at];
    if (first === QUOTE) return this.#afterString(at);
    if (first === OPEN_ARRAY || first === OPEN_OBJECT)
      return depth < MAX_DEPTH ? this.#afterEntries(at, depth + 1) : NOWHERE;
    if (first === MINUS || isDigit(first)) return this.#afterNumber(first === MINUS ? at + 1 : at);
    const word = WORDS.find((letters) => letters[0] === first);
    return word?.every((letter, index) => bytes[at + index] === letter) ? at + word.length : NOWHERE;
  }

  #afterEntries(start: number, depth: number): number {
    const bytes = this.#bytes;
    const closing = bytes[start] + TO_CLOSING;
    let at = this.#afterSpace(start + 1);
    if (bytes[at] === closing) return at + 1;
    for (; ; at = this.#afterSpace(at + 1)) {
      if (bytes[start] === OPEN_OBJECT) {
        at = bytes[at] === QUOTE ? this.#afterString(at) : NOWHERE;
        if (at === NOWHERE || bytes[this.#afterSpace(at)] !== COLON) return NOWHERE;
        at = this.#afterSpace(this.#afterSpace(at) + 1);
      }
      at = this.#afterValue(at, depth);
      if (at === NOWHERE) return NOWHERE;
      at = this.#afterSpace(at);
      if (bytes[at] !== COMMA) return bytes[at] === closing ? at + 1 : NOWHERE;
    }
  }

  #afterString(start: number): number {
    const bytes = this.#bytes;
    for (let at = start + 1; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) return at + 1;
      if (byte < 32) break;
      if (byte !== BACKSLASH) continue;
      const code = decodeLatin1(bytes.subarray(++at, at + 5));
      if (!ESCAPED.includes(code[0]) && !/^u[\da-fA-F]{4}$/.test(code)) break;
    }
    return NOWHERE;
  }

  #afterDigits(start: number): number {
    let at = start;
    while (at < this.#bytes.length && isDigit(this.#bytes[at])) at++;
    return at > start ? at : NOWHERE;
  }

  #afterNumber(start: number): number {
    const bytes = this.#bytes;
    let at = bytes[start] === 48 ? start + 1 : this.#afterDigits(start);
    if (at !== NOWHERE && at < bytes.length && bytes[at] === POINT) at = this.#afterDigits(at + 1);
    if (at === NOWHERE || at === bytes.length || (bytes[at] | 32) !== 101) return at;
    return this.#afterDigits(bytes[at + 1] === MINUS || bytes[at + 1] === 43 ? at + 2 : at + 1);
  }
}

export function quoteJson(text: string): string {
  return JSON.stringify(text).replace(/\\u00([01][\da-f])/g, (_, digits: string) => `\\u00${digits.toUpperCase()}`);
}

/** A value written afresh, without spaces. */
export function rawAt(document: JsonDocument, at: number): string {
  const kind = document.kindAt(at);
  if (kind === 'String') return quoteJson(document.stringAt(at));
  if (kind === 'Double') return formatFloat(Number(document.sourceAt(at)), 8);
  if (kind !== 'Array' && kind !== 'Object') return document.sourceAt(at);
  const entries = document
    .entriesAt(at)
    .map(
      (entry) => (kind === 'Object' ? `${rawAt(document, entry)}:` : '') + rawAt(document, document.valueOf(at, entry)),
    );
  return kind === 'Array' ? `[${entries}]` : `{${entries}}`;
}
