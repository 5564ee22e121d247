// Looks at the cells of one column, for its type and for how it writes numbers and dates.
import { type DataType, daysInMonth, TextCursor } from '@mt/columns';
import { CellKind, heap } from '@mt/kernels/internal';
import { CELL_WORDS, type Cells, cellKind, cellText } from '../text/cells.js';
import { type Dialect, isJson } from '../text/dialect.js';
import { floatSurelyHolds, SAFE_DIGITS } from '../text/float-digits.js';
import { NULL_WORD, takesDates, takesNumbers } from '../text/notation.js';
import { trimSpaces } from '../text/written-numbers.js';
import { DateEvidence, NumberEvidence } from './evidence.js';
import { Look, lookOfBare, lookOfTime, Shape } from './shape.js';

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const [MAX_SAFE, MAX_INT64, MAX_UINT64] = [2n ** 53n, 2n ** 63n, 2n ** 64n].map((bound) => String(bound - 1n));
const MAX_REMEMBERED_TEXTS = 10_000;
/** No number or date is written longer. */
const MAX_SCALAR_BYTES = 400;

const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;

const twoDigits = (bytes: Uint8Array, at: number): number => (bytes[at] - ZERO) * 10 + bytes[at + 1] - ZERO;

function isAtMost(bytes: Uint8Array, start: number, end: number, digits: string): boolean {
  if (end - start !== digits.length) return end - start < digits.length;
  let at = start;
  while (at < end - 1 && bytes[at] === digits.charCodeAt(at - start)) at++;
  return bytes[at] <= digits.charCodeAt(at - start);
}

function integerLook(bytes: Uint8Array, start: number, end: number, isNegative: boolean): number {
  const look = isNegative ? Look.integer | Look.negative : Look.integer;
  if (isAtMost(bytes, start, end, MAX_SAFE)) return look;
  if (isAtMost(bytes, start, end, MAX_INT64)) return look | Look.long;
  return !isNegative && isAtMost(bytes, start, end, MAX_UINT64) ? look | Look.long | Look.huge : 0;
}

/** The look of a number in the commonest forms, straight from its bytes. For any other text it is 0. */
function quickNumberLook(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let at = first;
  while (at < end && isDigit(bytes[at])) at++;
  if (at === first || (bytes[first] === ZERO && (at - first > 1 || (at === end && first > start)))) return 0;
  if (at === end) return integerLook(bytes, first, end, first > start);
  if (at - first > SAFE_DIGITS || bytes[at++] !== POINT) return 0;
  if (end - first > SAFE_DIGITS + 1) return floatSurelyHolds(bytes, first, end) ? Look.float : 0;
  while (at < end && isDigit(bytes[at])) at++;
  return at === end ? Look.float : 0;
}

/** The place in an ISO time of each pair of digits, and the least and greatest that it may be. */
const TIME_PARTS = [
  [5, 1, 12],
  [8, 1, 31],
  [11, 0, 23],
  [14, 0, 59],
  [17, 0, 59],
] as const;

/** Whether a text is a real time that differs from the model only in digits after the year, and so says nothing new. */
function isLikeTime(bytes: Uint8Array, start: number, model: string): boolean {
  for (let index = 0; index < model.length; index++) {
    const byte = bytes[start + index];
    const wanted = model.charCodeAt(index);
    if (byte !== wanted && (index < 4 || !isDigit(byte) || !isDigit(wanted))) return false;
  }
  for (let part = 0; part < TIME_PARTS.length && TIME_PARTS[part][0] < model.length; part++) {
    const number = twoDigits(bytes, start + TIME_PARTS[part][0]);
    if (number < TIME_PARTS[part][1] || number > TIME_PARTS[part][2]) return false;
  }
  const day = twoDigits(bytes, start + 8);
  return day <= 28 || day <= daysInMonth(Number(model.slice(0, 4)), twoDigits(bytes, start + 5));
}

export class ColumnSurvey {
  readonly name: string;
  readonly shape = new Shape();
  readonly numbers = new NumberEvidence();
  readonly dates = new DateEvidence();
  /** The column's type, if it is known and only its notation is sought. */
  readonly target: DataType | undefined;
  /** One of the words, such as `NA`, that it has in place of a value. */
  nullWord: string | undefined;
  /** The value that made it text, if numbers or dates came before that. */
  spoiler: string | undefined;
  /** Whether some value has spaces around it. */
  isPadded = false;
  /** If some values are empty or only spaces: whether their quotes say that they are strings. */
  blanks: 'strings' | 'fields' | undefined;
  readonly #dialect: Dialect;
  readonly #guesses: boolean;
  readonly #seen = new Set<string>();
  #timeModel = '';

  constructor(name: string, dialect: Dialect, guesses: boolean, target?: DataType) {
    this.name = name;
    this.target = target;
    this.#dialect = dialect;
    this.#guesses = guesses && !(dialect.quotesOnlyText && !target);
  }

  /** Whether its empty values are strings for certain, since it has another way to write NULL. */
  get hasEmptyStrings(): boolean {
    return this.blanks !== undefined && this.shape.hasNull && this.#dialect.fillsEmptyValues === true;
  }

  /** Whether it has NULLs in a text that ClickHouse could have written, where no array or map is ever NULL. */
  get hasExportedNulls(): boolean {
    return this.shape.hasNull && Boolean(this.#dialect.quotesOnlyText || this.#dialect.fillsEmptyValues);
  }

  add(cells: Cells): void {
    const { shape, target } = this;
    if (target && !takesNumbers(target) && !takesDates(target)) return;
    const { bytes } = heap();
    const weighsNumbers = this.#guesses && !isJson(this.#dialect);
    const takesFloats = !weighsNumbers || (this.#dialect.hasOnlyPlainValues === true && !target);
    for (let row = 0, at = 0; at < cells.length; row++, at += CELL_WORDS) {
      const start = cells[at];
      const size = cells[at + 1];
      const kind = cells[at + 2];
      if (kind <= CellKind.null) shape.hasNull = true;
      else if (target || !shape.isText) {
        const look = kind === CellKind.bare || weighsNumbers ? quickNumberLook(bytes, start, start + size) : 0;
        if (look === Look.float ? takesFloats || this.numbers.isSettled : look !== 0) {
          shape.looks |= look;
          this.numbers.hasPlain = true;
        } else if (size === 0 || size !== this.#timeModel.length || !isLikeTime(bytes, start, this.#timeModel))
          this.#addText(cellText(cells, row), cellKind(cells, row));
      }
    }
  }

  #addText(text: string, kind: number): void {
    const { shape } = this;
    const hasQuotes = kind === CellKind.quoted;
    if (text === '' && this.#dialect.quotesOnlyText && !this.target) this.blanks = 'strings';
    else if (kind === CellKind.nested || (!isJson(this.#dialect) && this.#opensLiteral(text))) {
      if (this.#hasSeen(text)) return;
      const cursor = new TextCursor(text);
      if (!shape.addLiteral(cursor, kind === CellKind.nested) || cursor.peek() !== '') shape.looks |= Look.text;
    } else if (text.length > MAX_SCALAR_BYTES) shape.looks |= Look.text;
    else if (isJson(this.#dialect) && !hasQuotes) shape.looks |= lookOfBare(text, true) || Look.text;
    else if (this.#guesses && this.#dialect.hasOnlyPlainValues && !this.target && text !== '')
      shape.looks |= this.#lookOfTime(text) || lookOfBare(text, false) || Look.text;
    else if (this.#guesses) this.#addWritten(text);
    else shape.looks |= this.#lookOfTime(text) || (!hasQuotes && lookOfBare(text, false)) || Look.text;
  }

  /** People write a negative amount in brackets, and CSV has no tuples. */
  #opensLiteral(text: string): boolean {
    if (!/^[[{(]/.test(text)) return false;
    // ClickHouse puts no space between the items, so with one this is a string.
    if (this.#dialect.quotesOnlyText && /\s/.test(text.replace(/'(?:[^'\\]|\\.)*'/gs, ''))) return false;
    return text[0] !== '(' || (this.#dialect.family === 'TSV' && !/^\([\d,]*\.\d+\)$/.test(text) && text.includes(','));
  }

  #lookOfTime(text: string): number {
    const look = lookOfTime(text);
    if (look && !text.startsWith('1970')) this.#timeModel = text;
    return look;
  }

  #hasSeen(text: string): boolean {
    if (text.length > MAX_SCALAR_BYTES) return false;
    if (this.#seen.has(text)) return true;
    if (this.#seen.size < MAX_REMEMBERED_TEXTS) this.#seen.add(text);
    return false;
  }

  #addWritten(given: string): void {
    if (this.#hasSeen(given)) return;
    const { shape } = this;
    const isStrict = isJson(this.#dialect);
    const text = trimSpaces(given);
    this.isPadded ||= text !== given;
    if (text === '' && this.target) shape.hasNull = true;
    else if (text === '') this.blanks = 'fields';
    else if (!isStrict && NULL_WORD.test(text)) this.nullWord ??= text;
    else {
      const time = (text === given ? this.#lookOfTime(text) : lookOfTime(text)) || this.dates.add(text);
      const look = time || (!isStrict && (this.numbers.add(text) || lookOfBare(text, false))) || Look.text;
      if (look === Look.text && shape.looks !== 0) this.spoiler ??= text;
      shape.looks |= look;
    }
  }
}
