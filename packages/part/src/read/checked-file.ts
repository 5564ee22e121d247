// A file without frames has no checksum but that of its whole. So a thread proves the whole when it first reads any of
// it, and notes a hash of each page on the way. Later reads prove only their own pages.
import { type ReadableFile, RecentlyUsed, toHex, yieldIfDue } from '@mt/bytes';
import { Arena, ChainedHasher, cityHash64 } from '@mt/kernels';
import { requireHash } from './files.js';

const MIN_PAGE_BYTES = 2 ** 13;
/** It keeps what is remembered of a file to 128 KiB. */
const MAX_PAGES = 2 ** 14;
const MIN_CHUNK_BYTES = 2 ** 18;

/** By the checksum of the file. */
const knownPages = new RecentlyUsed<BigUint64Array>(1024);

function pageBytesOf({ sizeBytes }: ReadableFile): number {
  return Math.max(MIN_PAGE_BYTES, 2 ** Math.ceil(Math.log2(sizeBytes / MAX_PAGES)));
}

async function hashPages(file: ReadableFile, hash: string): Promise<BigUint64Array> {
  const pageBytes = pageBytesOf(file);
  const hashes = new BigUint64Array(Math.ceil(file.sizeBytes / pageBytes));
  const arena = new Arena();
  try {
    const hasher = new ChainedHasher(arena);
    const chunkBytes = Math.max(MIN_CHUNK_BYTES, pageBytes * 64);
    const chunk = arena.array(Uint8Array, Math.min(chunkBytes, file.sizeBytes));
    for (let offset = 0; offset < file.sizeBytes; offset += chunkBytes) {
      const piece = chunk.subarray(0, file.sizeBytes - offset);
      await file.read(piece, offset);
      hasher.add(piece);
      for (let start = 0; start < piece.length; start += pageBytes)
        hashes[(offset + start) / pageBytes] = cityHash64(piece.subarray(start, start + pageBytes));
      await yieldIfDue();
    }
    requireHash(file.location, 'file checksum', hash, toHex(hasher.digest()));
    return hashes;
  } finally {
    arena.release();
  }
}

/** The same file, but that a read fails unless the bytes are those of which `hash` is the checksum. */
export function checkedFile(file: ReadableFile, hash: string): ReadableFile {
  const pageBytes = pageBytesOf(file);
  let loading: Promise<BigUint64Array> | undefined;
  const load = async (): Promise<BigUint64Array> =>
    knownPages.get(hash) ?? knownPages.keep(hash, await hashPages(file, hash));

  async function read(target: Uint8Array, offsetBytes: number): Promise<void> {
    if (offsetBytes + target.length > file.sizeBytes) return file.read(target, offsetBytes);
    loading ??= load();
    const hashes = await loading;
    const begin = offsetBytes - (offsetBytes % pageBytes);
    const end = Math.min(Math.ceil((offsetBytes + target.length) / pageBytes) * pageBytes, file.sizeBytes);
    const arena = new Arena();
    try {
      const pages = arena.array(Uint8Array, end - begin);
      await file.read(pages, begin);
      for (let start = 0; start < pages.length; start += pageBytes) {
        const expected = hashes[(begin + start) / pageBytes];
        const found = cityHash64(pages.subarray(start, start + pageBytes));
        if (found !== expected)
          requireHash(file.location, `checksum from byte ${begin + start}`, expected.toString(16), found.toString(16));
      }
      target.set(pages.subarray(offsetBytes - begin, offsetBytes - begin + target.length));
    } finally {
      arena.release();
    }
  }
  return { location: file.location, sizeBytes: file.sizeBytes, read, close: () => file.close() };
}
