// Decides once for each column how it writes its numbers or dates: by its own values, or else by the rest of the file.
import { decodeUtf8, encodeLatin1, MergeTreeError } from '@mt/bytes';
import { isNullable, unwrapType } from '@mt/columns';
import type { Reading } from '../input/reading.js';
import { type Notation, statedNotation, takesDates, takesNumbers } from '../text/notation.js';
import { CENTURY_PIVOT, type DateOrder, ORDER_WORDS } from '../text/written-dates.js';
import type { DecimalSeparator } from '../text/written-numbers.js';
import type { ColumnSurvey } from './column-survey.js';
import { Look } from './shape.js';

export interface Decision {
  readonly notation: Notation;
  /** What the values that hung on the decision look like, now that it is made. */
  readonly looks: number;
  readonly notices: readonly string[];
  /** Why it cannot be made. */
  readonly doubt?: string;
}

const NOTHING: Decision = { notation: {}, looks: 0, notices: [] };
const AS_TEXT: Decision = { ...NOTHING, looks: Look.text };

const shown = (text = ''): string => `'${decodeUtf8(encodeLatin1(text))}'`;
const hasNumbers = ({ target, shape }: ColumnSurvey): boolean =>
  target ? takesNumbers(target) : !shape.isText && (shape.looks & (Look.date | Look.bool)) === 0 && shape.looks !== 0;
const hasDates = ({ target, shape }: ColumnSurvey): boolean =>
  target ? takesDates(target) : !shape.isText && (shape.looks & Look.date) !== 0;

function agreed<Way>(proven: readonly (Way | undefined)[]): Way | undefined {
  const ways = new Set(proven.filter(Boolean));
  return ways.size === 1 ? [...ways][0] : undefined;
}

/** For `1,234` or `1.234`. Files with semicolons come from where the decimal separator is a comma, but not only. */
function likelySeparator(
  column: ColumnSurvey,
  delimiter: string,
  others?: DecimalSeparator,
): DecimalSeparator | undefined {
  const isInteger = column.target && unwrapType(column.target).kind === 'Integer';
  if (column.numbers.doubtful?.includes(',')) return others ?? (delimiter === ',' || isInteger ? '.' : undefined);
  if (others && delimiter !== ',') return others;
  if (isInteger) return delimiter === ';' ? ',' : undefined;
  return delimiter === ';' ? undefined : '.';
}

function styleOf(example: string, decimal: DecimalSeparator): string {
  if (decimal === ',' && example.includes(',')) return 'decimal commas';
  return /\d[^\d.]+\d/.test(example) || decimal === ',' ? 'thousands separators' : 'negative numbers in its own style';
}

function decideNumbers(
  column: ColumnSurvey,
  delimiter: string,
  stated?: DecimalSeparator,
  others?: DecimalSeparator,
): Decision {
  const { numbers, target, shape, name } = column;
  if (!target && (numbers.isMixed || (stated && !numbers.ways.includes(stated)))) return AS_TEXT;
  const isOpen = numbers.ways.length > 1 && numbers.doubtful !== undefined;
  const decimal = stated ?? (isOpen ? likelySeparator(column, delimiter, others) : numbers.ways[0]);
  if (!decimal) {
    const doubt = `The mark in ${shown(numbers.doubtful)} could come before decimals or between thousands, and no value tells which`;
    return { ...NOTHING, doubt: `${doubt}. Set input_format_decimal_separator to '.' or ','` };
  }
  const looks = numbers.looksIn(decimal);
  const isUnusual = decimal === ',' || numbers.unusual !== undefined;
  const hasZeroDecimals = target && unwrapType(target).kind === 'Integer' && ((shape.looks | looks) & Look.float) !== 0;
  const example = decimal === ',' ? numbers.example : numbers.unusual;
  return {
    notation: isUnusual || hasZeroDecimals || column.isPadded ? { decimal } : {},
    looks,
    notices: example ? [`Column ${name} has ${styleOf(example, decimal)}, as in ${shown(example)}`] : [],
  };
}

function decideDates(column: ColumnSurvey, stated?: DateOrder, others?: DateOrder): Decision {
  const { dates, target, name } = column;
  if (!dates.example) return column.isPadded ? { ...NOTHING, notation: { dateOrder: 'YMD' } } : NOTHING;
  if (!target && (dates.isMixed || (stated && !dates.ways.includes(stated)))) return AS_TEXT;
  const isOpen = dates.ways.length > 1 && dates.doubtful !== undefined;
  // Such as 10.11.12 or 40-11-10, which may as well be a version or a bank's code, whatever other columns hold.
  const isUnlikely = isOpen || (dates.needsOrder && dates.proven === 'YMD');
  if (isUnlikely && !stated && !target && dates.hasShortYears && !dates.example.includes('/')) return AS_TEXT;
  const dateOrder = stated ?? (isOpen ? dates.ways.find((order) => order === others) : dates.ways[0]);
  if (!dateOrder && !target && dates.hasShortYears) return AS_TEXT;
  if (!dateOrder) {
    const readings = dates.ways.map((way) => ORDER_WORDS[way].split(' ')[0]);
    const doubt = `Every date, such as ${shown(dates.doubtful)}, could be ${readings.join(' or ')}`;
    return { ...NOTHING, doubt: `${doubt}. Set input_format_date_order to ${dates.ways.map(shown).join(' or ')}` };
  }
  const words = dates.needsOrder ? ORDER_WORDS[dateOrder] : 'dates';
  const century = dates.hasShortYears ? `. Years below ${CENTURY_PIVOT} are taken to be after 2000` : '';
  const notice = `Column ${name} has ${words}, as in ${shown(dates.example)}${century}`;
  return { notation: { dateOrder }, looks: dates.looksIn(dateOrder), notices: [notice] };
}

function withNullWords(decision: Decision, { nullWord, target, name }: ColumnSurvey): Decision {
  if (!nullWord || decision.looks & Look.text || (target && !isNullable(target))) return decision;
  const notices = [...decision.notices, `Column ${name} has ${shown(nullWord)} for NULL`];
  return { ...decision, notation: { ...decision.notation, hasNullWords: true }, notices };
}

/** A value that keeps an inferred column text, although all of it could be read as numbers or dates. */
function possibleCode(column: ColumnSurvey, expectsCommas: boolean, stated: Notation): string | undefined {
  if (column.target) return undefined;
  if (hasNumbers(column)) return column.numbers.possibleCode(expectsCommas || stated.decimal === ',');
  return hasDates(column) && !stated.dateOrder ? column.dates.possibleCode : undefined;
}

/** `delimiter` is the file's. */
export function decide(columns: readonly ColumnSurvey[], delimiter: string, { settings }: Reading): Decision[] {
  const stated = statedNotation(settings);
  const witnesses = columns.filter((column) => possibleCode(column, delimiter === ';', stated) === undefined);
  const separator = agreed(witnesses.filter(hasNumbers).map(({ numbers }) => numbers.proven));
  const order = agreed(witnesses.filter(hasDates).map(({ dates }) => dates.proven));
  return columns.map((column) => {
    const code = possibleCode(column, separator ? separator === ',' : delimiter === ';', stated);
    if (code) return { ...AS_TEXT, notices: [`Column ${column.name} is text, as ${shown(code)} may be a code`] };
    if (hasNumbers(column)) return withNullWords(decideNumbers(column, delimiter, stated.decimal, separator), column);
    if (hasDates(column)) return withNullWords(decideDates(column, stated.dateOrder, order), column);
    if (column.spoiler && !column.target)
      return { ...AS_TEXT, notices: [`Column ${column.name} is text, because of ${shown(column.spoiler)}`] };
    return column.nullWord || column.isPadded ? AS_TEXT : NOTHING;
  });
}

function emptyValuesNotice({ target, shape, name }: ColumnSurvey): string[] {
  return target && shape.hasNull && !isNullable(target)
    ? [`Column ${name} has empty values, which get its default`]
    : [];
}

/** Reports the decisions, or refuses the file if one could not be made. */
export function announce(decisions: readonly Decision[], columns: readonly ColumnSurvey[], reading: Reading): void {
  for (const [index, { doubt, notices }] of decisions.entries()) {
    if (doubt) throw new MergeTreeError('INCORRECT_DATA', `${reading.place}, column ${columns[index].name}: ${doubt}`);
    for (const notice of [...notices, ...emptyValuesNotice(columns[index])]) reading.notify(notice);
  }
}
