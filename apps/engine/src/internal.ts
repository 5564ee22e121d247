// For this package's own scripts and tests. It is not among its exports.
export { workerPool } from './pool/pool.js';
export { QUERY_SETTINGS } from './settings/query-settings.js';
export { describeSettings } from './settings/settings.js';
export { TABLE_SETTINGS } from './settings/table-settings.js';
