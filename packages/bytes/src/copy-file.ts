import { yieldIfDue } from './executor.js';
import type { Folder, ReadableFolder } from './files.js';

// A remote file costs a round trip for each.
const CHUNK_BYTES = 4 * 2 ** 20;

export async function copyFile(
  fromFolder: ReadableFolder,
  from: string,
  toFolder: Folder,
  to: string,
  { sync, signal }: { readonly sync: boolean; readonly signal?: AbortSignal },
): Promise<void> {
  const source = await fromFolder.open(from);
  try {
    const target = await toFolder.create(to);
    try {
      const chunk = new Uint8Array(Math.min(CHUNK_BYTES, source.sizeBytes));
      for (let offset = 0; offset < source.sizeBytes; offset += chunk.length) {
        signal?.throwIfAborted();
        const piece = chunk.subarray(0, source.sizeBytes - offset);
        await source.read(piece, offset);
        await target.write(piece);
        await yieldIfDue();
      }
      await target.finish({ sync });
    } finally {
      target.abandon();
    }
  } finally {
    source.close();
  }
}
