import { kernels, SplitFlag } from '@mt/kernels/internal';
import { NULL_SIGN } from '../output/display.js';
import { csvDelimiter, type Settings } from '../settings.js';
import { LINE_FEED } from './cells.js';

/** How a text format marks its rows and fields, as plain data. */
export interface Dialect {
  readonly family: 'CSV' | 'TSV' | 'JSON' | 'JSONCompact';
  /** A sum of `SplitFlag`s. */
  readonly flags: number;
  readonly delimiter: string;
  readonly nullText: string;
  readonly detectsHeader: boolean;
  readonly skippedLineCount: number;
  /** Whether no number stands in quotes, so that what does is text or a date, whatever it looks like. */
  readonly quotesOnlyText?: boolean;
  /** Whether its values may all be exported strings, so that only a number or date in its plain form is taken for one. */
  readonly hasOnlyPlainValues?: boolean;
  /** Whether an empty field is missing for each type that has no empty value, and is an empty string otherwise. */
  readonly fillsEmptyValues?: boolean;
}

const BACKSLASH = 0x5c;
const OPEN_BRACKET = 0x5b;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

function flagsOf(chosen: Partial<Record<keyof typeof SplitFlag, boolean>>): number {
  return Object.entries(SplitFlag).reduce(
    (sum, [name, flag]) => sum + (chosen[name as keyof typeof SplitFlag] ? flag : 0),
    0,
  );
}

export function csvDialect(settings: Settings): Dialect {
  return {
    family: 'CSV',
    flags: flagsOf({
      hasQuotes: settings.format_csv_allow_double_quotes,
      skipsBlankLines: !settings.input_format_csv_allow_variable_number_of_columns,
      trimsBlanks: settings.input_format_csv_trim_whitespaces,
      emptyIsMissing: settings.input_format_csv_empty_as_default,
      anyFieldCount: settings.input_format_csv_allow_variable_number_of_columns,
    }),
    delimiter: csvDelimiter(settings),
    nullText: settings.format_csv_null_representation,
    detectsHeader: settings.input_format_csv_detect_header,
    skippedLineCount: settings.input_format_csv_skip_first_lines,
  };
}

export function tabSeparatedDialect(settings: Settings, isRaw: boolean): Dialect {
  return {
    family: 'TSV',
    flags: flagsOf({
      hasEscapes: !isRaw,
      skipsBlankLines: !settings.input_format_tsv_allow_variable_number_of_columns,
      emptyIsMissing: settings.input_format_tsv_empty_as_default,
      anyFieldCount: settings.input_format_tsv_allow_variable_number_of_columns,
    }),
    delimiter: '\t',
    nullText: settings.format_tsv_null_representation,
    detectsHeader: settings.input_format_tsv_detect_header,
    skippedLineCount: settings.input_format_tsv_skip_first_lines,
  };
}

/** Rows are objects, or if `isCompact` arrays. With `asStrings`, NULL too is written as a string. */
export function jsonDialect(settings: Settings, isCompact: boolean, asStrings = false): Dialect {
  return {
    family: isCompact ? 'JSONCompact' : 'JSON',
    flags: flagsOf({
      skipsUnknownKeys: settings.input_format_skip_unknown_fields,
      ignoresKeyCase: true,
      rowsAreArrays: isCompact,
      quotesNull: asStrings,
      anyFieldCount: isCompact && settings.input_format_json_compact_allow_variable_number_of_columns,
    }),
    delimiter: ',',
    nullText: NULL_SIGN,
    detectsHeader: false,
    skippedLineCount: 0,
  };
}

export const isJson = ({ family }: Dialect): boolean => family === 'JSON' || family === 'JSONCompact';

/** The dialect with some flags turned on or off. */
export function withFlags(dialect: Dialect, changes: Partial<Record<keyof typeof SplitFlag, boolean>>): Dialect {
  const changed = flagsOf(Object.fromEntries(Object.keys(changes).map((name) => [name, true])));
  return { ...dialect, flags: (dialect.flags & ~changed) | flagsOf(changes) };
}

function measureWholeLines(text: Uint8Array, hasEscapes: boolean): number {
  for (let end = text.lastIndexOf(LINE_FEED); end >= 0; end = text.subarray(0, end).lastIndexOf(LINE_FEED)) {
    let backslashes = 0;
    while (hasEscapes && text[end - backslashes - 1] === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return end + 1;
  }
  return 0;
}

/** No string holds a line break, so a line that starts with `{` after one that ends with `}` starts a row. */
function measureWholeObjects(text: Uint8Array): number {
  const lineStart = text.subarray(0, -1).lastIndexOf(LINE_FEED) + 1;
  let end = lineStart;
  while (text[end - 1] <= 0x20) end--;
  if (text[lineStart] === OPEN_BRACE && text[end - 1] === CLOSE_BRACE) return lineStart;
  return kernels.measureWholeJsonRows(text.byteOffset, text.length, OPEN_BRACE);
}

/** How many bytes at the start of `text`, which lies in the heap and starts with a row, make whole rows. */
export function measureWholeRows(text: Uint8Array, { family, flags, delimiter }: Dialect): number {
  if (family === 'JSON') return measureWholeObjects(text);
  if (family === 'JSONCompact') return kernels.measureWholeJsonRows(text.byteOffset, text.length, OPEN_BRACKET);
  if (family === 'TSV' || !(flags & SplitFlag.hasQuotes))
    return measureWholeLines(text, (flags & SplitFlag.hasEscapes) !== 0);
  const trims = Number((flags & SplitFlag.trimsBlanks) !== 0);
  return kernels.measureWholeCsvRows(text.byteOffset, text.length, delimiter.charCodeAt(0), trims);
}
