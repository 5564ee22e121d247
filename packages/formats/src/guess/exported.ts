// Tells a text that ClickHouse could have written, in which little is left to guess, from one that a person saved.
import { isTagged, parseType, unescapeText } from '@mt/columns';
import { typeNameOf } from '../text/read-header.js';
import { isValue, type SampleRow } from './sample-rows.js';

const BARE_VALUE = /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e-?\d+)?|-?inf|nan|true|false)\r?$/;
const QUOTED = /^"[\s\S]*"\r?$/;
const NULL = /^\\N\r?$/;

const isEven = (rows: readonly SampleRow[]): boolean =>
  rows.every(({ cells }) => cells.length === rows[0].cells.length);

export const hasBareValue = ({ written }: SampleRow): boolean => written.some((cell) => BARE_VALUE.test(cell));

export const typeTexts = ({ written }: SampleRow): string[] =>
  written.map((cell) => unescapeText(cell.replace(/^"(.*)"\r?$/, '$1')));

/** Whether it could be the second row of `WithNamesAndTypes`. */
export function isRowOfTypes(row: SampleRow | undefined): boolean {
  return row !== undefined && typeTexts(row).every((text) => typeNameOf(text) === text);
}

/** It quotes every string and date, and nothing else. A spreadsheet quotes only what it must, be it `1,234`. */
export function isExportedCsv(rows: readonly SampleRow[]): boolean {
  const cells = rows.flatMap(({ written }) => written);
  if (!isEven(rows) || !cells.some((cell) => QUOTED.test(cell))) return false;
  if (!cells.every((cell) => QUOTED.test(cell) || BARE_VALUE.test(cell) || NULL.test(cell))) return false;
  const data = hasBareValue(rows[0]) ? rows : rows.slice(isRowOfTypes(rows[1]) ? 2 : 1);
  const declared = isRowOfTypes(rows[1]) ? typeTexts(rows[1]) : [];
  return rows[0].cells.every((_, place) => {
    if (declared[place] && isTagged(parseType(declared[place]))) return true;
    // Python writes a missing number as an empty string.
    const column = data.flatMap(({ written, cells: texts }) => (texts[place] === '' ? [] : written[place]));
    return !column.some((cell) => BARE_VALUE.test(cell)) || !column.some((cell) => QUOTED.test(cell));
  });
}

/** It escapes apostrophes and carriage returns, except inside an array or the like. */
export function isExportedTsv(rows: readonly SampleRow[]): boolean {
  const isEscaped = (cell: string): boolean => /^[[({]/.test(cell) || !/['\r]/.test(cell.replace(/\\./g, ''));
  return isEven(rows) && rows.every(({ written }) => written.every(isEscaped));
}

/** Whether some column holds numbers or dates, and so would have `\N` and not nothing in an exported row. */
export function hasTypedColumn(rows: readonly SampleRow[]): boolean {
  const data = rows.filter(({ filledCount }) => filledCount > 0).slice(1);
  return rows[0].cells.some((_, place) => {
    const given = data.map(({ cells }) => cells[place]).filter((cell) => cell !== '\\N');
    return given.length > 0 && given.every(isValue);
  });
}
