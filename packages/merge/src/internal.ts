// For the other @mt packages only. These may change in any release.
export { combiningEngine } from './engines/aggregating.js';
