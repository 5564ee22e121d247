// Columns to streams, one granule at a time.
import { notSupported } from '@mt/bytes';
import { asBytes } from '@mt/bytes/internal';
import {
  type ArrayColumn,
  type Column,
  type FixedColumn,
  flatten,
  maskToRows,
  type NullableColumn,
  type StringColumn,
  type TupleColumn,
  takeRows,
} from '@mt/columns';
import { encodeRows } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import type { DictionaryLayout, Layout, Stream } from './layout.js';
import { lengthsOf } from './lengths.js';
import { encodeSparseIndex, nonDefaultMask } from './sparse.js';
import { encodeStates } from './states.js';

/** The byte that `Tuple()` writes for each row. */
const EMPTY_TUPLE_BYTE = 0x30;

/** Takes a granule. Each stream gets at least one call, in the order of `streamsOf`. */
export interface StreamSink {
  write(stream: Stream, bytes: Uint8Array): void;
  writeDictionary(layout: DictionaryLayout, column: Column, arena: Arena): void;
}

export function encodeColumn(layout: Layout, encoded: Column, sink: StreamSink, arena: Arena): void {
  if (layout.kind === 'dictionary') {
    sink.writeDictionary(layout, encoded, arena);
    return;
  }
  const column = flatten(encoded, arena);
  switch (layout.kind) {
    case 'fixed':
      sink.write(layout.data, asBytes((column as FixedColumn).data));
      break;
    case 'string': {
      const { offsets, bytes } = column as StringColumn;
      if (layout.lengths) sink.write(layout.lengths, asBytes(lengthsOf(offsets, arena)));
      sink.write(layout.data, layout.lengths ? bytes : encodeRows([column], [layout.type], column.length, arena).bytes);
      break;
    }
    case 'states':
      sink.write(layout.data, encodeStates(column as StringColumn, layout.type, arena));
      break;
    case 'nullable':
      sink.write(layout.nulls, (column as NullableColumn).nulls);
      encodeColumn(layout.values, (column as NullableColumn).values, sink, arena);
      break;
    case 'array':
      sink.write(layout.lengths, asBytes(lengthsOf((column as ArrayColumn).offsets, arena)));
      encodeColumn(layout.items, (column as ArrayColumn).items, sink, arena);
      break;
    case 'tuple':
      for (const [index, element] of layout.elements.entries()) {
        encodeColumn(element, (column as TupleColumn).elements[index], sink, arena);
      }
      break;
    case 'empty':
      sink.write(layout.data, arena.array(Uint8Array, column.length).fill(EMPTY_TUPLE_BYTE));
      break;
    case 'sparse': {
      const rows = maskToRows(nonDefaultMask(column as FixedColumn | StringColumn, arena), arena);
      sink.write(layout.index, encodeSparseIndex(rows, column.length, arena));
      encodeColumn(layout.values, takeRows(column, rows, arena), sink, arena);
      break;
    }
    default:
      throw notSupported(`Writing ${layout.type.name}`);
  }
}
