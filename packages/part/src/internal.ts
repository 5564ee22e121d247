// For the other @mt packages only. These may change in any release.
export { keysFitRows } from './check/keys-fit.js';

export { unsortedPart } from './damage.js';
export { describeColumns, type StoredColumn, type StoredSizes, skipIndexSizes } from './metadata/describe.js';
export { projectionChecksum, projectionFolder } from './metadata/projections.js';
// The streams of a column, for the engines that keep them outside any part.
export { CLASSIC_SERIALIZATION } from './metadata/serialization.js';
export { Cursor } from './streams/cursor.js';
export { decodeColumn, joinedStreams } from './streams/decode.js';
export { decodeKeys } from './streams/decode-dictionary.js';
export { DICTIONARY_VERSION } from './streams/dictionary-format.js';
export { encodeColumn } from './streams/encode.js';
export { uint64Bytes, writeInlineRun } from './streams/encode-dictionary.js';
export { type Layout, layoutOf, nestedGroupOf, type Stream, streamsOf } from './streams/layout.js';
export { assemblePart, mayHaveSkipIndex, type PartPiece } from './write/assemble.js';
export { linkPart } from './write/link.js';
export type { RewriteOptions } from './write/options.js';
export { checkStreamNames } from './write/plan.js';
