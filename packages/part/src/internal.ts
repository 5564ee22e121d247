// For the other @mt packages only. These may change in any release.

// The streams of a column, for the engines that keep them outside any part.
export {
  CLASSIC_SERIALIZATION,
  DICTIONARY_VERSION,
  decodeColumn,
  decodeKeys,
  encodeColumn,
  joinedStreams,
  type Layout,
  type Stream,
  streamsOf,
  uint64Bytes,
  writeInlineRun,
} from '@mt/columns/internal';
export { keysFitRows } from './check/keys-fit.js';
export { unsortedPart } from './damage.js';
export { skipIndexSizes } from './metadata/describe.js';
export { projectionChecksum } from './metadata/projections.js';
export { readCensus } from './read/prefixes.js';
export { ColumnEstimates, type Share } from './statistics/estimates.js';
export { unpackStatistics } from './statistics/file.js';
export {
  requireSuitable,
  STATISTIC_KINDS,
  STATISTICS_FILE,
  statisticKindOf,
  suitsStatistic,
} from './statistics/kinds.js';
export { Cursor } from './streams/cursor.js';
export { layoutOf } from './streams/layout.js';
export { assemblePart, mayHaveSkipIndex, type PartPiece } from './write/assemble.js';
export type { RewriteOptions } from './write/options.js';
export { checkStreamNames } from './write/plan.js';
