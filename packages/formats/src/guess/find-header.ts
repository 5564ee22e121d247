// Finds which of the first rows names the columns. Any rows above that one are a title, and none of them may be data.
import { type Field, unwrapType } from '@mt/columns';
import { lookOfBare, lookOfTime } from '../infer/shape.js';
import { looseName } from '../input/match-names.js';
import { takesDates, takesNumbers } from '../text/notation.js';
import { hasBareValue, hasTypedColumn } from './exported.js';
import { judgeSecondRow } from './row-of-types.js';
import { commonest, isAbsent, isValue, type SampleRow } from './sample-rows.js';

const MAX_TITLE_ROWS = 30;
const YEAR = /^(18|19|20)\d\d$/;
/** An address of any kind, a UUID, or something with no letter. */
const NO_NAME = /\S@\S+\.|:\/\/|^[\da-f]{8}-[\da-f]{4}-|^(?=.*\d)\P{L}+$/iu;
const PLAIN_NAME = /^[\p{L}_][\p{L}\p{N}_ .()-]{0,63}$/u;
const NAME_START = /^[\p{L}\p{Sc}_%#]/u;
const LOWER_CASE_NAME = /^[a-z_][a-z\d_]*$/;
const PROPER_NOUN = /^\p{Lu}\p{Ll}/u;
/** What people write in place of a value. */
const PLACEHOLDER = /^(?:none|null|nil|n\/?a|unknown|missing|tb[acd]|[-?]+)$/i;
const CODE = /^(?:\+|0)\d+$/;
const SHORT_NAME = /^[\p{L}_][\p{L}\p{N}_.-]*(?: \p{L}+)?$/u;
/** So many values under a word are no accident of a column of text. */
const MIN_TELLING_VALUES = 5;

export interface Header {
  /** Its place among the rows. */
  readonly index: number;
  /** How many of its names are those of known columns. */
  readonly matchCount: number;
  /** Whether more speaks for it than that it is a row of words. */
  readonly isProven: boolean;
}

const columnOf = (rows: readonly SampleRow[], place: number): string[] => rows.map(({ cells }) => cells[place] ?? '');
const isWord = (cell: string): boolean => !isAbsent(cell) && !isValue(cell);

/** Names are words, but for a run of years, as in `country,2023,2024`, above other numbers. */
function couldBeNames(rows: readonly SampleRow[], index: number): boolean {
  const { cells } = rows[index];
  const values = cells.filter(isValue);
  if (values.length === 0) return true;
  const isRun = values.every((cell, place) => YEAR.test(cell) && Number(cell) === Number(values[0]) + place);
  const isAboveYears = rows[index + 1] && YEAR.test(rows[index + 1].cells[cells.indexOf(values[0])]);
  return isRun && values.length > 1 && isWord(cells[0]) && !isAboveYears;
}

/** The cells of a row that stand above numbers, dates or the like. A stray word below, such as `Total`, is allowed for. */
function cellsAboveValues(rows: readonly SampleRow[], index: number): string[] {
  // Files that were joined end to end repeat their header.
  const below = rows.slice(index + 1).filter(({ cells }) => String(cells) !== String(rows[index].cells));
  return rows[index].cells.filter((_, place) => {
    const given = columnOf(below, place).filter((cell) => !isAbsent(cell));
    return given.length > 0 && given.filter(isValue).length * 3 > given.length * 2;
  });
}

const namesValues = (rows: readonly SampleRow[], index: number): boolean =>
  cellsAboveValues(rows, index).some((cell) => !isAbsent(cell));

/** Whether a row of text reads as names: they differ, and none comes again in its column. */
function namesText(rows: readonly SampleRow[], index: number): boolean {
  const below = rows.slice(index + 1);
  return rows[index].cells.every(
    (cell, place) => cell === '' || (!NO_NAME.test(cell) && !columnOf(below, place).includes(cell)),
  );
}

/** A delimiter with a space after it may be the punctuation of a sentence. */
const isProse = ({ written }: SampleRow): boolean =>
  written.length > 1 && written.slice(1).every((cell) => cell[0] === ' ');

const isSetApart = (rows: readonly SampleRow[], index: number): boolean =>
  rows[index].startLine > rows[index - 1].endLine;

/** `isProven` is whether the header is known to be one, without its title. */
function isUnderTitle(rows: readonly SampleRow[], index: number, isProven: boolean): boolean {
  const header = rows[index];
  const isApart = isSetApart(rows, index);
  const hasSparseData = rows.slice(index + 1).some(({ filledCount }) => filledCount <= 1);
  return rows.slice(0, index).every((row) => {
    const { cells, filledCount } = row;
    const isNarrow = cells.length < header.cells.length;
    const isSparse = filledCount <= Math.max(header.filledCount / 2, 1) && filledCount < header.filledCount;
    if (!isNarrow && !isSparse) return false;
    if (isApart) return !isValue(cells[0]) || filledCount === 1;
    if (isValue(cells[0])) return false;
    if (isProven) return filledCount === 1 || (isSparse && !isNarrow) || isProse(row) || cells[0].endsWith(':');
    return cells.length === 1 && cells[0].includes(' ') && !hasSparseData && !isProse(header);
  });
}

/** The cells of a row that would go into columns of numbers or dates. */
function typedCells({ cells }: SampleRow, fields: readonly Field[]): string[] {
  return cells.filter(
    (_, place) => place < fields.length && (takesNumbers(fields[place].type) || takesDates(fields[place].type)),
  );
}

/** A row of words above numbers or dates is a header, even if no name in it is known. */
function cannotBeData(row: SampleRow, fields: readonly Field[]): boolean {
  const typed = typedCells(row, fields);
  const hasText = fields.some(({ type }) => unwrapType(type).kind === 'String');
  // One word among other text may as well be a bad value, and is better reported as one.
  return typed.length > Number(hasText) && typed.every((cell) => /\p{L}/u.test(cell) && isWord(cell));
}

/** `fields` are the columns in their order, and `known` all that a header may name. */
export function findKnownHeader(
  rows: readonly SampleRow[],
  fields: readonly Field[],
  known: readonly Field[],
): Header | undefined {
  const names = new Set(known.map(({ name }) => looseName(name)));
  const isData = (row: SampleRow): boolean =>
    row.cells.length === fields.length && row.filledCount * 2 > fields.length && !typedCells(row, fields).some(isWord);
  let best: Header | undefined;
  for (const [index, row] of rows.slice(0, MAX_TITLE_ROWS).entries()) {
    const matchCount = new Set(row.cells.map(looseName).filter((name) => names.has(name))).size;
    const hasValue = row.cells.some((cell) => isValue(cell) && !names.has(looseName(cell)));
    const isMostlyNames = matchCount > 1 && matchCount * 2 > row.filledCount && !(hasValue && isData(row));
    const isFirst = index === 0 || isUnderTitle(rows, index, true);
    const fits = isMostlyNames ? isFirst || !rows.slice(0, index).some(isData) : isFirst && couldBeNames(rows, index);
    if (fits && matchCount > (best?.matchCount ?? 0)) best = { index, matchCount, isProven: true };
  }
  const isUnknownHeader = !best && rows.length > 0 && couldBeNames(rows, 0) && cannotBeData(rows[0], fields);
  return isUnknownHeader ? { index: 0, matchCount: 0, isProven: true } : best;
}

/** Whether the first row is as wide as the table, joins it, and reads as the names of some columns, as `name,,` does. */
function mayBeSparseHeader(rows: readonly SampleRow[], index: number): boolean {
  const [{ cells }] = rows;
  const isApart = rows.slice(1, index + 1).some((_, above) => isSetApart(rows, above + 1));
  if (isApart || cells.length < rows[index].cells.length) return false;
  const below = rows.slice(index + 1);
  return cells.every((cell, place) => {
    if (cell === '') return true;
    const isTitleLike = /^\p{Lu}.* /u.test(cell) && below.length >= MIN_TELLING_VALUES;
    const given = columnOf(below, place).filter((each) => !isAbsent(each));
    const isNamedBelow = given.filter(isValue).length * 3 > given.length * 2;
    return SHORT_NAME.test(cell) && !isTitleLike && !isNamedBelow;
  });
}

function headerUnderTitle(rows: readonly SampleRow[], index: number): Header | undefined {
  const { cells, filledCount } = rows[index];
  const below = rows.slice(index + 1);
  const isWide = Math.abs(cells.length - commonest(below.map((row) => row.cells.length))) <= 1;
  const isFull = filledCount * 2 > commonest(below.map((row) => row.filledCount));
  if (below.length === 0 || !isWide || !isFull || !couldBeNames(rows, index)) return undefined;
  const aboveValues = cellsAboveValues(rows, index);
  const isTyped = aboveValues.length > 0;
  const hasNames = isTyped ? aboveValues.every((cell) => !isAbsent(cell)) : namesText(rows, index);
  if (!hasNames || !isUnderTitle(rows, index, isTyped) || mayBeSparseHeader(rows, index)) return undefined;
  return { index, matchCount: 0, isProven: isTyped || isSetApart(rows, index) };
}

function firstRowAsHeader(rows: readonly SampleRow[]): Header | undefined {
  if (rows.length === 0 || !couldBeNames(rows, 0)) return undefined;
  // As in `,name` above rows that start with their number.
  const isIndexed = rows[0].cells[0] === '' && /^[01]$/.test(rows[1]?.cells[0] ?? '') && namesText(rows, 0);
  const isProven = isIndexed || namesValues(rows, 0);
  const isHeader = isProven || (cellsAboveValues(rows, 0).length === 0 && namesText(rows, 0));
  return isHeader ? { index: 0, matchCount: 0, isProven } : undefined;
}

/** For a file that a person saved, whose columns are not known. */
export function findAnyHeader(rows: readonly SampleRow[]): Header | undefined {
  for (let index = 1; index < Math.min(rows.length, MAX_TITLE_ROWS); index++) {
    // This spares most files the search.
    if (
      rows[index - 1].filledCount >= rows[index].filledCount &&
      rows[index - 1].cells.length >= rows[index].cells.length
    )
      continue;
    const header = headerUnderTitle(rows, index);
    if (header) return header;
  }
  return firstRowAsHeader(rows);
}

/** Whether names in lower case stand above columns that are all written otherwise, or above one of proper nouns. */
function standsOut([{ cells }, ...below]: readonly SampleRow[]): boolean {
  if (cells.length < 2 || below.length === 0 || !cells.every((cell) => LOWER_CASE_NAME.test(cell))) return false;
  if (cells.some((cell) => PLACEHOLDER.test(cell))) return false;
  const columns = cells.map((_, place) => columnOf(below, place));
  const hasProperNouns = below.length > 1 && columns.some((column) => column.every((cell) => PROPER_NOUN.test(cell)));
  return hasProperNouns || !columns.flat().some((cell) => LOWER_CASE_NAME.test(cell));
}

/** Whether the values under an exported first row are more than strings that happen to look like values, as `007` does. */
function isBorneOut([{ cells }, ...below]: readonly SampleRow[], isQuoted: boolean): boolean {
  const columns = cells.map((_, place) => columnOf(below, place).filter((cell) => !isAbsent(cell)));
  const isAllNumbers = columns.flat().every((cell) => lookOfBare(cell, false) !== 0);
  // Of the values that are no strings, CSV quotes only dates, arrays and maps.
  const isTyped = (cell: string): boolean =>
    isQuoted ? isAllNumbers || lookOfTime(cell) !== 0 || /^[[{]/.test(cell) : !CODE.test(cell);
  return columns.some((column, place) => {
    const values = column.filter(isValue);
    if (PLACEHOLDER.test(cells[place]) || values.length * 3 <= column.length * 2) return false;
    return values.length >= MIN_TELLING_VALUES || values.every(isTyped);
  });
}

/** ClickHouse writes a header only when it is asked to, so a first row of text is data unless it reads as plain names. */
export function findExportedHeader(rows: readonly SampleRow[], isQuoted: boolean): Header | undefined {
  const proven = { index: 0, matchCount: 0, isProven: true };
  if (!rows[0]?.filledCount || (isQuoted && (hasBareValue(rows[0]) || rows[0].cells.includes('\\N')))) return undefined;
  if ((isQuoted && rows.some(hasBareValue)) || judgeSecondRow(rows.slice(1), isQuoted) !== 'data') return proven;
  const header = isQuoted ? firstRowAsHeader(rows) : findAnyHeader(rows);
  if (!header) return undefined;
  if (header.isProven && header.index === 0 && !isBorneOut(rows, isQuoted))
    return { ...header, isProven: standsOut(rows) };
  // A few values among empty strings prove less than a full column of them does.
  const hasNames = header.index === 0 && rows[0].cells.every((cell) => NAME_START.test(cell));
  if (header.isProven && (hasNames || hasTypedColumn(rows.slice(header.index)))) return header;
  if (header.isProven) return header.index === 0 ? { ...header, isProven: false } : undefined;
  const { cells } = rows[0];
  const isLoneValue = rows.length === 1 && cells.length === 1;
  if (
    header.index > 0 ||
    isLoneValue ||
    !cells.every((cell) => PLAIN_NAME.test(cell)) ||
    new Set(cells).size < cells.length
  )
    return undefined;
  return standsOut(rows) ? proven : header;
}
