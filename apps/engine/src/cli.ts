import { createRequire } from 'node:module';
import { main as runCommand } from '@mt/cli';
import { nodeHost } from './node/host.js';
import { breakLock } from './node/lock/lock.js';
import { open } from './open.js';

/** Gives the exit code. */
export function main(args: readonly string[]): Promise<number> {
  const { version } = createRequire(import.meta.url)('../package.json');
  return runCommand(args, { version, open, breakLock, host: nodeHost() });
}
