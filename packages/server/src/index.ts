export type { AccessOptions } from './guards.js';
export { checkExposure } from './guards.js';
export { DEFAULT_LIMITS, type Limits } from './limits.js';
export type { ServerOptions, TlsOptions } from './options.js';
export { type Server, serve } from './server.js';
