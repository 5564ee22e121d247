// `#machine` for any platform but Node: what is told of the machine when the context does not say.
import type { Machine } from '../scalar-function.js';

export function localMachine(): Machine {
  return { hostName: 'localhost', operatingSystem: '', startedAtMs: performance.timeOrigin };
}
