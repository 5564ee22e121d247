// Runs a job in a process of its own, so that none inherits another's memory, threads or compiled code.
import { fork } from 'node:child_process';
import type { jobs } from './jobs.js';

type Jobs = typeof jobs;

// Without the second, ClickHouse may ask a cloud metadata service for S3 keys.
export const ENVIRONMENT: NodeJS.ProcessEnv = { ...process.env, TZ: 'UTC', AWS_EC2_METADATA_DISABLED: 'true' };

export function isolated<Name extends keyof Jobs>(
  name: Name,
  ...args: Parameters<Jobs[Name]>
): Promise<Awaited<ReturnType<Jobs[Name]>>> {
  const child = fork(new URL('jobs.js', import.meta.url), [JSON.stringify({ name, args })], { env: ENVIRONMENT });
  return new Promise((resolve, reject) => {
    let result: Awaited<ReturnType<Jobs[Name]>>;
    child.on('message', (message: { value: typeof result }) => {
      result = message.value;
    });
    child.on('error', reject);
    child.on('close', (status, signal) =>
      status === 0
        ? resolve(result)
        : reject(new Error(`${name}${JSON.stringify(args)} ended with ${signal ?? status}`)),
    );
  });
}
