export type { Serialization, Sparsity } from '@mt/columns';
export { checkPart } from './check/check-part.js';
export type { CheckOptions } from './check/options.js';
export { type ColumnSummary, inspectPart, type PartSummary, type StreamSummary } from './inspect.js';
export type { Checksums, Digest, FileChecksum } from './metadata/checksums.js';
export {
  describeColumns,
  describeSkipIndexes,
  type StoredColumn,
  type StoredSizes,
  type StoredSkipIndex,
} from './metadata/describe.js';
export { projectionFolder } from './metadata/projections.js';
export type { IndexOverFields, Part, PartRowIndex, PartSkipIndex } from './part.js';
export {
  comparePartNames,
  covers,
  formatPartName,
  mergedPartName,
  overlaps,
  type PartName,
  parsePartName,
} from './part-name.js';
export { partitionId } from './partition-id.js';
export { readPartFile } from './read/files.js';
export { findMarkRanges, type KeyColumn } from './read/find-marks.js';
export type { IndexReadOptions } from './read/index-stream.js';
export { readMinMax, readPartition, readPrimaryIndex } from './read/keys.js';
export { readGranules } from './read/marks.js';
export { type OpenPartOptions, openPart } from './read/open-part.js';
export { PartReader } from './read/part-reader.js';
export { type ReadBlocksOptions, readBlocks } from './read/read-blocks.js';
export { type PlacedEntry, RowIndexFiles, searchRowIndex } from './read/row-index.js';
export { filterBySkipIndex } from './read/skip-index.js';
export { type Loss, type SalvageReport, type Survey, type SurveyOptions, surveyPart } from './salvage/survey.js';
export { StatisticsBuilder } from './statistics/builder.js';
export type { StatisticKind, StatisticsRequest } from './statistics/kinds.js';
export { readStatistics } from './statistics/lazy.js';
export type { ColumnStatistics, ReadStatisticsOptions } from './statistics/read.js';
export { type ColumnOptions, nestedGroupOf } from './streams/layout.js';
export { findColumn } from './streams/subcolumns.js';
export { linkPart } from './write/link.js';
export type { PartBlock, PartColumn, PartWriterOptions } from './write/options.js';
export { type FinishOptions, PartWriter } from './write/part-writer.js';
export { normalizeColumnCodec } from './write/plan.js';
export { DEFAULT_PART_SETTINGS, type PartSettings } from './write/settings.js';
export { writePart } from './write/write-part.js';
