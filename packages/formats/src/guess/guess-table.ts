// Finds how a delimited file is laid out: its delimiter, its quoting, and what stands above its rows.
import { decodeUtf8 } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { ByteSource } from '../format.js';
import { counted, type Reading } from '../input/reading.js';
import { peekSource } from '../input/source.js';
import { csvDialect, type Dialect, tabSeparatedDialect, withFlags } from '../text/dialect.js';
import { spreadSlots, typeNameOf } from '../text/read-header.js';
import { findAnyHeader, findKnownHeader, type Header } from './find-header.js';
import { commonest, type SampleRow, sampleRows } from './sample-rows.js';

const SAMPLE_BYTES = 256 * 1024;
/** Of two that fit equally well, the earlier is less likely to be part of a value. */
const DELIMITERS = new Map([
  ['\t', 'tabs'],
  [';', 'semicolons'],
  ['|', 'bars'],
  [',', 'commas'],
]);
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*\r?\n/i;
/** A field that a spreadsheet had a reason to quote, or a first line with every field quoted. */
const QUOTED_BETWEEN_TABS =
  /(?:^|[\t\n])"[^"]*(?:""|[\t\n,;])(?:[^"]|"")*"(?:[\t\r\n]|$)|^"[^"\t\n]*"(?:\t"[^"\t\n]*")+\r?\n/;

export interface GuessedTable {
  /** It skips the lines above the rows. */
  readonly dialect: Dialect;
  /** The fields in a row. */
  readonly width: number;
  readonly names?: readonly string[];
  readonly typeNames?: readonly string[];
}

interface Candidate {
  readonly dialect: Dialect;
  readonly rows: readonly SampleRow[];
  readonly header: Header | undefined;
  /** Better is greater, by the first number that differs. */
  readonly score: readonly number[];
}

/** ClickHouse escapes with backslashes, and spreadsheets quote. The file's name is the same for both. */
function tabDialect(text: string, implied: Dialect, { settings }: Reading): Dialect {
  const escapes = text.match(/\\./g) ?? [];
  const hasOnlyEscapes = escapes.every((pair) => /\\[Nbfrnt0'\\]/.test(pair));
  if (implied.family === 'CSV' || (QUOTED_BETWEEN_TABS.test(text) && !(escapes.length > 0 && hasOnlyEscapes)))
    return { ...csvDialect(settings), delimiter: '\t' };
  return withFlags(tabSeparatedDialect(settings, !hasOnlyEscapes), { emptyIsMissing: true });
}

function candidateFor(text: string, dialect: Dialect, implied: Dialect, fields?: readonly Field[]): Candidate {
  const rows = sampleRows(text, dialect.delimiter, dialect.family === 'CSV');
  const inOrder = fields && spreadSlots(fields, dialect);
  const find = (): Header | undefined =>
    fields && inOrder ? findKnownHeader(rows, inOrder, [...inOrder, ...fields]) : findAnyHeader(rows);
  const header = implied.detectsHeader ? find() : undefined;
  const widths = rows.slice(header?.index ?? 0).map(({ cells }) => cells.length);
  const width = widths[0] ?? 0;
  const evenShare = widths.filter((each) => each === width).length / Math.max(widths.length, 1);
  const fitsTable = !header && width === inOrder?.length;
  const isImplied = dialect.delimiter === implied.delimiter;
  const score = [
    header?.matchCount ?? 0,
    Number(fitsTable),
    Number(width > 1),
    evenShare,
    header && width > 1 ? width : 0,
    Number(width <= 1 && isImplied),
  ];
  return { dialect, rows, header, score };
}

function isBetter({ score }: Candidate, other: Candidate): boolean {
  const place = score.findIndex((number, index) => number !== other.score[index]);
  return place >= 0 && score[place] > other.score[place];
}

/** Whole lines from the start, after those that the settings skip. */
async function sampleText(source: ByteSource, skippedLineCount: number): Promise<string> {
  const head = await peekSource(source, SAMPLE_BYTES);
  const lines = decodeUtf8(head)
    .replace(/^\ufeff/, '')
    .split('\n');
  const isCut = head.length === SAMPLE_BYTES && lines.length > 1;
  return lines.slice(skippedLineCount, isCut ? -1 : undefined).join('\n');
}

function describe(
  { dialect, rows, header }: Candidate,
  implied: Dialect,
  firstLine: number,
  { notify }: Reading,
): void {
  if (dialect.delimiter !== implied.delimiter && (rows[header?.index ?? 0]?.cells.length ?? 0) > 1)
    notify(`Fields are separated by ${DELIMITERS.get(dialect.delimiter) ?? `'${dialect.delimiter}'`}`);
  else if (dialect.delimiter === implied.delimiter && dialect.family !== implied.family)
    notify('Fields are quoted as in CSV');
  if (header && header.index > 0)
    notify(
      `Skipped ${counted(header.index, 'row')} above the header, which is on line ${firstLine + rows[header.index].startLine + 1}`,
    );
}

/** `implied` is the dialect that the file's name implies. Without `fields`, any row of names may be the header. */
export async function guessTable(
  source: ByteSource,
  implied: Dialect,
  reading: Reading,
  fields?: readonly Field[],
): Promise<GuessedTable> {
  const sample = await sampleText(source, implied.skippedLineCount);
  const [separatorLine = '', separator] = SEPARATOR_LINE.exec(sample) ?? [];
  const text = sample.slice(separatorLine.length);
  const firstLine = implied.skippedLineCount + Number(separatorLine !== '');
  const stated =
    separator ??
    (DELIMITERS.has(implied.delimiter) && implied.delimiter === (implied.family === 'CSV' ? ',' : '\t')
      ? undefined
      : implied.delimiter);
  const best = (stated ? [stated] : [...DELIMITERS.keys()])
    .map((delimiter) =>
      delimiter === '\t' ? tabDialect(text, implied, reading) : { ...csvDialect(reading.settings), delimiter },
    )
    .map((dialect) => candidateFor(text, dialect, implied, fields))
    .reduce((left, right) => (isBetter(right, left) ? right : left));
  describe(best, implied, firstLine, reading);
  const { rows, header } = best;
  const [names, next] = header ? rows.slice(header.index) : [];
  const types = next?.cells.every((cell) => typeNameOf(cell) === cell) ? next : undefined;
  const rowWidth = commonest(rows.slice(header ? header.index + 1 : 0).map(({ cells }) => cells.length));
  // Spreadsheets pad rows with empty fields, and the header need not have as many as the rest.
  const namedWidth = (names?.cells.findLastIndex(Boolean) ?? 0) + 1;
  const width = names ? Math.max(namedWidth, Math.min(rowWidth, names.cells.length)) : rowWidth;
  const skippedLineCount = firstLine + ((types ?? names)?.endLine ?? 0);
  return {
    dialect: { ...withFlags(best.dialect, { skipsEmptyRows: header !== undefined || width > 1 }), skippedLineCount },
    width,
    names: names?.cells.slice(0, width),
    typeNames: types?.cells,
  };
}
