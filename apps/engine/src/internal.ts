// For this package's own tests. It is not among its exports.
export { workerPool } from './node/threads/pool.js';
