// Numbers and dates as people write them, rewritten as the parsers expect them. Text has a character for each byte.
import { encodeLatin1 } from '@mt/bytes';
import { type DataType, isDateOrTime, isNumber, parseFailure, unwrapType } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { CellKind } from '@mt/kernels/internal';
import { BadRow } from '../input/bad-row.js';
import type { Settings } from '../settings.js';
import { CELL_WORDS, type Cells, cellCount, cellKind, cellText } from './cells.js';
import { type DateOrder, isoDate, ORDER_WORDS, writtenDate } from './written-dates.js';
import { type DecimalSeparator, plainNumber, SEPARATOR_WORDS, trimSpaces } from './written-numbers.js';

/** How the values of one column are written, where that is not as ClickHouse writes them. */
export interface Notation {
  readonly decimal?: DecimalSeparator;
  readonly dateOrder?: DateOrder;
  /** Words such as `NA` stand for NULL. */
  readonly hasNullWords?: boolean;
}

export const NULL_WORD = /^(NULL|null|None|NA|N\/A|n\/a|#N\/A)$/;

export function takesNumbers(type: DataType): boolean {
  return isNumber(unwrapType(type)) && unwrapType(type).kind !== 'Bool';
}

export const takesDates = (type: DataType): boolean => isDateOrTime(unwrapType(type));

/** What the two settings say of every column. */
export function statedNotation(settings: Settings): Notation {
  const { input_format_decimal_separator: decimal, input_format_date_order: given } = settings;
  const dateOrder = given === 'auto' && settings.date_time_input_format === 'best_effort_us' ? 'MDY' : given;
  return {
    ...(decimal !== 'auto' && { decimal: decimal as DecimalSeparator }),
    ...(dateOrder !== 'auto' && { dateOrder: dateOrder as DateOrder }),
  };
}

/** `undefined` for text that is in another notation. Text that is in none is left for the parser to judge. */
type Rewrite = (text: string) => string | undefined;

function rewriteFor(type: DataType, { decimal, dateOrder }: Notation): [Rewrite, words: string] | undefined {
  if (decimal && takesNumbers(type)) {
    const isInteger = unwrapType(type).kind === 'Integer';
    const rewrite: Rewrite = (text) => {
      const plain = plainNumber(text, decimal) ?? (/[.,]/.test(text) ? undefined : text);
      return isInteger ? plain?.replace(/\.0*$/, '') : plain;
    };
    return [rewrite, SEPARATOR_WORDS[decimal]];
  }
  if (!dateOrder || !takesDates(type)) return undefined;
  const rewrite: Rewrite = (text) => {
    const written = writtenDate(text);
    return written ? isoDate(written, dateOrder) : text;
  };
  return [rewrite, ORDER_WORDS[dateOrder]];
}

/** Copies of the cells, with their texts rewritten. */
function rewritten(cells: Cells, rewrite: (row: number) => string | null, arena: Arena): Cells {
  const copies = arena.copy(cells);
  const rows = Array.from({ length: cellCount(cells) }, (_, row) => row);
  const texts = rows.map((row) => (cellKind(cells, row) > CellKind.null ? rewrite(row) : ''));
  let address = arena.address(encodeLatin1(texts.join('')));
  for (const row of rows) {
    const size = texts[row]?.length ?? 0;
    copies[row * CELL_WORDS] = address;
    copies[row * CELL_WORDS + 1] = size;
    if (texts[row] === null) copies[row * CELL_WORDS + 2] = CellKind.null;
    address += size;
  }
  return copies;
}

/** A parser for cells in a notation. Its errors show the text as it was written. */
export function inNotation<Parsed>(
  parse: (cells: Cells, arena: Arena) => Parsed,
  type: DataType,
  notation: Notation,
): (cells: Cells, arena: Arena) => Parsed {
  const [rewrite = String, words] = rewriteFor(type, notation) ?? [];
  const hasNullWords = notation.hasNullWords && (takesNumbers(type) || takesDates(type));
  if (!words && !hasNullWords) return parse;
  function badRow(cells: Cells, row: number): BadRow {
    const { name, message } = parseFailure(type, cellText(cells, row));
    return new BadRow(row, { name, message: words ? `${message}; the column has ${words}` : message });
  }
  function rewriteRow(cells: Cells, row: number): string | null {
    const text = trimSpaces(cellText(cells, row));
    if (hasNullWords && NULL_WORD.test(text)) return null;
    // No parser takes this, so the row is reported in its turn.
    return text && (rewrite(text) ?? '?');
  }
  return (cells, arena) => {
    try {
      return parse(
        rewritten(cells, (row) => rewriteRow(cells, row), arena),
        arena,
      );
    } catch (error) {
      throw error instanceof BadRow && cellKind(cells, error.row) > CellKind.null ? badRow(cells, error.row) : error;
    }
  };
}
