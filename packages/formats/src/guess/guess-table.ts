// Finds how a delimited file is laid out: its delimiter, its quoting, and what stands above its rows.
import { decodeLatin1, decodeUtf8, encodeLatin1, encodeUtf8, MergeTreeError } from '@mt/bytes';
import { type Field, unescapeText } from '@mt/columns';
import { SplitFlag } from '@mt/kernels/internal';
import type { ByteSource } from '../format.js';
import { counted, type Reading } from '../input/reading.js';
import { peekSource } from '../input/source.js';
import { csvDialect, type Dialect, tabSeparatedDialect, withFlags } from '../text/dialect.js';
import { spreadSlots } from '../text/read-header.js';
import { type Backslashes, NO_BACKSLASHES, surveyBackslashes } from './backslashes.js';
import { type Candidate, chooseReading, widthOf } from './choose-reading.js';
import { hasBareValue, hasTypedColumn, isExportedCsv, isExportedTsv } from './exported.js';
import { findAnyHeader, findExportedHeader, findKnownHeader, type Header } from './find-header.js';
import { judgeSecondRow } from './row-of-types.js';
import { commonest, type Sample, type SampleRow, sampleRows } from './sample-rows.js';

const SAMPLE_BYTES = 256 * 1024;
const MAX_SAMPLE_BYTES = 16 * 1024 * 1024;
/** Of two that fit equally well, the earlier is less likely to be part of a value. */
const DELIMITERS = new Map([
  ['\t', 'tabs'],
  [';', 'semicolons'],
  ['|', 'bars'],
  [',', 'commas'],
]);
const SEPARATOR_LINE = /^("?)sep=(.)\1[,;\t]*\r?\n(?=[\s\S]*?\2)/i;

export interface GuessedTable {
  /** It skips the lines above the rows. */
  readonly dialect: Dialect;
  /** The fields in a row. */
  readonly width: number;
  readonly names?: readonly string[];
  readonly typeNames?: readonly string[];
  /** Whether the row of `typeNames` may as well be data. */
  readonly areTypesInDoubt: boolean;
  /** Whether the header is only a row of text above other text, in a file that ClickHouse could have written without one. */
  readonly isHeaderInDoubt: boolean;
}

/** What is known of a file's columns. With neither, any row of names may be the header. */
export interface Expectation {
  readonly fields?: readonly Field[];
  readonly likelyNames?: readonly string[];
}

/** Whether every quote is where a spreadsheet would put it, and some could hardly be part of a value. */
function isQuotedBetweenTabs(sample: Sample): boolean {
  if (!sample.text.includes('"')) return false;
  const rows = sampleRows(sample, '\t', true);
  const isQuoted = (cell: string): boolean => /^"[^"]*(?:""[^"]*)*"\r?$/.test(cell);
  const withQuotes = rows.flatMap(({ written }) => written.filter((cell) => cell.includes('"')));
  if (!withQuotes.every(isQuoted)) return false;
  const isSplitOtherwise = !isExportedTsv(sampleRows(sample, '\t', false));
  const neededQuotes = (cell: string): boolean =>
    (isSplitOtherwise ? /["\t\n,;]/ : /""/).test(cell.trimEnd().slice(1, -1));
  return withQuotes.some(neededQuotes) || (rows[0].cells.length > 1 && rows[0].written.every(isQuoted));
}

/** ClickHouse escapes with backslashes, and spreadsheets quote. The file's name is the same for both. */
function tabDialect(
  sample: Sample,
  implied: Dialect,
  { kind, doubtfulPath }: Backslashes,
  { settings }: Reading,
): Dialect {
  const hasEscapes = kind === 'escapes' && !doubtfulPath;
  if (implied.family === 'CSV' || (!hasEscapes && isQuotedBetweenTabs(sample)))
    return { ...csvDialect(settings), delimiter: '\t' };
  return tabSeparatedDialect(settings, kind === 'text');
}

function backslashDoubt(path: string, { header }: Candidate, { place }: Reading): MergeTreeError {
  const form = header ? 'WithNames' : '';
  const doubt = `The backslashes in '${path}' could be part of a path, or escapes such as \\t for a tab`;
  const remedy = `Name the format: TSVRaw${form} to keep them, and TSV${form} if they are escapes`;
  return new MergeTreeError('INCORRECT_DATA', `${place}: ${doubt}. ${remedy}`);
}

function isExportedAs({ family, delimiter, flags }: Dialect, implied: Dialect, rows: readonly SampleRow[]): boolean {
  if (family !== implied.family || delimiter !== implied.delimiter) return false;
  return family === 'CSV' ? isExportedCsv(rows) : (flags & SplitFlag.hasEscapes) !== 0 && isExportedTsv(rows);
}

/** In one column an empty line is a value, unless only the end of the text has them. */
function hasInnerBlanks(rows: readonly SampleRow[]): boolean {
  const end = rows.findLastIndex(({ written }) => written[0].trim() !== '') + 1;
  return rows.slice(0, end).some(({ filledCount }) => filledCount === 0);
}

function candidateFor(
  sample: Sample,
  dialect: Dialect,
  implied: Dialect,
  { fields, likelyNames }: Expectation,
): Candidate {
  const isQuoted = dialect.family === 'CSV';
  const all = sampleRows(sample, dialect.delimiter, isQuoted);
  const isExported = isExportedAs(dialect, implied, all);
  // Only a table of nothing but strings has rows with nothing in them.
  const keepsEmptyRows = isExported && (isQuoted || (all[0]?.cells.length ?? 1) === 1 || !hasTypedColumn(all));
  const rows = keepsEmptyRows ? all : all.filter(({ filledCount }) => filledCount > 0);
  const inOrder = fields && spreadSlots(fields, dialect);
  function findHeader(): Header | undefined {
    if (fields && inOrder)
      return findKnownHeader(isExported && isQuoted ? rows.slice(0, 1) : rows, inOrder, [...inOrder, ...fields]);
    if (likelyNames && rows[0]?.cells.every((cell) => likelyNames.includes(cell)))
      return { index: 0, matchCount: rows[0].cells.length, isProven: true };
    return isExported ? findExportedHeader(rows, isQuoted) : findAnyHeader(rows);
  }
  const header = implied.detectsHeader ? findHeader() : undefined;
  const width = rows[header?.index ?? 0]?.cells.length ?? 0;
  const hasBlankValues =
    width === 1 && (sample.isCut || hasInnerBlanks(all.slice(header ? all.indexOf(rows[header.index]) : 0)));
  const emptyRows = withFlags(
    dialect,
    keepsEmptyRows || (hasBlankValues && !fields)
      ? { skipsBlankLines: width > 1 }
      : { skipsEmptyRows: width > 1 || (header !== undefined && !hasBlankValues) },
  );
  return { dialect: emptyRows, rows, header, isExported, fitsTable: !header && width === inOrder?.length };
}

/** The lines that the settings skip are left out. It grows for rows that are very long. */
async function sampleOf(source: ByteSource, skippedLineCount: number): Promise<Sample> {
  for (let sizeBytes = SAMPLE_BYTES; ; sizeBytes *= 4) {
    const head = await peekSource(source, sizeBytes);
    const lines = decodeUtf8(head)
      .replace(/^\ufeff/, '')
      .split('\n')
      .slice(skippedLineCount);
    const isCut = head.length === sizeBytes;
    if (!isCut || lines.length > 2 || sizeBytes >= MAX_SAMPLE_BYTES)
      return { text: lines.slice(0, isCut && lines.length > 1 ? -1 : undefined).join('\n'), isCut };
  }
}

function describe(candidate: Candidate, implied: Dialect, firstLine: number, { notify }: Reading): void {
  const { dialect, rows, header } = candidate;
  if (dialect.delimiter !== implied.delimiter && widthOf(candidate) > 1)
    notify(`Fields are separated by ${DELIMITERS.get(dialect.delimiter) ?? `'${dialect.delimiter}'`}`);
  else if (dialect.delimiter === implied.delimiter && dialect.family !== implied.family)
    notify('Fields are quoted as in CSV');
  if (header && header.index > 0)
    notify(
      `Skipped ${counted(header.index, 'row')} above the header, which is on line ${firstLine + rows[header.index].startLine + 1}`,
    );
}

/** What else follows from who wrote the text. */
function dialectOf({ dialect, rows, header, isExported }: Candidate): Dialect {
  if (dialect.family === 'TSV')
    return isExported ? { ...dialect, fillsEmptyValues: true } : withFlags(dialect, { emptyIsMissing: true });
  // Some programs quote every field, numbers too, and those write a header.
  const quotesNumbers = header && !rows.some((row) => hasBareValue(row) || row.cells.includes('\\N'));
  return { ...dialect, quotesOnlyText: isExported && !quotesNumbers, hasOnlyPlainValues: isExported };
}

function layoutOf(candidate: Candidate, firstLine: number): GuessedTable {
  const { rows, header, isExported, dialect } = candidate;
  const [names, next] = header ? rows.slice(header.index) : [];
  const second = isExported && header ? judgeSecondRow(rows.slice(header.index + 1), dialect.family === 'CSV') : 'data';
  const types = second === 'data' ? undefined : next;
  const widths = rows.slice(header ? header.index + 1 : 0).map(({ cells }) => cells.length);
  // Spreadsheets pad rows with empty fields, and the header need not have as many as the rest.
  const namedWidth = (names?.cells.findLastIndex(Boolean) ?? 0) + 1;
  const usualWidth = names ? Math.max(namedWidth, Math.min(commonest(widths), names.cells.length)) : commonest(widths);
  const width = dialect.flags & SplitFlag.anyFieldCount ? Math.max(usualWidth, ...widths) : usualWidth;
  const unescaped = (cell = ''): string =>
    dialect.flags & SplitFlag.hasEscapes
      ? decodeUtf8(encodeLatin1(unescapeText(decodeLatin1(encodeUtf8(cell)))))
      : cell;
  return {
    dialect: { ...dialectOf(candidate), skippedLineCount: firstLine + ((types ?? names)?.endLine ?? 0) },
    width,
    names: names && Array.from({ length: width }, (_, place) => unescaped(names.cells[place])),
    typeNames: types?.cells.map(unescaped),
    areTypesInDoubt: second === 'doubtful',
    isHeaderInDoubt: isExported && header?.isProven === false && !types,
  };
}

/** `implied` is the dialect that the file's name implies. */
export async function guessTable(
  source: ByteSource,
  implied: Dialect,
  reading: Reading,
  expectation: Expectation,
): Promise<GuessedTable> {
  const whole = await sampleOf(source, implied.skippedLineCount);
  const [separatorLine = '', , separator] = SEPARATOR_LINE.exec(whole.text) ?? [];
  const sample = { ...whole, text: whole.text.slice(separatorLine.length) };
  const firstLine = implied.skippedLineCount + Number(separatorLine !== '');
  const backslashes = implied.family === 'TSV' ? await surveyBackslashes(source) : NO_BACKSLASHES;
  function candidateOf(delimiter: string): Candidate {
    const dialect =
      delimiter === '\t'
        ? tabDialect(sample, implied, backslashes, reading)
        : { ...csvDialect(reading.settings), delimiter };
    return candidateFor(sample, dialect, implied, expectation);
  }
  const plain = candidateOf(separator ?? implied.delimiter);
  const isStated = separator !== undefined || implied.delimiter !== (implied.family === 'CSV' ? ',' : '\t');
  const best =
    isStated || (plain.isExported && plain.dialect.family === 'CSV')
      ? plain
      : chooseReading(
          [...DELIMITERS.keys()].map((each) => (each === implied.delimiter ? plain : candidateOf(each))),
          plain,
        );
  if (backslashes.doubtfulPath && best.dialect.family === 'TSV')
    throw backslashDoubt(backslashes.doubtfulPath, best, reading);
  describe(best, implied, firstLine, reading);
  return layoutOf(best, firstLine);
}
