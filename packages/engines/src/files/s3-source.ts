// An object is read by ranges, unless it is stored with a Content-Encoding, which can only be undone from its start.
import type { ReadableFile } from '@mt/bytes';
import type { Compressions } from '@mt/database';
import type { ByteSource } from '@mt/formats';
import type { Bucket, StoredObject } from '@mt/storage/internal';
import { contentEncodings, withoutContentEncoding } from './content-encoding.js';

const FIRST_READ_BYTES = 2 ** 18;
const STREAM_READ_BYTES = 2 ** 22;

/** The file, with its first bytes at hand. */
function withStart(file: ReadableFile, start: Uint8Array): ReadableFile {
  const read: ReadableFile['read'] = (target, offsetBytes) =>
    offsetBytes + target.length <= start.length
      ? target.set(start.subarray(offsetBytes, offsetBytes + target.length))
      : file.read(target, offsetBytes);
  return { ...file, read };
}

/** Gives the function that opens the object. `compression` is what the statement says of it. */
export function opener(
  bucket: Bucket,
  object: StoredObject,
  name: string,
  compression: string | undefined,
  compressions: Compressions,
): () => Promise<ByteSource> {
  const { sizeBytes } = object;
  let header = object.contentEncoding;
  return async () => {
    // A listing does not tell the encoding. The first bytes do, and are soon needed anyway.
    const first =
      header === undefined && sizeBytes > 0
        ? await bucket.range(object, 0, Math.min(sizeBytes, FIRST_READ_BYTES))
        : undefined;
    header ??= first?.headers.get('content-encoding') ?? '';
    const encodings = contentEncodings(header, compressions);
    if (encodings.length === 0)
      return { kind: 'file', file: withStart(bucket.open(object, name), first?.body ?? new Uint8Array()) };
    async function* stored(): AsyncGenerator<Uint8Array> {
      for (let offset = 0; offset < sizeBytes; offset += STREAM_READ_BYTES)
        yield (await bucket.range(object, offset, Math.min(STREAM_READ_BYTES, sizeBytes - offset))).body;
    }
    const named = compressions.ofFile(name, compression).compression;
    const chunks = {
      [Symbol.asyncIterator]: () => withoutContentEncoding(stored(), encodings, named, name)[Symbol.asyncIterator](),
    };
    return { kind: 'stream', name, chunks };
  };
}
