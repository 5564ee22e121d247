// Text is built with one character for each byte, as the writers of @mt/columns take it, so no string is changed.
import { decodeLatin1, encodeLatin1, encodeUtf8 } from '@mt/bytes';
import { type Block, type Field, fixedColumn, sliceColumn, types } from '@mt/columns';
import {
  joinPieces,
  jsonOptionsOf,
  type Piece,
  plainWriter,
  type TextOptions,
  type TextWriter,
} from '@mt/columns/internal';
import { type Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { FormatOptions, FormatWriter, ResultSummary } from '../format.js';
import type { HeaderRowCount } from '../header.js';
import type { Settings } from '../settings.js';
import { type Batch, RowSink } from './encoder.js';

/** Ordinary text as a character for each of its UTF-8 bytes. */
export function byteText(text: string): string {
  return decodeLatin1(encodeUtf8(text));
}

/** The settings for JSON hold for an object in any text. */
export function textOptions({ timeZone }: FormatOptions, settings: Settings): TextOptions {
  return jsonOptionsOf(settings, timeZone);
}

/** The names, and then the types, as far as the header has them. */
export function headerRows(fields: readonly Field[], count: HeaderRowCount): string[][] {
  if (count === 0) return [];
  return [fields.map(({ name }) => byteText(name)), fields.map(({ type }) => byteText(type.name))].slice(0, count);
}

export type RowCells = readonly string[];

/** The text of every cell of a few rows, row by row. */
export function blockCells(block: Block, writers: readonly TextWriter[], start = 0, end = block.rowCount): RowCells[] {
  const length = Math.max(end - start, 0);
  if (length === 0) return [];
  return withArena((arena) => {
    const texts = block.columns.map((column, index) =>
      joinPieces(writers[index](sliceColumn(column, start, end, arena), arena), length, arena),
    );
    return Array.from({ length }, (_, row) =>
      texts.map(({ offsets, bytes }) => decodeLatin1(bytes.subarray(offsets[row], offsets[row + 1]))),
    );
  });
}

/** What a text format has around its rows. */
export interface Surroundings {
  /** For totals and extremes, if they are not written as the rows are. */
  readonly summaryWriters?: readonly TextWriter[];
  readonly writers: readonly TextWriter[];
  readonly start?: string;
  /** Comes once, before whatever follows the last row. */
  afterRows?(): string;
  totals?(cells: RowCells): string;
  extremes?(least: RowCells, greatest: RowCells): string;
  finish?(rowCount: number, summary: ResultSummary): string;
  fail?(message: string, rowCount: number): string;
}

/** `rows.rowCount` tells how many `rows.write` has put out. */
export function surroundedWriter(
  around: Surroundings,
  rows: Pick<RowSink, 'rowCount'> & Pick<FormatWriter, 'write'>,
): FormatWriter {
  const { writers, summaryWriters = writers, totals, extremes, fail } = around;
  let { afterRows } = around;
  function ending(text = ''): Uint8Array {
    const before = afterRows?.() ?? '';
    afterRows = undefined;
    return encodeLatin1(before + text);
  }
  const summaryRows = (block: Block) => blockCells(block, summaryWriters) as [RowCells, RowCells];
  return {
    start: () => encodeLatin1(around.start ?? ''),
    write: rows.write,
    totals: totals && ((block) => ending(totals(summaryRows(block)[0]))),
    extremes: extremes && ((block) => ending(extremes(...summaryRows(block)))),
    finish: (summary = {}) => ending(around.finish?.(rows.rowCount, summary)),
    fail: fail && ((message) => ending(fail(byteText(message), rows.rowCount))),
  };
}

export interface RowLayout extends Surroundings {
  /** It must only put fixed text around the cells, and around the row's number if that is wanted. */
  row(cells: RowCells, rowNumber: string): string;
  /** What stands between two rows. */
  readonly separator?: string;
  /** Is applied to the bytes of each block's rows, which lie in the heap. */
  mend?(bytes: Uint8Array): Uint8Array;
}

// They are no bytes, so no fixed text holds them.
const CELL = '\u0100';
const ROW_NUMBER = '\u0101';
const PLACEHOLDER = /([\u0100\u0101])/;

function rowNumbers(firstRow: number, rowCount: number, arena: Arena): Piece[] {
  const numbers = arena.array(BigUint64Array, rowCount);
  kernels.fillSequence64(BigInt(firstRow + 1), 1n, rowCount, numbers.byteOffset);
  return plainWriter(types.UInt64, { timeZone: 'UTC' })(fixedColumn(numbers), arena);
}

/** A writer for a format in which each row stands alone. */
export function rowWriter(layout: RowLayout): FormatWriter {
  const { writers, separator = '', mend } = layout;
  const cells = writers.map(() => CELL);
  const template = (separator + layout.row(cells, ROW_NUMBER)).split(PLACEHOLDER);
  function textOf({ blocks: [{ columns, rowCount }], firstRow }: Batch, arena: Arena): Uint8Array {
    let index = -1;
    const pieces = template.flatMap((part) => {
      if (part === ROW_NUMBER) return rowNumbers(firstRow, rowCount, arena);
      return part === CELL ? writers[++index](columns[index], arena) : part;
    });
    const { bytes } = joinPieces(pieces, rowCount, arena);
    return (mend?.(bytes) ?? bytes).slice();
  }
  const rows = new RowSink({
    countsRows: template.includes(ROW_NUMBER),
    encode: (batch) => ({ bytes: withArena((arena) => textOf(batch, arena)) }),
    place: ({ bytes }, isFirst) => (isFirst ? bytes.subarray(separator.length) : bytes),
  });
  return surroundedWriter(layout, rows);
}
