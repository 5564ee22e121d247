// Draws rows of text as a table.
import type { Settings } from '../settings.js';
import { cutToWidth, displayName, displayWidth } from './display.js';

export type TableStyle = 'grid' | 'compact' | 'space';

export interface TableColumn {
  readonly name: string;
  readonly alignsRight: boolean;
}

export interface TableRow {
  /** From 1. Where numbers jump, rows were left out. */
  readonly number: number;
  readonly cells: readonly string[];
}

/** One line of a cell, with the characters that stand in the margins beside it. */
interface CellLine {
  readonly before: string;
  readonly text: string;
  readonly after: string;
}

const BLANK_LINE: CellLine = { before: ' ', text: '', after: ' ' };

function cellLines(cell: string, maxWidth: number): CellLine[] {
  return cell.split('\n').map((line, index, lines) => {
    const text = line.length * 2 > maxWidth ? cutToWidth(line, maxWidth) : line;
    const ending = index < lines.length - 1 ? '↴' : ' ';
    return { before: index > 0 ? '↳' : ' ', text, after: text === line ? ending : '⋯' };
  });
}

class Table {
  readonly #columns: readonly TableColumn[];
  readonly #widths: readonly number[];

  constructor(columns: readonly TableColumn[], rows: readonly CellLine[][][], maxPadding: number, settings: Settings) {
    const valueWidths = columns.map((_, index) => {
      let width = 0;
      for (const row of rows) for (const { text } of row[index]) width = Math.max(width, displayWidth(text));
      return Math.min(width, maxPadding);
    });
    this.#columns = columns.map((column, index) => ({
      ...column,
      name: displayName(column.name, settings, valueWidths[index]),
    }));
    this.#widths = this.#columns.map(({ name }, index) => Math.max(displayWidth(name), valueWidths[index]));
  }

  /** `parts` are the left end, the line, a crossing and the right end. */
  rule([left, line, crossing, right]: string): string {
    return left + this.#widths.map((width) => line.repeat(width + 2)).join(crossing) + right;
  }

  /** `parts` are as for `rule`, and the line pads the names. */
  names([left, line, crossing, right]: string): string {
    const cells = this.#columns.map(({ name }, index) => line + this.#pad(name, index, line) + line);
    return left + cells.join(crossing) + right;
  }

  lines(row: readonly CellLine[][], edge: string, separator: string): string[] {
    const height = row.reduce((most, lines) => Math.max(most, lines.length), 1);
    return Array.from({ length: height }, (_, line) => {
      const cells = row.map((lines, index) => {
        const { before, text, after } = lines[line] ?? BLANK_LINE;
        return before + this.#pad(text, index, ' ') + after;
      });
      return edge + cells.join(separator) + edge;
    });
  }

  #pad(text: string, index: number, filler: string): string {
    const padding = filler.repeat(Math.max(this.#widths[index] - displayWidth(text), 0));
    return this.#columns[index].alignsRight ? padding + text : text + padding;
  }
}

/** The lines above, between and below the rows. */
function frameOf(table: Table, style: TableStyle, hasFooter: boolean): [string[], string[], string[]] {
  const bottom = [table.rule('└─┴┘')];
  if (style === 'compact') return [[table.names('┌─┬┐')], [], hasFooter ? [table.names('└─┴┘')] : bottom];
  if (style === 'space') {
    const names = table.names('    ').slice(1, -2);
    return [[names, ''], [], hasFooter ? ['', names, ''] : []];
  }
  const names = table.names('┃ ┃┃');
  const footer = [table.rule('┢━╈┪'), names, table.rule('┗━┻┛')];
  return [[table.rule('┏━┳┓'), names, table.rule('┡━╇┩')], [table.rule('├─┼┤')], hasFooter ? footer : bottom];
}

/** `note` follows the first line of the first row. */
export function drawTable(
  columns: readonly TableColumn[],
  rows: readonly TableRow[],
  style: TableStyle,
  settings: Settings,
  note = '',
): string {
  const isOneValue = rows.length === 1 && columns.length === 1;
  const maxWidth = (!isOneValue && settings.output_format_pretty_max_value_width) || Infinity;
  const cells = rows.map((row) => row.cells.map((cell) => cellLines(cell, maxWidth)));
  const table = new Table(
    columns,
    cells,
    isOneValue ? Infinity : settings.output_format_pretty_max_column_pad_width,
    settings,
  );
  const [above, between, below] = frameOf(
    table,
    style,
    settings.output_format_pretty_display_footer_column_names &&
      rows.length >= settings.output_format_pretty_display_footer_column_names_min_rows,
  );
  const marginWidth = settings.output_format_pretty_row_numbers ? `${rows[rows.length - 1].number}. `.length : 0;
  const indent = (line: string): string => line && ' '.repeat(marginWidth) + line;
  const gap = '─ '.repeat(Math.ceil(table.rule('    ').length / 2));
  const body = rows.flatMap(({ number }, index) => {
    const [first, ...rest] =
      style === 'space' ? table.lines(cells[index], '', ' ') : table.lines(cells[index], '│', '│');
    const separators = index > 0 && rows[index - 1].number < number - 1 ? [gap] : between;
    const label = marginWidth > 0 ? `${number}. `.padStart(marginWidth) : '';
    return [...(index > 0 ? separators.map(indent) : []), label + first + (index > 0 ? '' : note), ...rest.map(indent)];
  });
  return `${[...above.map(indent), ...body, ...below.map(indent)].join('\n')}\n`;
}
