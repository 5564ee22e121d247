// An object named `x.csv.gz` that has `Content-Encoding: gzip` is mostly compressed once, and says so twice. But a
// server may also have compressed it again. Only the bytes tell.

import { concatBytes } from '@mt/bytes';
import type { Compression, Compressions } from '@mt/database';

type Chunks = AsyncIterable<Uint8Array>;

/** More than a block of zstd, which gives nothing until it has a whole one. */
const HEAD_BYTES = 2 ** 18;

/** In the order in which they were applied. A word that is no compression, such as `utf-8` or `aws-chunked`, is left out. */
export function contentEncodings(header: string | null | undefined, compressions: Compressions): Compression[] {
  const words = (header ?? '')
    .toLowerCase()
    .split(',')
    .map((word) => word.trim().replace(/^x-/, ''));
  const isCompression = (word: string): boolean =>
    /^(gzip|deflate|br|compress|xz|lz4|bz2|bzip2|snappy)$/.test(word) ||
    compressions.all.some(({ endings }) => endings.includes(word));
  return words.filter(isCompression).flatMap((word) => compressions.named(word) ?? []);
}

async function holdsItself(compression: Compression, head: Uint8Array): Promise<boolean> {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield head;
  }
  try {
    for await (const piece of compression.decompress(chunks(), ''))
      return compression.magic?.every((byte, index) => piece[index] === byte) ?? false;
  } catch {
    // Whoever reads the whole will say what is wrong with it.
  }
  return false;
}

async function* undoOne(
  chunks: Chunks,
  encoding: Compression,
  isAlsoNamed: boolean,
  place: string,
): AsyncGenerator<Uint8Array> {
  const source = chunks[Symbol.asyncIterator]();
  try {
    const pieces: Uint8Array[] = [];
    for (let sizeBytes = 0; sizeBytes < (isAlsoNamed ? HEAD_BYTES : 1); ) {
      const next = await source.next();
      if (next.done) break;
      pieces.push(next.value);
      sizeBytes += next.value.length;
    }
    const head = concatBytes(pieces);
    async function* all(): AsyncGenerator<Uint8Array> {
      yield head;
      yield* { [Symbol.asyncIterator]: () => source };
    }
    if (head.length > 0)
      yield* isAlsoNamed && !(await holdsItself(encoding, head)) ? all() : encoding.decompress(all(), place);
  } finally {
    await source.return?.();
  }
}

/** The bytes of the file itself. `named` is the compression that its reader will undo, by its name or the statement's word. */
export function withoutContentEncoding(
  chunks: Chunks,
  encodings: readonly Compression[],
  named: Compression | undefined,
  place: string,
): Chunks {
  return encodings.reduceRight(
    (outer, encoding, index) => undoOne(outer, encoding, index === 0 && encoding === named, place),
    chunks,
  );
}
