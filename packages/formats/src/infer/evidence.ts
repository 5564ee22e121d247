// What the values of one column say about how it writes numbers and dates. Text has a character for each byte.
import { DATE_ORDERS, type DateOrder, isoDate, writtenDate } from '../text/written-dates.js';
import { type DecimalSeparator, plainNumber } from '../text/written-numbers.js';
import { Look, lookOfNumber, lookOfTime } from './shape.js';

const SEPARATORS = ['.', ','] as const;
const OCTET = '(?:25[0-5]|2[0-4]\\d|1?\\d?\\d)';
const ADDRESS = new RegExp(`^${OCTET}(?:\\.${OCTET}){3}$`);
const GROUPED_BY_POINTS = /^\d+(?:\.\d+){2,}$/;
const GROUPED_BY_SPACES = /^\d+(?: \d+){2,}$/;
const MARKED = /^\(\d+\)$|^\d+-$/;
const OPEN_RANGE = /^(?:18|19|20)\d\d-$/;
/** A version such as `1.10.12` or `2024.1.2`, or a code such as `12DEC34`. */
const DATE_OR_CODE = /^(?=.*\b\d\b)(?:\d\d?([.-])\d\d?\1\d\d|\d{4}\.\d\d?\.\d\d?)$|^\d\d?[a-z]{3}\d\d$/i;

/** Narrows the ways in which a column may be written, value by value. */
abstract class Evidence<Way extends string> {
  /** The ways that fit every value so far. */
  ways: readonly Way[];
  /** A value that is not written as ClickHouse would write it. */
  example: string | undefined;
  /** A value that means different things in the remaining ways. */
  doubtful: string | undefined;
  /** Whether some value fits only ways that earlier ones ruled out. */
  isMixed = false;
  readonly #all: readonly Way[];
  readonly #looks = new Map<Way, number>();

  constructor(ways: readonly Way[]) {
    this.ways = ways;
    this.#all = ways;
  }

  /** The one way that the values leave. */
  get proven(): Way | undefined {
    return this.ways.length === 1 && !this.isMixed ? this.ways[0] : undefined;
  }

  /** The looks of the values that mean different things in different ways. */
  looksIn(way: Way): number {
    return this.#looks.get(way) ?? 0;
  }

  /** Gives the look that the value has in every way that it fits, or 0 if it fits none. */
  protected weigh(text: string, read: (way: Way) => string | undefined, lookOf: (plain: string) => number): number {
    const readings = new Map(this.#all.map((way) => [way, read(way)]));
    const fitting = this.#all.filter((way) => readings.get(way) !== undefined);
    if (fitting.length === 0) return 0;
    const left = this.ways.filter((way) => fitting.includes(way));
    if (left.length === 0) this.isMixed = true;
    else this.ways = left;
    if (fitting.some((way) => readings.get(way) !== text)) this.example ??= text;
    if (left.some((way) => readings.get(way) !== readings.get(left[0]))) this.doubtful ??= text;
    const looks = fitting.map((way) => lookOf(readings.get(way) as string) || Look.text);
    for (const [index, way] of fitting.entries()) this.#looks.set(way, this.looksIn(way) | looks[index]);
    return looks.every((look) => look === looks[0]) ? looks[0] : this.leastLook;
  }

  protected abstract get leastLook(): number;
}

export class NumberEvidence extends Evidence<DecimalSeparator> {
  /** A value that would have to be rewritten even if the separator is the point. */
  unusual: string | undefined;
  /** Whether some value has nothing but digits, a sign and a point. */
  hasPlain = false;
  #hasComma = false;
  #pointed: string | undefined;
  #address: string | undefined;
  #openRange: string | undefined;
  /** The lengths of the values that are like a telephone number or a footnote's mark, and 0 for any other. */
  readonly #codeLengths = new Set<number>();

  constructor() {
    super(SEPARATORS);
  }

  /** Whether a plain number with a decimal point would tell nothing new. */
  get isSettled(): boolean {
    return this.ways.length === 1 && this.ways[0] === '.';
  }

  add(text: string): number {
    const look = this.weigh(text, (separator) => plainNumber(text, separator), lookOfNumber);
    if (look !== 0 && plainNumber(text, '.') !== text) this.unusual ??= text;
    if (look !== 0) this.#noteCodes(text);
    return look;
  }

  /** A value that may as well be an address or some other code, if nothing else in the column says that it is a number. */
  possibleCode(expectsCommas: boolean): string | undefined {
    const lengths = this.#codeLengths;
    if (!this.hasPlain && lengths.size === 1 && !lengths.has(0)) return this.unusual;
    if (this.#hasComma) return undefined;
    return this.#address ?? this.#openRange ?? (expectsCommas ? undefined : this.#pointed);
  }

  #noteCodes(text: string): void {
    this.#hasComma ||= text.includes(',');
    if (GROUPED_BY_POINTS.test(text)) this.#pointed ??= text;
    if (ADDRESS.test(text)) this.#address ??= text;
    if (OPEN_RANGE.test(text)) this.#openRange ??= text;
    this.#codeLengths.add(GROUPED_BY_SPACES.test(text) ? text.length : Number(MARKED.test(text)));
  }

  protected get leastLook(): number {
    return Look.integer;
  }
}

export class DateEvidence extends Evidence<DateOrder> {
  hasShortYears = false;
  /** Whether the meaning of some value hangs on the order. */
  needsOrder = false;
  /** A value that may as well be a version or some other code. */
  possibleCode: string | undefined;

  constructor() {
    super(DATE_ORDERS);
  }

  add(text: string): number {
    const written = writtenDate(text);
    const look = written ? this.weigh(text, (order) => isoDate(written, order), lookOfTime) : 0;
    this.hasShortYears ||= look !== 0 && written?.hasShortYear === true;
    if (look !== 0 && DATE_OR_CODE.test(text)) this.possibleCode ??= text;
    this.needsOrder ||= look !== 0 && written?.isSelfEvident === false;
    return look;
  }

  protected get leastLook(): number {
    return Look.date;
  }
}
