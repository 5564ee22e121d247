import { claimArray, concatBytes, memoryLimitError, requireBytes } from '@mt/bytes';
import type { ByteSource } from '../format.js';

const FILE_CHUNK_BYTES = 1024 * 1024;
/** Readers take this much at a time, whatever the limit. */
const ALWAYS_HELD_BYTES = 20 * 2 ** 20;

export function sourceName(source: ByteSource): string {
  return source.kind === 'file' ? source.file.location : source.name;
}

export function checkedChunk(chunk: Uint8Array, source: ByteSource): Uint8Array {
  requireBytes(chunk, `A chunk of ${sourceName(source)}`);
  return chunk;
}

/** All the bytes of a source, in pieces that must not be changed. */
export async function* chunksOf(source: ByteSource, chunkBytes = FILE_CHUNK_BYTES): AsyncGenerator<Uint8Array> {
  if (source.kind === 'stream') {
    for await (const chunk of source.chunks) yield checkedChunk(chunk, source);
    return;
  }
  const { file } = source;
  for (let offset = 0; offset < file.sizeBytes; offset += chunkBytes) {
    const chunk = new Uint8Array(Math.min(chunkBytes, file.sizeBytes - offset));
    await file.read(chunk, offset);
    yield chunk;
  }
}

/** A stream made from another source's bytes. It can be read again if that one can. */
export function derivedSource(
  source: ByteSource,
  transform: (chunks: AsyncGenerator<Uint8Array>) => AsyncGenerator<Uint8Array>,
): ByteSource {
  const chunks = { [Symbol.asyncIterator]: () => transform(chunksOf(source)) };
  return { kind: 'stream', name: sourceName(source), chunks, memoryLimitBytes: source.memoryLimitBytes };
}

/** Takes chunks until they hold at least `sizeBytes`, or have ended. */
export async function takeAtLeast(chunks: AsyncIterator<Uint8Array>, sizeBytes: number): Promise<Uint8Array> {
  const taken: Uint8Array[] = [];
  for (let size = 0; size < sizeBytes; ) {
    const { done, value } = await chunks.next();
    if (done) break;
    taken.push(value);
    size += value.length;
  }
  return concatBytes(taken);
}

/** Up to `sizeBytes` from the start of a source that can be read again. */
export async function peekSource(source: ByteSource, sizeBytes: number): Promise<Uint8Array> {
  const chunks = chunksOf(source, Math.min(sizeBytes, FILE_CHUNK_BYTES));
  try {
    return (await takeAtLeast(chunks, sizeBytes)).subarray(0, sizeBytes);
  } finally {
    await chunks.return(undefined);
  }
}

/** Fails unless there is room for `sizeBytes` of a source, and for what is made of them. */
export function requireRoomFor(source: ByteSource, sizeBytes: number, copies: number): void {
  const { memoryLimitBytes = Infinity } = source;
  if (sizeBytes <= ALWAYS_HELD_BYTES || sizeBytes * copies <= memoryLimitBytes) return;
  throw memoryLimitError(`Reading ${sourceName(source)}`, sizeBytes * copies, memoryLimitBytes);
}

export async function readWhole(source: ByteSource): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let sizeBytes = 0;
  for await (const chunk of chunksOf(source)) {
    chunks.push(chunk);
    sizeBytes += chunk.length;
    requireRoomFor(source, sizeBytes, 2);
    claimArray(chunk.length);
  }
  claimArray(sizeBytes);
  return concatBytes(chunks);
}

/** Puts back what was taken from the start of a stream. */
export async function* startingWith(head: Uint8Array, rest: AsyncGenerator<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    yield head;
    yield* rest;
  } finally {
    await rest.return(undefined);
  }
}
