import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { temporaryFolder } from './clickhouse.js';

export interface Minio {
  /** The URL of an empty bucket, ending in a slash. */
  readonly endpoint: string;
  readonly credentials: { readonly accessKeyId: string; readonly secretAccessKey: string };
  stop(): Promise<void>;
}

const START_TIMEOUT_MS = 30_000;

/** The `minio` program, if it is on the PATH. */
export const minioProgram: string | undefined = (process.env.PATH ?? '')
  .split(delimiter)
  .map((folder) => join(folder, 'minio'))
  .find(existsSync);

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Starts a MinIO of its own on loopback, with dummy keys. */
export async function startMinio(): Promise<Minio> {
  const folder = temporaryFolder();
  const address = `127.0.0.1:${await freePort()}`;
  const credentials = { accessKeyId: 'dummy-access-key', secretAccessKey: 'dummy-secret-key' };
  const env = {
    MINIO_UPDATE: 'off',
    MINIO_BROWSER: 'off',
    MINIO_ROOT_USER: credentials.accessKeyId,
    MINIO_ROOT_PASSWORD: credentials.secretAccessKey,
    HOME: folder,
  };
  // MinIO takes each folder that it finds for a bucket.
  mkdirSync(join(folder, 'data/bucket'), { recursive: true });
  const child = spawn(minioProgram as string, ['server', join(folder, 'data'), '--address', address, '--quiet'], {
    env,
    stdio: 'ignore',
  });
  const exit = once(child, 'exit');
  const stop = async (): Promise<void> => {
    child.kill('SIGKILL');
    await exit;
  };
  const isReady = (): Promise<boolean> =>
    fetch(`http://${address}/minio/health/cluster`).then(
      ({ ok }) => ok,
      () => false,
    );
  for (const deadline = Date.now() + START_TIMEOUT_MS; !(await isReady()); await setTimeout(50)) {
    if (Date.now() < deadline && child.exitCode === null) continue;
    await stop();
    throw new Error('MinIO did not start');
  }
  return { endpoint: `http://${address}/bucket/`, credentials, stop };
}
