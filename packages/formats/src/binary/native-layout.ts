// Native is a run of blocks. Integers are little-endian, and a string is a varint length and its bytes.
//   block           varint column count, varint row count, then for each column: name, type, prefix, data
//   prefix          a u64 version, 1, for each LowCardinality inside the type
//   data, by type (a column of no rows has neither prefix nor data):
//   fixed width     the values
//   String          the strings
//   Nullable        a byte for each row, 1 for NULL; then the values
//   Array, Map      a u64 for each row, where its items end; then the items
//   Tuple           each element in turn; a Tuple() has a filler byte for each row
//   LowCardinality  runs of: u64 flags, u64 key count, the keys, u64 row count, the indexes.
//                   If the type admits NULL, index 0 stands for it.
// Defined by ClickHouse in src/Formats/NativeWriter.cpp.
import type { DataType } from '@mt/columns';
import { childTypes } from '@mt/columns/internal';

export const DICTIONARY_VERSION = 1;
/** The low byte of the flags is log2 of an index's width. These bits say that the run brings its own keys. */
export const OWN_KEYS_FLAGS = 0x600;
export const SHARED_KEYS_FLAG = 0x100;
export const INDEX_ELEMENTS = ['u8', 'u16', 'u32', 'u64'] as const;

export function countDictionaries(type: DataType): number {
  if (type.kind === 'LowCardinality') return 1;
  return childTypes(type).reduce((count, child) => count + countDictionaries(child), 0);
}
