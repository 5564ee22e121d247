// What the values of one column say about how it writes numbers and dates. Text has a character for each byte.
import { DATE_ORDERS, type DateOrder, isoDate, writtenDate } from '../text/written-dates.js';
import { type DecimalSeparator, plainNumber } from '../text/written-numbers.js';
import { Look, lookOfNumber, lookOfTime } from './shape.js';

const SEPARATORS = ['.', ','] as const;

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
    return look;
  }

  protected get leastLook(): number {
    return Look.integer;
  }
}

export class DateEvidence extends Evidence<DateOrder> {
  hasShortYears = false;
  /** Whether the meaning of some value hangs on the order. */
  needsOrder = false;

  constructor() {
    super(DATE_ORDERS);
  }

  add(text: string): number {
    const written = writtenDate(text);
    const look = written ? this.weigh(text, (order) => isoDate(written, order), lookOfTime) : 0;
    this.hasShortYears ||= look !== 0 && written?.hasShortYear === true;
    this.needsOrder ||= look !== 0 && written?.isSelfEvident === false;
    return look;
  }

  protected get leastLook(): number {
    return Look.date;
  }
}
