import { type Block, encodeRows, type Field, types } from '@mt/columns';
import { jsonOptionsOf } from '@mt/columns/internal';
import { withArena } from '@mt/kernels';
import type { Format, FormatOptions, FormatWriter } from '../format.js';
import { type HeaderRowCount, withHeaderForms } from '../header.js';
import { lazyReader } from '../lazy-reader.js';
import { RowSink } from '../output/encoder.js';
import { type TextRules, withObjectTexts } from '../output/object-texts.js';
import { settingsOf } from '../settings.js';
import { nativeLayouts } from './native-layout.js';
import { encodeNativeBlock } from './native-writer.js';
import { encodeRowBinaryHeader, inferRowBinary, readRowBinary } from './row-binary.js';

export const BINARY = 'application/octet-stream';

const nothing = (): Uint8Array => new Uint8Array();

/** `encode` takes about as long as a copy, and gives bytes that nothing else uses. */
export function blockWriter(encode: (block: Block) => Uint8Array, start = nothing): FormatWriter {
  const { write } = new RowSink({ isQuick: true, encode: ({ blocks: [block] }) => ({ bytes: encode(block) }) });
  return { start, write, finish: nothing };
}

const native: Format = {
  name: 'Native',
  extensions: ['.native'],
  contentType: BINARY,
  isAppendable: true,
  ...lazyReader((all) => ({ read: all.readNative, infer: all.inferNative })),
  writer(fields, options) {
    const layoutOf = nativeLayouts(options.timeZone, settingsOf(options));
    return blockWriter((block) => encodeNativeBlock(block, fields, layoutOf));
  },
};

function rowBinaryWriter(
  fields: readonly Field[],
  options: FormatOptions,
  headerRowCount: HeaderRowCount,
): FormatWriter {
  const settings = settingsOf(options);
  const all = fields.map(({ type }) => type);
  const asStrings: TextRules = {
    options: jsonOptionsOf(settings, options.timeZone),
    finish: (texts, arena) => encodeRows([texts], [types.String], texts.length, arena),
  };
  const encode = ({ columns, rowCount }: Block): Uint8Array =>
    withArena((arena) => {
      const written = settings.output_format_binary_write_json_as_string
        ? columns.map((column, index) => withObjectTexts(column, all[index], asStrings, arena))
        : columns;
      return encodeRows(written, all, rowCount, arena).bytes.slice();
    });
  return blockWriter(encode, () => encodeRowBinaryHeader(fields, headerRowCount));
}

const rowBinary = withHeaderForms(
  { name: 'RowBinary', extensions: ['.bin', '.rowbinary'], contentType: BINARY },
  (headerRowCount) => ({
    read: (source, options) => readRowBinary(source, options, headerRowCount),
    infer: headerRowCount === 2 ? inferRowBinary : undefined,
    writer: (fields, options) => rowBinaryWriter(fields, options, headerRowCount),
  }),
);

export const binaryFormats: readonly Format[] = [
  native,
  ...rowBinary,
  { name: 'Null', writer: () => blockWriter(nothing) },
];
