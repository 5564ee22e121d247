// Columns to streams, one granule at a time.
import { asBytes, notSupported } from '@mt/bytes';
import type { Arena, TypedArray } from '@mt/kernels';
import { convertNumbers } from '../cast/convert-numbers.js';
import {
  type ArrayColumn,
  type Column,
  type FixedColumn,
  fixedColumn,
  type NullableColumn,
  type StringColumn,
  type TupleColumn,
} from '../column.js';
import { encodeRows } from '../rows/encode-rows.js';
import { flatten } from '../rows/flatten.js';
import { maskToRows } from '../rows/row-numbers.js';
import { takeRows } from '../rows/take.js';
import { types } from '../types/constructors.js';
import type { DictionaryLayout, Layout, Stream } from './layout.js';
import { lengthsOf } from './lengths.js';
import { encodeSparseIndex, nonDefaultMask } from './sparse.js';

/** What ClickHouse writes for a value that takes no room: the digit 0. */
const FILLER = 0x30;

/** Takes a granule. Each stream gets at least one call, in the order of `streamsOf`. */
export interface StreamSink {
  write(stream: Stream, bytes: Uint8Array): void;
  writeDictionary(layout: DictionaryLayout, column: Column, arena: Arena): void;
}

const filler = (rowCount: number, arena: Arena): Uint8Array => arena.array(Uint8Array, rowCount).fill(FILLER);

function endsOf(offsets: Uint32Array, arena: Arena): TypedArray {
  return convertNumbers(fixedColumn(offsets.subarray(1)), types.UInt32, types.UInt64, arena).data;
}

export function encodeColumn(layout: Layout, encoded: Column, sink: StreamSink, arena: Arena): void {
  if (layout.kind === 'dictionary') {
    sink.writeDictionary(layout, encoded, arena);
    return;
  }
  const column = flatten(encoded, arena);
  switch (layout.kind) {
    case 'fixed':
      sink.write(layout.data, layout.isFiller ? filler(column.length, arena) : asBytes((column as FixedColumn).data));
      break;
    case 'string': {
      const { offsets, bytes } = column as StringColumn;
      if (layout.lengths) sink.write(layout.lengths, asBytes(lengthsOf(offsets, arena)));
      sink.write(layout.data, layout.lengths ? bytes : encodeRows([column], [layout.type], column.length, arena).bytes);
      break;
    }
    case 'states':
      sink.write(layout.data, layout.format.encode(column as StringColumn, layout.type, arena));
      break;
    case 'nullable':
      sink.write(layout.nulls, (column as NullableColumn).nulls);
      encodeColumn(layout.values, (column as NullableColumn).values, sink, arena);
      break;
    case 'array': {
      const { offsets, items } = column as ArrayColumn;
      sink.write(layout.lengths, asBytes((layout.isBulk ? endsOf : lengthsOf)(offsets, arena)));
      encodeColumn(layout.items, items, sink, arena);
      break;
    }
    case 'tuple':
      for (const [index, element] of layout.elements.entries()) {
        encodeColumn(element, (column as TupleColumn).elements[index], sink, arena);
      }
      break;
    case 'empty':
      sink.write(layout.data, filler(column.length, arena));
      break;
    case 'sparse': {
      const rows = maskToRows(nonDefaultMask(column as FixedColumn | StringColumn, arena), arena);
      sink.write(layout.index, encodeSparseIndex(rows, column.length, arena));
      encodeColumn(layout.values, takeRows(column, rows, arena), sink, arena);
      break;
    }
    case 'composite':
      if (!layout.encode) throw notSupported(`Writing ${layout.type.name}`);
      layout.encode(column as StringColumn, sink, arena);
      break;
    case 'pending':
    case 'unsupported':
      throw notSupported(`Writing ${layout.type.name}`);
    default:
      layout satisfies never;
  }
}
