// For the other @mt packages only. These may change in any release.
export { markRecords } from './marks.js';
