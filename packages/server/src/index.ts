export type { AccessOptions } from './guards.js';
export { checkExposure } from './guards.js';
export { DEFAULT_LIMITS, type Limits } from './limits.js';
export { type Server, type ServerOptions, serve } from './server.js';
