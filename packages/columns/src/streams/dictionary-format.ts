// LowCardinality. The `.dict` stream is a u64 version, then shared dictionaries, each a u64 count and its keys.
// The main stream holds runs, normally one for each granule that has any values:
//   u64   flags; the low byte is the log2 of an index's width
//   …     with INLINE_KEYS, a u64 count and keys, which are numbered after those of the shared dictionary
//   u64   rows, then an index for each
// Key 0 is the type's default. For a Nullable type key 0 is NULL, and key 1 the default.

export const DICTIONARY_VERSION = 1;

export const WIDTH_BITS = 0xff;
export const USES_SHARED = 0x100;
export const INLINE_KEYS = 0x200;
/** The run is the first to use its shared dictionary. */
export const STARTS_SHARED = 0x400;

/** ClickHouse's `low_cardinality_max_dictionary_size`. */
export const MAX_SHARED_KEYS = 8192;
