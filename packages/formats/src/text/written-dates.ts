// Dates such as `14.03.2024`, `3/14/24 3:09 PM` and `Mar 14 2024`.

export const DATE_ORDERS = ['DMY', 'MDY', 'YMD'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const ORDER_WORDS = { DMY: 'day-first dates', MDY: 'month-first dates', YMD: 'year-first dates' } as const;

/** As in POSIX, a year of two digits below this is after 2000. */
export const CENTURY_PIVOT = 69;

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/i;
const NUMERIC = /^(\d{4}|\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d?)(?!\d)/;
const MONTH_FIRST = /^([a-z]{3,9})\.?[ -](\d\d?)(?:st|nd|rd|th)?,?[ -](\d{4}|\d\d)(?![\d:])/i;
const DAY_FIRST = /^(\d\d?)(?:st|nd|rd|th|\.)?[ /-]?([a-z]{3,9})\.?,?[ /-]?(\d{4}|\d\d)(?![\d:])/i;
/** Some systems put a narrow no-break space before AM or PM. */
const CLOCK =
  /^(?:T|,? +(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:(?: |\xe2\x80\xaf)?([ap])\.?m\.?)? ?(?:(Z|UTC|GMT)|(?:UTC|GMT)?([-+]\d\d(?::?\d\d)?))?$/i;

export interface WrittenDate {
  /** Its three numbers, as they come. */
  readonly parts: readonly string[];
  /** The orders that its shape allows. */
  readonly orders: readonly DateOrder[];
  /** Whether it shows its own order, whatever the rest of its column does: by a month's name, or a long year first. */
  readonly isSelfEvident: boolean;
  readonly hasShortYear: boolean;
  /** Empty, or such as ` 15:09:26.5+02:00`. */
  readonly clock: string;
}

function clockOf(text: string): string | undefined {
  if (text === '') return '';
  const [found, hour, minute, second = '00', fraction, half, utc, offset = ''] = CLOCK.exec(text) ?? [];
  if (!found || (half && (Number(hour) < 1 || Number(hour) > 12))) return undefined;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hour;
  return ` ${String(hours).padStart(2, '0')}:${minute}:${second}${fraction ? `.${fraction}` : ''}${utc ? 'Z' : offset}`;
}

type DatePart = Omit<WrittenDate, 'clock'> & { readonly length: number };

function numericDate(text: string): DatePart | undefined {
  const [found, first, mark, second, third] = NUMERIC.exec(text) ?? [];
  if (!found) return undefined;
  const orders: DateOrder[] = [];
  if (first.length <= 2 && third.length >= 2) orders.push('DMY', 'MDY');
  // Nobody puts a short year first between points.
  if (third.length <= 2 && (first.length === 4 || (first.length === 2 && mark !== '.'))) orders.push('YMD');
  const hasShortYear = first.length < 4 && third.length < 4;
  return {
    parts: [first, second, third],
    orders,
    isSelfEvident: first.length === 4,
    hasShortYear,
    length: found.length,
  };
}

function namedDate(text: string): DatePart | undefined {
  const monthFirst = MONTH_FIRST.exec(text);
  const [found, first, second, year] = monthFirst ?? DAY_FIRST.exec(text) ?? [];
  if (!found) return undefined;
  const [name, day] = monthFirst ? [first, second] : [second, first];
  const month = MONTHS.findIndex((each) => each.startsWith(name.toLowerCase())) + 1;
  const parts = [year, String(month), day];
  return { parts, orders: ['YMD'], isSelfEvident: true, hasShortYear: year.length < 4, length: found.length };
}

export function writtenDate(given: string): WrittenDate | undefined {
  const text = given.replace(WEEKDAY, '');
  const date = numericDate(text) ?? namedDate(text);
  const clock = date && clockOf(text.slice(date.length));
  return date && clock !== undefined ? { clock, ...date } : undefined;
}

/** The date as ClickHouse writes it, or `undefined` if it is none in this order. The month's length is not checked. */
export function isoDate({ parts, orders, isSelfEvident, clock }: WrittenDate, wanted: DateOrder): string | undefined {
  const order = isSelfEvident ? 'YMD' : wanted;
  const [year, month, day] = ['Y', 'M', 'D'].map((letter) => parts[order.indexOf(letter)]);
  const isWithin = (text: string, most: number): boolean => Number(text) >= 1 && Number(text) <= most;
  if (!orders.includes(order) || !isWithin(month, 12) || !isWithin(day, 31)) return undefined;
  const century = year.length === 4 ? '' : Number(year) < CENTURY_PIVOT ? '20' : '19';
  return `${century}${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}${clock}`;
}

/** ClickHouse takes a time such as `Thu, 14 Mar 2024 15:09:26 GMT` under any format. Other text gives an empty one. */
export function unmistakableTime(text: string): string {
  const written = writtenDate(text);
  return (written?.isSelfEvident && !written.hasShortYear && isoDate(written, 'YMD')) || '';
}
