// Text has a character for each byte, so what is not ASCII appears here as its UTF-8.

export type DecimalSeparator = '.' | ',';

export const SEPARATOR_WORDS = { '.': 'decimal points', ',': 'decimal commas' } as const;

/** A space, a no-break space, a narrow one and a thin one. */
const SPACE = ' |\xc2\xa0|\xe2\x80[\xaf\x89]';
const APOSTROPHE = "'|\xe2\x80\x99";
const MINUS_SIGN = '\xe2\x88\x92';
const OUTER_SPACES = new RegExp(`^(?:${SPACE}|\t){1,64}|(?:${SPACE}|\t){1,64}$`, 'g');

export const trimSpaces = (text: string): string => text.replace(OUTER_SPACES, '');

/** Digits are grouped in threes, or as in India in twos before the last three. One mark parts all the groups. */
function numberPattern(decimal: string, thousands: string): RegExp {
  const threes = `[1-9]\\d{0,2}(?<mark>${thousands}|${SPACE}|${APOSTROPHE})\\d{3}(?:\\k<mark>\\d{3})*`;
  const twos = `[1-9]\\d?(?:${thousands}\\d\\d)+${thousands}\\d{3}`;
  const tail = `(?:${decimal}(?<fraction>\\d*))?(?<exponent>[eE][-+]?\\d+)?`;
  return new RegExp(`^(?<sign>[-+]|${MINUS_SIGN})?(?=${decimal}?\\d)(?<whole>\\d*|${threes}|${twos})${tail}$`);
}

const PATTERNS = { '.': numberPattern('\\.', ','), ',': numberPattern(',', '\\.') };

/** Accountants write a negative amount in brackets, or with its minus last. */
const LATE_MINUS = /^\((\d.*)\)$|^(\d.*)-$/;

/** The number with a decimal point and no grouping, or `undefined` if the text is none with this separator. */
export function plainNumber(text: string, decimal: DecimalSeparator): string | undefined {
  const parts = PATTERNS[decimal].exec(text.replace(LATE_MINUS, '-$1$2'))?.groups;
  if (!parts) return undefined;
  const { sign = '', whole, mark, fraction, exponent = '' } = parts;
  const digits = mark || whole.length > 6 ? whole.replace(/\D/g, '') : whole;
  return (sign === MINUS_SIGN ? '-' : sign) + digits + (fraction === undefined ? '' : `.${fraction}`) + exponent;
}
