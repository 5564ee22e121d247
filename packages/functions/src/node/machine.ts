// `#machine` for Node.
import type { Machine } from '../scalar-function.js';

export function localMachine(): Machine {
  const { hostname, release, type } = process.getBuiltinModule('node:os');
  return {
    hostName: hostname(),
    operatingSystem: `${type()} ${release()}`,
    startedAtMs: Date.now() - process.uptime() * 1000,
  };
}
