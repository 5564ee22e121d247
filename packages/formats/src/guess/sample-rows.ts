// The first rows of a delimited text, split as it would be under a delimiter that is only a guess.

const MOST_ROWS = 200;

export interface SampleRow {
  /** Free of quotes, and of spaces around them. */
  readonly cells: readonly string[];
  readonly filledCount: number;
  /** The lines before the row, and those before the next one. */
  readonly startLine: number;
  readonly endLine: number;
}

/** Empty rows are left out. */
export function sampleRows(text: string, delimiter: string, hasQuotes: boolean): SampleRow[] {
  const mark = `\\x${delimiter.charCodeAt(0).toString(16).padStart(2, '0')}`;
  const quoted = hasQuotes ? ` *"((?:[^"]|"")*)"[ \\r]*` : '(?!)()';
  const field = new RegExp(`(?:${quoted}|([^${mark}\\n]*))(${mark}|\\n|$)`, 'y');
  const rows: SampleRow[] = [];
  for (let line = 0; field.lastIndex < text.length && rows.length < MOST_ROWS; ) {
    const [start, startLine] = [field.lastIndex, line];
    const cells: string[] = [];
    for (let ending = delimiter; ending === delimiter; ) {
      const [, inQuotes, bare, after] = field.exec(text) as RegExpExecArray;
      cells.push((inQuotes?.replaceAll('""', '"') ?? bare).trim());
      ending = after;
    }
    line += text.slice(start, field.lastIndex - 1).split('\n').length;
    const filledCount = cells.filter(Boolean).length;
    if (filledCount > 0) rows.push({ cells, filledCount, startLine, endLine: line });
  }
  return rows;
}

/** The commonest of some numbers, and of equally common ones the greatest. It is 0 if there are none. */
export function commonest(numbers: readonly number[]): number {
  const countOf = (number: number): number => numbers.filter((each) => each === number).length;
  return [...new Set(numbers)].sort((left, right) => countOf(right) - countOf(left) || right - left)[0] ?? 0;
}
