import { asBytes, MergeTreeError } from '@mt/bytes';
import { type Block, type Column, encodeRows, flatten, isFixed, unwrapType } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { Format, FormatWriter } from '../format.js';
import { withHeaderForms } from '../header.js';
import { readNative } from './native-reader.js';
import { encodeNativeBlock } from './native-writer.js';
import { encodeRowBinaryHeader, readRowBinary } from './row-binary.js';

export const BINARY = 'application/octet-stream';

const nothing = (): Uint8Array => new Uint8Array();

function blockWriter(encode: (block: Block) => Uint8Array, start = nothing): FormatWriter {
  return { start, write: (block) => (block.rowCount > 0 ? encode(block) : nothing()), finish: nothing };
}

function bareBytes(encoded: Column): Uint8Array {
  return withArena((arena) => {
    const column = flatten(encoded, arena);
    if (column.kind === 'string') return new Uint8Array(column.bytes);
    if (column.kind === 'fixed') return asBytes(column.data).slice();
    throw new MergeTreeError('NOT_IMPLEMENTED', 'RawBLOB cannot write a Nullable column');
  });
}

const native: Format = {
  name: 'Native',
  extensions: ['.native'],
  contentType: BINARY,
  read: readNative,
  writer: (fields) => blockWriter((block) => encodeNativeBlock(block, fields)),
};

const rowBinary = withHeaderForms(
  { name: 'RowBinary', extensions: ['.bin', '.rowbinary'], contentType: BINARY },
  (headerRowCount) => ({
    read: (source, options) => readRowBinary(source, options, headerRowCount),
    writer(fields) {
      const types = fields.map(({ type }) => type);
      return blockWriter(
        ({ columns, rowCount }) => withArena((arena) => encodeRows(columns, types, rowCount, arena).bytes.slice()),
        () => encodeRowBinaryHeader(fields, headerRowCount),
      );
    },
  }),
);

const rawBlob: Format = {
  name: 'RawBLOB',
  contentType: BINARY,
  writer(fields) {
    const types = fields.map(({ type }) => unwrapType(type));
    if (types.length !== 1 || !(isFixed(types[0]) || ['String', 'AggregateFunction'].includes(types[0].kind)))
      throw new MergeTreeError('NOT_IMPLEMENTED', 'RawBLOB writes one column, of strings or fixed-width values');
    return blockWriter(({ columns }) => bareBytes(columns[0]));
  },
};

export const binaryFormats: readonly Format[] = [
  native,
  ...rowBinary,
  rawBlob,
  { name: 'Null', writer: () => blockWriter(nothing) },
];
