// For the other @mt packages only. These may change in any release.

export type { HttpRequest, HttpResponse } from './http/connection.js';
export { backOffMs, ConnectionError, Exchange, isThrottling, REDIRECT_STATUSES } from './http/exchange.js';
export { interruptible } from './interruptible.js';
export { Bucket, HOST_WITH_BUCKET, type StoredObject } from './s3/bucket.js';
export { interruptibleRecipe } from './spread-folder.js';
