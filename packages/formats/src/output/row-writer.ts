// Text is built with one character for each byte, as the formatters of @mt/columns give it, so no string is changed.
import { ByteWriter, decodeLatin1, encodeLatin1, encodeUtf8 } from '@mt/bytes';
import { type Block, type Field, type Formatter, valueReader } from '@mt/columns';
import type { FormatWriter } from '../format.js';
import type { HeaderRowCount } from '../header.js';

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

export interface RowLayout {
  readonly formatters: readonly Formatter[];
  readonly start?: string;
  /** `rowIndex` counts from the start of the output. */
  row(cells: readonly string[], rowIndex: number): string;
  finish?(rowCount: number): string;
}

/** A writer for a format in which each row stands alone. */
export function rowWriter(fields: readonly Field[], layout: RowLayout): FormatWriter {
  let rowCount = 0;
  return {
    start: () => encodeLatin1(layout.start ?? ''),
    write(block) {
      const readers = cellReaders(block, fields, layout.formatters);
      const writer = new ByteWriter();
      for (let row = 0; row < block.rowCount; row++) {
        const cells = readers.map((read) => read(row));
        writer.latin1(layout.row(cells, rowCount++));
      }
      return writer.written();
    },
    finish: () => encodeLatin1(layout.finish?.(rowCount) ?? ''),
  };
}
