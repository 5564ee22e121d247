// Native is a run of blocks. A string is a varint length and its bytes.
//   varint  columns
//   varint  rows
//   …       for each column: its name and its type as strings, then its rows in bulk form (columns/src/streams/bulk.ts)
// Defined by ClickHouse in src/Formats/NativeWriter.cpp.

import { stateFormat } from '@mt/aggregates/internal';
import type { DataType } from '@mt/columns';
import { bulkLayout, type Layout } from '@mt/columns/internal';
import type { Settings } from '../settings.js';

export type NativeLayouts = (type: DataType) => Layout;

export function nativeLayouts(timeZone: string, settings: Settings): NativeLayouts {
  const options = {
    timeZone,
    settings,
    writesObjectsAsText: settings.output_format_native_write_json_as_string,
    writesFlattened: settings.output_format_native_use_flattened_dynamic_and_json_serialization,
  };
  // Every block names its types again.
  const layouts = new WeakMap<DataType, Layout>();
  return (type) => {
    const layout = layouts.get(type) ?? bulkLayout(type, stateFormat, options);
    layouts.set(type, layout);
    return layout;
  };
}
