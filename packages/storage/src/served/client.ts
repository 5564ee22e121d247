// Another thread's end of a served folder.
import type { Folder, ReadableFile, WritableFile } from '@mt/bytes';
import { receiveError } from '@mt/bytes/internal';
import { type FileTree, treeFolder } from '../tree-folder.js';
import { type OpenedFile, openChannel, type Reply, type Request, type ServedAddress } from './protocol.js';

const FOLDER_CALLS = ['list', 'status', 'makeFolder', 'rename', 'remove', 'sync'];

const waiters = new Map<number, (reply: Reply) => void>();
let replies: (BroadcastChannel & { ref?(): void; unref?(): void }) | undefined;
let lastId = 0;

function receive(reply: Reply): void {
  waiters.get(reply.id)?.(reply);
  waiters.delete(reply.id);
  if (waiters.size === 0) replies?.unref?.();
}

function ask<Result>(
  { server, watchId }: ServedAddress,
  target: number,
  call: string,
  ...args: unknown[]
): Promise<Result> {
  replies ??= openChannel(`@mt/storage ${crypto.randomUUID()}`, receive);
  replies.ref?.();
  const request: Request = { replyTo: replies.name, id: ++lastId, target, watchId, call, args };
  // A channel that stayed open would hear every other thread's requests, with their bytes.
  const channel = openChannel(server);
  channel.postMessage(request);
  channel.close();
  return new Promise((resolve, reject) => {
    waiters.set(request.id, ({ value, error }) => (error ? reject(receiveError(error)) : resolve(value as Result)));
  });
}

/** Nobody waits for these, and the file may have been let go already. */
function tell(address: ServedAddress, handle: number, call: 'close' | 'abandon'): void {
  ask(address, handle, call).catch(() => {});
}

function readableFile(address: ServedAddress, { handle, ...facts }: OpenedFile): ReadableFile {
  return {
    ...facts,
    read: async (target, offsetBytes) => target.set(await ask(address, handle, 'read', offsetBytes, target.length)),
    close: () => tell(address, handle, 'close'),
  };
}

function writableFile(address: ServedAddress, { handle }: OpenedFile): WritableFile {
  return {
    // Cloning a view would copy all of its buffer, which may be the heap.
    write: (bytes) => ask(address, handle, 'write', new Uint8Array(bytes)),
    finish: (options) => ask(address, handle, 'finish', options),
    abandon: () => tell(address, handle, 'abandon'),
  };
}

export function connectFolder(address: ServedAddress): Folder {
  const { rootId, location, optionalCalls } = address;
  const plainCalls = [...FOLDER_CALLS, ...optionalCalls].map((call) => [
    call,
    (...args: unknown[]) => ask(address, rootId, call, ...args),
  ]);
  const writing =
    (call: string) =>
    async (...args: unknown[]): Promise<WritableFile> =>
      writableFile(address, await ask(address, rootId, call, ...args));
  return treeFolder({
    ...(Object.fromEntries(plainCalls) as FileTree),
    location,
    open: async (path) => readableFile(address, await ask(address, rootId, 'open', path)),
    create: writing('create'),
    append: optionalCalls.includes('append') ? writing('append') : undefined,
  });
}
