// What the values of a column have looked like, and so which type holds them all. Text has a character for each byte.
import { decodeUtf8, encodeLatin1 } from '@mt/bytes';
import {
  arrayType,
  type DataType,
  daysInMonth,
  mapType,
  nullableType,
  parseType,
  type TextCursor,
  tupleType,
  types,
} from '@mt/columns';
import { FORMAT_SETTINGS, type Nullability, type Settings } from '../settings.js';
import { readList, readMembers, readString } from '../text/cursor-values.js';
import { floatLosesDigits } from '../text/float-digits.js';

/** A bit for each kind of value. */
export const Look = {
  integer: 1,
  negative: 2,
  /** An integer that a float would round. */
  long: 4,
  /** One that only a UInt64 holds. */
  huge: 8,
  float: 16,
  bool: 32,
  date: 64,
  clock: 128,
  fraction: 256,
  /** Outside the years of Date and DateTime. */
  distant: 512,
  text: 1024,
  /** Such as `Nan` or `Infinity`, which is a float only among numbers. */
  floatWord: 2048,
} as const;

const NUMBER_LOOKS = Look.integer | Look.negative | Look.long | Look.huge | Look.float | Look.floatWord;
const TIME_LOOKS = Look.date | Look.clock | Look.fraction | Look.distant;
const MAX_DEPTH = 20;
/** Objects with more keys than this are data in themselves, and stay text. */
const MAX_MEMBERS = 1000;

const ISO_TIME =
  /^(\d{4})-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])([ T](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(\.\d{1,9})?)? ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?)?$/;
const BARE = /[\w.+-]+/y;
const SQL_STRING = /'(?:[^'\\]|\\.)*'/sy;

/** It is 0 for what is no number, and for what a number would not keep: a code such as `01067` or `12E3`, or too many digits. */
export function lookOfNumber(text: string, isJson = false): number {
  // ClickHouse writes these two forms, and a float keeps them as they are.
  if (text === '-0' || /^-?[1-9]e(2[1-9]|[3-9]\d|[12]\d\d)$/.test(text)) return Look.float;
  if (/^-?(0|[1-9]\d{0,19})$/.test(text)) {
    const value = BigInt(text);
    if (value < -(2n ** 63n) || value >= 2n ** 64n) return 0;
    const size = value >= 2n ** 63n ? Look.huge | Look.long : Number.isSafeInteger(Number(value)) ? 0 : Look.long;
    return Look.integer | size | (value < 0n ? Look.negative : 0);
  }
  if (/^[-+]?(inf|infinity|nan)$/i.test(text))
    return isJson || /^(-?inf|nan)$/.test(text) ? Look.float : Look.floatWord;
  // A float would lose even whole units of this.
  if (/^[-+]?\d{17,}\.\d*$/.test(text)) return 0;
  const isFloat = /^[-+]?(0|[1-9]\d*|(?=\.\d))(\.\d*)?(e[-+]?\d+)?$/i.test(text) && Number.isFinite(Number(text));
  return isFloat && (isJson ? /[.e]/i : /\.|e[-+]/i).test(text) && !floatLosesDigits(text) ? Look.float : 0;
}

function lookOfYear(year: number): number {
  if (year < 1900 || year > 2261) return 0;
  return year <= 1970 || year >= 2106 ? Look.date | Look.distant : Look.date;
}

export function lookOfTime(text: string): number {
  const [found, year, month, day, clock, fraction] = ISO_TIME.exec(text) ?? [];
  if (!found || Number(day) > daysInMonth(Number(year), Number(month))) return 0;
  // Without an offset, a day of 1970 fits a Date. Its first hours may still not fit a DateTime.
  const look = lookOfYear(Number(year) === 1970 && !text.startsWith('1970-01-01') ? 1971 : Number(year));
  return look && look | (clock ? Look.clock : 0) | (fraction ? Look.fraction : 0);
}

export function lookOfBare(text: string, isJson: boolean): number {
  return /^(true|false)$/i.test(text) ? Look.bool : lookOfNumber(text, isJson);
}

export interface TypingRules {
  readonly isJson: boolean;
  readonly nullability: Nullability;
  /** Whether a day before 1970 makes a Date32, and not as in ClickHouse a DateTime64. */
  readonly usesDate32: boolean;
  /** For what they say of dates and times. */
  readonly settings?: Settings;
  /** For what has no value at all. It is String by default. */
  readonly emptyType?: DataType;
}

function numberType(looks: number): DataType | undefined {
  if (looks === Look.floatWord) return types.String;
  if (looks & (Look.float | Look.floatWord)) return looks & Look.long ? undefined : types.Float64;
  if (!(looks & Look.huge)) return types.Int64;
  return looks & Look.negative ? undefined : types.UInt64;
}

function timeType(looks: number, { usesDate32, settings = FORMAT_SETTINGS }: TypingRules): DataType {
  if (settings.input_format_try_infer_dates) {
    if (looks === Look.date) return types.Date;
    if (usesDate32 && !(looks & Look.clock)) return types.Date32;
  }
  if (!settings.input_format_try_infer_datetimes) return types.String;
  const isFine = looks & (Look.fraction | Look.distant) || settings.input_format_try_infer_datetimes_only_datetime64;
  return parseType(isFine ? 'DateTime64(9)' : 'DateTime');
}

const allOf = (found: readonly (DataType | undefined)[]): DataType[] | undefined =>
  found.includes(undefined) ? undefined : (found as DataType[]);

export class Shape {
  looks = 0;
  hasNull = false;
  #items: Shape | undefined;
  #elements: Shape[] | undefined;
  #pairs: [key: Shape, value: Shape] | undefined;
  #members: Map<string, Shape> | undefined;

  get isText(): boolean {
    return (this.looks & Look.text) !== 0;
  }

  get isEmpty(): boolean {
    return this.#kindCount === 0;
  }

  get #kindCount(): number {
    return [this.#items, this.#elements, this.#pairs, this.#members, this.looks].filter(Boolean).length;
  }

  /** Takes one value, of JSON or else of SQL. It gives `undefined` if there is none. */
  addLiteral(cursor: TextCursor, isJson: boolean, depth = 0): true | undefined {
    const first = cursor.peek();
    if (depth > MAX_DEPTH) return undefined;
    if (first === '[' || first === '(' || first === '{')
      return this.#addNested(cursor, isJson, depth + 1) ? true : undefined;
    const quoted = isJson ? readString(cursor) : cursor.match(SQL_STRING)?.slice(1, -1);
    const bare = quoted === undefined ? cursor.match(BARE) : undefined;
    if (quoted !== undefined) this.looks |= lookOfTime(quoted) || Look.text;
    else if (bare?.toLowerCase() === 'null') this.hasNull = true;
    else if (bare && (isJson || lookOfBare(bare, true))) this.looks |= lookOfBare(bare, true) || Look.text;
    else return undefined;
    return true;
  }

  /** It is `undefined` if no one type holds the values. JSON values can then be read as their text. */
  type(rules: TypingRules): DataType | undefined {
    const found = this.#kindCount > 1 ? undefined : (this.#nestedType(rules) ?? this.#scalarType(rules));
    return found ?? (rules.isJson ? this.textType(rules) : undefined);
  }

  textType(rules: TypingRules): DataType {
    return this.#withNull(types.String, rules);
  }

  #withNull(type: DataType, { nullability }: TypingRules): DataType {
    return nullability === 'always' || (nullability === 'asSeen' && this.hasNull) ? nullableType(type) : type;
  }

  #scalarType(rules: TypingRules): DataType | undefined {
    const { looks } = this;
    if (this.#items || this.#elements || this.#pairs || this.#members) return undefined;
    const isOnly = (allowed: number): boolean => (looks & ~allowed) === 0;
    let type: DataType | undefined;
    if (looks === Look.bool) type = types.Bool;
    else if (looks === 0) type = rules.emptyType ?? types.String;
    else if (this.isText && isOnly(Look.text | TIME_LOOKS)) type = types.String;
    else if (isOnly(TIME_LOOKS)) type = timeType(looks, rules);
    else if (isOnly(rules.isJson ? NUMBER_LOOKS | Look.bool : NUMBER_LOOKS)) type = numberType(looks);
    return type && this.#withNull(type, rules);
  }

  #nestedType(rules: TypingRules): DataType | undefined {
    const names = [...(this.#members?.keys() ?? [])].sort();
    const members = names.length <= MAX_MEMBERS ? names.map((name) => this.#members?.get(name) as Shape) : [];
    const children = this.#items ? [this.#items] : (this.#elements ?? this.#pairs ?? members);
    const found = allOf(children.map((child) => child.type(rules)));
    if (!found?.length) return undefined;
    if (this.#items) return arrayType(found[0]);
    if (this.#pairs) return mapType(children[0].type({ ...rules, nullability: 'never' }) as DataType, found[1]);
    return tupleType(found, this.#members && names.map((name) => decodeUtf8(encodeLatin1(name))));
  }

  #addNested(cursor: TextCursor, isJson: boolean, depth: number): unknown {
    const add = (shape: Shape): true | undefined => shape.addLiteral(cursor, isJson, depth);
    if (cursor.peek() === '[') {
      this.#items ??= new Shape();
      return readList(cursor, '[]', () => add(this.#items as Shape));
    }
    if (isJson) return this.#addObject(cursor, add);
    if (cursor.peek() === '{') {
      this.#pairs ??= [new Shape(), new Shape()];
      const [key, value] = this.#pairs;
      return readList(cursor, '{}', () => (add(key) && cursor.accept(':') ? add(value) : undefined));
    }
    const elements = this.#elements ?? [];
    const count = elements.length;
    const found = readList(cursor, '()', (index) => {
      elements[index] ??= new Shape();
      return add(elements[index]);
    });
    this.#elements = elements;
    return count === 0 || found?.length === count ? found : undefined;
  }

  #addObject(cursor: TextCursor, add: (shape: Shape) => true | undefined): unknown {
    const isFirst = !this.#members;
    this.#members ??= new Map();
    const members = this.#members;
    const keys = readMembers(cursor, (key) => {
      const member = members.get(key) ?? Object.assign(new Shape(), { hasNull: !isFirst });
      members.set(key, member);
      return add(member) && key;
    });
    if (!keys || keys.includes('') || members.size > MAX_MEMBERS) return undefined;
    if (keys.length < members.size) for (const [key, member] of members) member.hasNull ||= !keys.includes(key);
    return keys;
  }
}

/** The type that holds some bare texts, such as the names of folders. */
export function typeOfTexts(texts: readonly string[]): DataType {
  const shape = new Shape();
  for (const text of texts) shape.looks |= lookOfTime(text) || lookOfBare(text, false) || Look.text;
  return shape.type({ isJson: false, nullability: 'never', usesDate32: true }) ?? types.String;
}
