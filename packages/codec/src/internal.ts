// For the other @mt packages only. These may change in any release.
export { findFlippedBitOfFrame } from './frame-headers.js';
