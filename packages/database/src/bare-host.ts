import type { Host } from './interfaces/host.js';

const MEMORY_LIMIT_BYTES = 2 ** 30;

/** What any JavaScript platform has. */
export const bareHost: Host = {
  timeZone: () => new Intl.DateTimeFormat().resolvedOptions().timeZone,
  memoryLimitBytes: MEMORY_LIMIT_BYTES,
};
