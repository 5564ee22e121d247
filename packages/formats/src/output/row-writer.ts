// Text is built with one character for each byte, as the formatters of @mt/columns give it, so no string is changed.
import { ByteWriter, decodeLatin1, encodeLatin1, encodeUtf8 } from '@mt/bytes';
import { type Block, type Field, type Formatter, sliceColumn, valueReader } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { FormatWriter, ResultSummary } from '../format.js';
import type { HeaderRowCount } from '../header.js';
import { columnTexts, joinTexts } from './column-texts.js';

/** Ordinary text as a character for each of its UTF-8 bytes. */
export function byteText(text: string): string {
  return decodeLatin1(encodeUtf8(text));
}

/** The names, and then the types, as far as the header has them. */
export function headerRows(fields: readonly Field[], count: HeaderRowCount): string[][] {
  return [fields.map(({ name }) => byteText(name)), fields.map(({ type }) => byteText(type.name))].slice(0, count);
}

/** For each column, a function from a row to its text. A dictionary's keys are formatted once each. */
export function cellReaders(
  { columns }: Block,
  fields: readonly Field[],
  formatters: readonly Formatter[],
): ((row: number) => string)[] {
  return columns.map((column, index) => {
    const format = formatters[index];
    const read = valueReader(column, fields[index].type);
    if (column.kind !== 'dictionary') return (row) => format(read(row));
    const texts = new Map<number, string>();
    return (row) => {
      const text = texts.get(column.indexes[row]) ?? format(read(row));
      texts.set(column.indexes[row], text);
      return text;
    };
  });
}

/** The text of every cell of a small block, row by row. */
export function blockCells(block: Block, fields: readonly Field[], formatters: readonly Formatter[]): string[][] {
  const readers = cellReaders(block, fields, formatters);
  return Array.from({ length: block.rowCount }, (_, row) => readers.map((read) => read(row)));
}

export type RowCells = readonly string[];

export interface RowLayout {
  readonly formatters: readonly Formatter[];
  /** For totals and extremes, if they differ. */
  readonly summaryFormatters?: readonly Formatter[];
  readonly start?: string;
  /** `rowIndex` counts from the start of the output. */
  row(cells: RowCells, rowIndex: number): string;
  /** Given where every row but the first is its cells with fixed text around them, and strings are escaped byte by byte. */
  readonly uniform?: { readonly timeZone: string };
  /** Is applied to the bytes of each block's rows. */
  mend?(bytes: Uint8Array): Uint8Array;
  /** Comes once, before whatever follows the last row. */
  afterRows?(): string;
  totals?(cells: RowCells): string;
  extremes?(least: RowCells, greatest: RowCells): string;
  finish?(rowCount: number, summary: ResultSummary): string;
  fail?(message: string, rowCount: number): string;
}

/** Below this, setting kernels up costs more than they save. */
const MIN_UNIFORM_ROWS = 256;
/** Few enough that their text stays in the cache. */
const UNIFORM_BATCH_ROWS = 4096;
/** It is no byte, so no fixed text holds it. */
const PLACEHOLDER = '\u0100';

/** Writes a block's rows from `startRow` on, a column at a time. */
function uniformRows(fields: readonly Field[], layout: RowLayout, timeZone: string) {
  const [start, ...separators] = layout
    .row(
      fields.map(() => PLACEHOLDER),
      1,
    )
    .split(PLACEHOLDER);
  const converters = fields.map(({ type }, index) => columnTexts(type, layout.formatters[index], timeZone));
  return ({ columns, rowCount }: Block, startRow: number, writer: ByteWriter): void => {
    for (let first = startRow; first < rowCount; first += UNIFORM_BATCH_ROWS) {
      const end = Math.min(first + UNIFORM_BATCH_ROWS, rowCount);
      withArena((arena) => {
        const pieces = columns.flatMap((column, index) => [
          converters[index](sliceColumn(column, first, end, arena), arena),
          separators[index],
        ]);
        writer.bytes(joinTexts([start, ...pieces], end - first, arena).bytes);
      });
    }
  };
}

/** A writer for a format in which each row stands alone. */
export function rowWriter(fields: readonly Field[], layout: RowLayout): FormatWriter {
  const { formatters, summaryFormatters = formatters, totals, extremes, fail, uniform } = layout;
  let writeUniform: ReturnType<typeof uniformRows> | undefined;
  let rowCount = 0;
  let { afterRows } = layout;
  function ending(text = ''): Uint8Array {
    const before = afterRows?.() ?? '';
    afterRows = undefined;
    return encodeLatin1(before + text);
  }
  const summaryRows = (block: Block) => blockCells(block, fields, summaryFormatters) as [string[], string[]];
  return {
    start: () => encodeLatin1(layout.start ?? ''),
    write(block) {
      const isUniform = uniform && block.rowCount >= MIN_UNIFORM_ROWS;
      const singleCount = isUniform ? Number(rowCount === 0) : block.rowCount;
      const readers = cellReaders(block, fields, formatters);
      const writer = new ByteWriter();
      for (let row = 0; row < singleCount; row++) {
        const cells = readers.map((read) => read(row));
        writer.latin1(layout.row(cells, rowCount + row));
      }
      if (isUniform) {
        writeUniform ??= uniformRows(fields, layout, uniform.timeZone);
        writeUniform(block, singleCount, writer);
      }
      rowCount += block.rowCount;
      return layout.mend?.(writer.written()) ?? writer.written();
    },
    totals: totals && ((block) => ending(totals(summaryRows(block)[0]))),
    extremes: extremes && ((block) => ending(extremes(...summaryRows(block)))),
    finish: (summary = {}) => ending(layout.finish?.(rowCount, summary)),
    fail: fail && ((message) => ending(fail(byteText(message), rowCount))),
  };
}
