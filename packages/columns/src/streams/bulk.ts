// A column in bulk form, as the Native format and a set index hold it: its prefix, then its streams end to end.
// Integers are little-endian.
//   fixed width     the values
//   String          a varint length and the bytes, for each row
//   Nullable        a byte for each row, 1 for NULL; then the values
//   Array, Map      a u64 for each row, where its items end; then the items
//   Tuple           each element in turn; a Tuple() has a filler byte for each row
//   LowCardinality  runs that carry their own keys: see dictionary-format.ts
//   Variant, Dynamic, JSON  as in a part, less the statistics: see variant.ts, dynamic.ts and object.ts

import type { ByteWriter } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import type { Column } from '../column.js';
import type { DataType } from '../types/data-type.js';
import { encodeColumn, type StreamSink } from './encode.js';
import { writeInlineRun } from './encode-dictionary.js';
import type { Layout, StateFormat } from './layout.js';
import { type BulkOptions, planLayout } from './plan-layout.js';
import { encodePrefix } from './prefix.js';
import { planWriting } from './sample.js';
import { CLASSIC_SERIALIZATION } from './serialization.js';

export function bulkLayout(type: DataType, states: StateFormat, options?: BulkOptions): Layout {
  return planLayout({ name: '', type }, { ...options, serialization: CLASSIC_SERIALIZATION, states, isBulk: true });
}

/** A column of no rows has neither prefix nor data. */
export function encodeBulk(writer: ByteWriter, given: Layout, column: Column, arena: Arena): void {
  if (column.length === 0) return;
  const layout = planWriting(given, { column, weight: 1, budget: { pathCount: Infinity }, arena });
  const write = (bytes: Uint8Array): void => writer.bytes(bytes);
  const sink: StreamSink = {
    write: (_, bytes) => write(bytes),
    writeDictionary: (dictionary, values) => writeInlineRun(dictionary, values, write, arena),
  };
  encodePrefix(layout, (_, bytes) => write(bytes));
  encodeColumn(layout, column, sink, arena);
}
