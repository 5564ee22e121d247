export { Bucket, type StoredObject } from './s3/bucket.js';
