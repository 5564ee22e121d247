import { type Block, encodeRows } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { Format, FormatWriter } from '../format.js';
import { withHeaderForms } from '../header.js';
import { lazyReader } from '../lazy-reader.js';
import { RowSink } from '../output/encoder.js';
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
  writer: (fields) => blockWriter((block) => encodeNativeBlock(block, fields)),
};

const rowBinary = withHeaderForms(
  { name: 'RowBinary', extensions: ['.bin', '.rowbinary'], contentType: BINARY },
  (headerRowCount) => ({
    read: (source, options) => readRowBinary(source, options, headerRowCount),
    infer: headerRowCount === 2 ? inferRowBinary : undefined,
    writer(fields) {
      const types = fields.map(({ type }) => type);
      return blockWriter(
        ({ columns, rowCount }) => withArena((arena) => encodeRows(columns, types, rowCount, arena).bytes.slice()),
        () => encodeRowBinaryHeader(fields, headerRowCount),
      );
    },
  }),
);

export const binaryFormats: readonly Format[] = [
  native,
  ...rowBinary,
  { name: 'Null', writer: () => blockWriter(nothing) },
];
