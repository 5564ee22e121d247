// A file without frames has no checksum but that of its whole, which is a chain. So a thread proves the whole when it
// first reads any of it, and notes the chain's state at each page on the way. Later reads prove only their own pages.
import { type ReadableFile, RecentlyUsed, toHex, yieldIfDue } from '@mt/bytes';
import { Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { requireHash } from './files.js';

const STATE_BYTES = 16;
/** A multiple of the 2,048 bytes of a link of the chain. */
const MIN_PAGE_BYTES = 2 ** 14;
/** It keeps what is remembered of a file to 128 KiB. */
const MAX_PAGES = 2 ** 13;
const PAGES_PER_READ = 16;

/** The state before each page and after the last, by the checksum of the file. */
const knownStates = new RecentlyUsed<Uint8Array>(1024);

function pageBytesOf({ sizeBytes }: ReadableFile): number {
  return Math.max(MIN_PAGE_BYTES, 2 ** Math.ceil(Math.log2(sizeBytes / MAX_PAGES)));
}

function stateAt(states: Uint8Array, page: number): Uint8Array {
  return states.subarray(page * STATE_BYTES, (page + 1) * STATE_BYTES);
}

async function proveWhole(file: ReadableFile, hash: string): Promise<Uint8Array> {
  const pageBytes = pageBytesOf(file);
  const states = new Uint8Array((Math.ceil(file.sizeBytes / pageBytes) + 1) * STATE_BYTES);
  const arena = new Arena();
  try {
    const state = arena.zeros(Uint8Array, STATE_BYTES);
    const chunk = arena.array(Uint8Array, Math.min(pageBytes * PAGES_PER_READ, file.sizeBytes));
    for (let offset = 0; offset < file.sizeBytes; offset += chunk.length) {
      const piece = chunk.subarray(0, file.sizeBytes - offset);
      await file.read(piece, offset);
      for (let start = 0; start < piece.length; start += pageBytes) {
        kernels.chainedHash(piece.byteOffset + start, Math.min(pageBytes, piece.length - start), state.byteOffset);
        states.set(state, ((offset + start) / pageBytes + 1) * STATE_BYTES);
      }
      await yieldIfDue();
    }
    requireHash(file.location, 'file checksum', hash, toHex(state));
    return states;
  } finally {
    arena.release();
  }
}

/** The pages lie in the heap. */
function stateAfter(pages: Uint8Array, before: Uint8Array): string {
  return withArena((arena) => {
    const state = arena.copy(before);
    kernels.chainedHash(pages.byteOffset, pages.length, state.byteOffset);
    return toHex(state);
  });
}

/** The same file, but that a read fails unless the bytes are those of which `hash` is the checksum. */
export function checkedFile(file: ReadableFile, hash: string): ReadableFile {
  const pageBytes = pageBytesOf(file);
  let loading: Promise<Uint8Array> | undefined;
  const load = async (): Promise<Uint8Array> =>
    knownStates.get(hash) ?? knownStates.keep(hash, await proveWhole(file, hash));

  async function read(target: Uint8Array, offsetBytes: number): Promise<void> {
    if (offsetBytes + target.length > file.sizeBytes) return file.read(target, offsetBytes);
    loading ??= load();
    const states = await loading;
    const firstPage = Math.floor(offsetBytes / pageBytes);
    const endPage = Math.ceil((offsetBytes + target.length) / pageBytes);
    const begin = firstPage * pageBytes;
    const arena = new Arena();
    try {
      const pages = arena.array(Uint8Array, Math.min(endPage * pageBytes, file.sizeBytes) - begin);
      await file.read(pages, begin);
      const found = stateAfter(pages, stateAt(states, firstPage));
      requireHash(file.location, `checksum from byte ${begin}`, toHex(stateAt(states, endPage)), found);
      target.set(pages.subarray(offsetBytes - begin, offsetBytes - begin + target.length));
    } finally {
      arena.release();
    }
  }
  return { location: file.location, sizeBytes: file.sizeBytes, read, close: () => file.close() };
}
