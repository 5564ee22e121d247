// For the other @mt packages only. These may change in any release.
export { Bucket, type StoredObject } from './s3/bucket.js';
export { diskOfPath, diskPrefix, spreadFolder } from './spread-folder.js';
