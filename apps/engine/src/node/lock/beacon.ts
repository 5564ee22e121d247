// A Unix socket in the lock's folder, on which the owner listens. The kernel closes it when the owner dies, and it is
// reached by its path, so it answers in every container that has the folder, even while the owner is busy or stopped.
import { closeSync, openSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

/** A socket's address holds 108 bytes, and Node cuts a longer path without a word. */
const MAX_PATH_BYTES = 100;

/** Other systems refuse a connection to a busy listener, as they do to a dead one. */
const hasBeacons = process.platform === 'linux';

async function atShortPath<Result>(
  folder: string,
  name: string,
  work: (path: string) => Promise<Result>,
): Promise<Result> {
  const path = join(folder, name);
  if (Buffer.byteLength(path) <= MAX_PATH_BYTES) return work(path);
  const descriptor = openSync(folder, 'r');
  return work(`/proc/self/fd/${descriptor}/${name}`).finally(() => closeSync(descriptor));
}

/** Gives the function that stops listening. Where there can be no socket, the lock does without. */
export async function startBeacon(folder: string, name: string): Promise<() => void> {
  if (!hasBeacons) return () => {};
  const { createServer } = await import('node:net');
  const server = createServer((socket) => socket.destroy()).unref();
  // In a cluster's worker, a socket that is not exclusive would belong to the primary process.
  await atShortPath(
    folder,
    name,
    (path) =>
      new Promise((resolve) =>
        server.on('error', resolve).listen({ path, exclusive: true, writableAll: true }, () => resolve(undefined)),
      ),
  ).catch(() => {});
  return () => void server.close();
}

/** Not by `rmSync`: if Node's latest stat was of a socket, its next import follows no links, and fails under pnpm. */
export function removeBeacon(folder: string, name: string): void {
  try {
    unlinkSync(join(folder, name));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
  }
}

/** A socket that another machine listens on is `silent` too. */
export async function callBeacon(folder: string, name: string): Promise<'answers' | 'silent' | 'absent'> {
  if (!hasBeacons) return 'absent';
  const { connect } = await import('node:net');
  const code = await atShortPath(
    folder,
    name,
    (path) =>
      new Promise<string | undefined>((resolve) => {
        const socket = connect({ path });
        socket.on('error', (error: NodeJS.ErrnoException) => resolve(error.code ?? 'unknown'));
        socket.on('connect', () => {
          socket.destroy();
          resolve(undefined);
        });
      }),
  );
  // EAGAIN is a listener with a full queue.
  if (code === undefined || code === 'EAGAIN') return 'answers';
  return code === 'ECONNREFUSED' ? 'silent' : 'absent';
}
