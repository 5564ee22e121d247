// The first rows of a delimited text, split as it would be under a delimiter that is only a guess.
import { decodeLatin1, encodeUtf8 } from '@mt/bytes';
import { NULL_WORD } from '../text/notation.js';
import { writtenDate } from '../text/written-dates.js';
import { plainNumber } from '../text/written-numbers.js';

const MAX_ROWS = 200;
const MAX_VALUE_CHARACTERS = 100;

/** Whole lines from the start of a text. */
export interface Sample {
  readonly text: string;
  /** Whether more follows. */
  readonly isCut: boolean;
}

export interface SampleRow {
  /** Free of quotes, and of spaces around them. */
  readonly cells: readonly string[];
  /** The cells as they are written. */
  readonly written: readonly string[];
  readonly filledCount: number;
  /** The lines before the row, and those before the next one. */
  readonly startLine: number;
  readonly endLine: number;
}

/** Empty rows are among them, but do not count toward the limit. */
export function sampleRows({ text, isCut }: Sample, delimiter: string, hasQuotes: boolean): SampleRow[] {
  const mark = `\\x${delimiter.charCodeAt(0).toString(16).padStart(2, '0')}`;
  const inside = '[^"]*(?:""[^"]*)*';
  const quoted = hasQuotes ? ` *"(${inside})"[ \\r]*` : '(?!)()';
  const unclosed = hasQuotes && isCut ? `( *"${inside}$)` : '(?!)()';
  const field = new RegExp(`(${quoted}|${unclosed}|[^${mark}\\n]*)(${mark}|\\n|$)`, 'y');
  const rows: SampleRow[] = [];
  for (let line = 0, filledRowCount = 0; field.lastIndex < text.length && filledRowCount < MAX_ROWS; ) {
    const start = field.lastIndex;
    const startLine = line;
    const cells: string[] = [];
    const written: string[] = [];
    for (let ending = delimiter; ending === delimiter; ) {
      const [, whole, inQuotes, cutShort, after] = field.exec(text) as RegExpExecArray;
      if (cutShort && rows.length > 0) return rows;
      cells.push((inQuotes?.replaceAll('""', '"') ?? whole).trim());
      written.push(whole);
      ending = after;
    }
    line += text.slice(start, field.lastIndex - 1).split('\n').length;
    const filledCount = cells.filter(Boolean).length;
    filledRowCount += Math.sign(filledCount);
    rows.push({ cells, written, filledCount, startLine, endLine: line });
  }
  return rows;
}

/** Whether a cell holds a number, a date or the like, and not words. */
export function isValue(cell: string): boolean {
  if (cell.length > MAX_VALUE_CHARACTERS) return false;
  const text = decodeLatin1(encodeUtf8(cell));
  const isNumber = plainNumber(text, '.') !== undefined || plainNumber(text, ',') !== undefined;
  return (
    isNumber || writtenDate(text) !== undefined || /^(true|false|nan|-?inf|\\N|\[.*\]|\{.*\}|\(.*,.*\))$/i.test(text)
  );
}

/** Whether a cell says that there is no value. */
export const isAbsent = (cell: string): boolean => cell === '' || cell === '\\N' || NULL_WORD.test(cell);

/** The commonest of some numbers, and of equally common ones the greatest. It is 0 if there are none. */
export function commonest(numbers: readonly number[]): number {
  const countOf = (number: number): number => numbers.filter((each) => each === number).length;
  return [...new Set(numbers)].sort((left, right) => countOf(right) - countOf(left) || right - left)[0] ?? 0;
}
