// Finds which of the first rows names the columns. Any rows above that one are a title.
import { decodeLatin1, encodeUtf8 } from '@mt/bytes';
import { type Field, unwrapType } from '@mt/columns';
import { looseName } from '../input/match-names.js';
import { NULL_WORD, takesDates, takesNumbers } from '../text/notation.js';
import { writtenDate } from '../text/written-dates.js';
import { plainNumber } from '../text/written-numbers.js';
import { commonest, type SampleRow } from './sample-rows.js';

const MOST_TITLE_ROWS = 30;

export interface Header {
  /** Its place among the rows. */
  readonly index: number;
  /** How many of its names are those of known columns. */
  readonly matchCount: number;
}

function isValue(cell: string): boolean {
  const text = decodeLatin1(encodeUtf8(cell));
  if (text.length > 100) return false;
  const isNumber = plainNumber(text, '.') !== undefined || plainNumber(text, ',') !== undefined;
  return isNumber || writtenDate(text) !== undefined || /^(true|false|nan|-?inf|\\N|[[{].*[\]}])$/i.test(text);
}

/** Names are words, but for a run of years, as in `country,2023,2024`. */
function couldBeNames({ cells }: SampleRow): boolean {
  const values = cells.filter(isValue);
  const isYearAfter = (cell: string, index: number): boolean =>
    /^(18|19|20)\d\d$/.test(cell) && (index === 0 || Number(cell) === Number(values[index - 1]) + 1);
  return values.length === 0 || (values.length > 1 && values.length < cells.length && values.every(isYearAfter));
}

/** A title says less than the header below it, and does not look like a row of its table. */
function isUnderTitle(rows: readonly SampleRow[], index: number): boolean {
  const header = rows[index];
  return rows.slice(0, index).every(({ cells, filledCount }) => {
    const isSparse = filledCount <= Math.max(header.filledCount / 2, 1) && filledCount < header.filledCount;
    return isSparse || cells.length < header.cells.length;
  });
}

/** A row of words above numbers or dates is a header, even if no name in it is known. */
function cannotBeData({ cells }: SampleRow, fields: readonly Field[]): boolean {
  const typed = cells.filter(
    (_, index) => index < fields.length && (takesNumbers(fields[index].type) || takesDates(fields[index].type)),
  );
  const isWord = (cell: string): boolean => /\p{L}/u.test(cell) && !isValue(cell) && !NULL_WORD.test(cell);
  const hasText = fields.some(({ type }) => unwrapType(type).kind === 'String');
  // One word among other text may as well be a bad value, and is better reported as one.
  return typed.length > Number(hasText) && typed.every(isWord);
}

export function findKnownHeader(
  rows: readonly SampleRow[],
  fields: readonly Field[],
  known: readonly Field[],
): Header | undefined {
  const names = new Set(known.map(({ name }) => looseName(name)));
  let best: Header | undefined;
  for (const [index, row] of rows.slice(0, MOST_TITLE_ROWS).entries()) {
    const matchCount = new Set(row.cells.map(looseName).filter((name) => names.has(name))).size;
    const isMostlyNames = matchCount > 1 && matchCount * 2 > row.filledCount;
    const fits = isMostlyNames || (couldBeNames(row) && isUnderTitle(rows, index));
    if (fits && matchCount > (best?.matchCount ?? 0)) best = { index, matchCount };
  }
  const isUnknownHeader = !best && rows.length > 0 && couldBeNames(rows[0]) && cannotBeData(rows[0], fields);
  return isUnknownHeader ? { index: 0, matchCount: 0 } : best;
}

export function findAnyHeader(rows: readonly SampleRow[]): Header | undefined {
  const width = commonest(rows.map(({ cells }) => cells.length));
  const filledWidth = commonest(rows.map(({ filledCount }) => filledCount));
  function isHeader(row: SampleRow, index: number): boolean {
    const below = rows.slice(index + 1);
    const comesAgain = row.cells.some((cell, place) => cell && below.some(({ cells }) => cells[place] === cell));
    const isAboveValues = below.some(({ cells }) => cells.some(isValue));
    return (
      Math.abs(row.cells.length - width) <= 1 &&
      couldBeNames(row) &&
      isUnderTitle(rows, index) &&
      (isAboveValues || !comesAgain)
    );
  }
  const isFull = ({ filledCount }: SampleRow): boolean => filledCount * 2 > filledWidth;
  const index = rows.slice(0, MOST_TITLE_ROWS).findLastIndex((row, place) => isFull(row) && isHeader(row, place));
  // As in `,value` above rows that start with their number.
  if (index < 0 && rows[0]?.cells.length === width && isHeader(rows[0], 0)) return { index: 0, matchCount: 0 };
  return index < 0 ? undefined : { index, matchCount: 0 };
}
