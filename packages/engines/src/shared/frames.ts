// Files that are a run of frames with no marks, read from start to end.
import type { ReadableFile } from '@mt/bytes';
import { FrameReader, readFrameHeader } from '@mt/codec';
import type { Block } from '@mt/columns';
import { Completer, storedFields, type TableColumn, type TableContext } from '@mt/database';
import { Arena } from '@mt/kernels';

const CHUNK_BYTES = 2 ** 18;

/** The decoded bytes, some frames at a time. */
export async function* decodedChunks(file: ReadableFile): AsyncGenerator<Uint8Array> {
  for (let start = 0, end = 0; end < file.sizeBytes; start = end) {
    for (let decodedBytes = 0; decodedBytes < CHUNK_BYTES && end < file.sizeBytes; ) {
      const header = await readFrameHeader(file, end);
      decodedBytes += header.decodedBytes;
      end = header.endBytes;
    }
    const range = {
      begin: { frameOffset: start, innerOffset: 0 },
      end: { frameOffset: end, innerOffset: 0 },
      limitBytes: end,
    };
    const reader = new FrameReader(file);
    const arena = new Arena();
    let chunk: Uint8Array;
    try {
      chunk = reader.decode(await reader.fetch(range, arena), arena).slice();
    } finally {
      reader.close();
      arena.release();
    }
    yield chunk;
  }
}

/** The rows of a file of Native blocks in frames, with all the stored columns. */
export async function* nativeBlocks(
  file: ReadableFile,
  columns: readonly TableColumn[],
  context: TableContext,
): AsyncGenerator<Block> {
  const { formats, timeZone } = context.services;
  const source = { kind: 'stream', name: file.location, chunks: decodedChunks(file) } as const;
  const completer = new Completer(columns, context);
  for await (const block of formats.forReading('Native').read(source, { fields: storedFields(columns), timeZone }))
    yield completer.complete(block);
}

export async function nativeBytes(
  block: Block,
  { services: { formats, timeZone } }: TableContext,
): Promise<Uint8Array> {
  return (await formats.forWriting('Native').writer(block.fields, { timeZone })).write(block);
}
