export {
  fixedGranules,
  type Granularity,
  type Granules,
  granuleRowsFor,
  granulesOf,
  type MarkRange,
  rowsInRange,
} from './granules.js';
export {
  type DecodeMarksOptions,
  decodeMarks,
  encodeMarks,
  frameRangeOf,
  hasRowCounts,
  MARK_EXTENSIONS,
  type Mark,
  type MarkExtension,
  type Marks,
  positionAt,
} from './marks.js';
