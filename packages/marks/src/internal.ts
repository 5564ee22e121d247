// For the other @mt packages only. These may change in any release.
export { hasRowCounts, MARK_EXTENSIONS, markRecords } from './marks.js';
