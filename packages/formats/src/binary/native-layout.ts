// Native is a run of blocks. A string is a varint length and its bytes.
//   varint  columns
//   varint  rows
//   …       for each column: its name and its type as strings, then its rows in bulk form (columns/src/streams/bulk.ts)
// Defined by ClickHouse in src/Formats/NativeWriter.cpp.
import { stateFormat } from '@mt/aggregates/internal';
import type { DataType } from '@mt/columns';
import { bulkLayout, type Layout } from '@mt/columns/internal';

/** Every block names its types again. */
const layouts = new WeakMap<DataType, Layout>();

export function nativeLayout(type: DataType): Layout {
  const layout = layouts.get(type) ?? bulkLayout(type, stateFormat);
  layouts.set(type, layout);
  return layout;
}
