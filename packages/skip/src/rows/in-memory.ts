// A row index without a part around it.
import { bytesFile, concatBytes, type Folder, type ReadableFile, yieldIfDue } from '@mt/bytes';
import { FrameWriter, parseCodec } from '@mt/codec';
import type { Block } from '@mt/columns';
import { Arena } from '@mt/kernels';
import type { IndexStream, IndexStreamWriter, RowIndex, StoredEntry } from './row-index.js';

function writerInto(pieces: Uint8Array[], { isCompressed }: IndexStream, arena: Arena): IndexStreamWriter {
  let sizeBytes = 0;
  const keep = (bytes: Uint8Array): void => {
    pieces.push(bytes.slice());
    sizeBytes += bytes.length;
  };
  const frames = isCompressed ? new FrameWriter(parseCodec('LZ4'), keep, arena) : undefined;
  return {
    get sizeBytes() {
      return sizeBytes;
    },
    write: (bytes) => (frames ? frames.write(bytes) : keep(bytes)),
    endFrame: () => frames?.endFrame(),
  };
}

/** Builds one entry, and gives the content of each of the index's files. The blocks have at least one row in all. */
export async function buildEntry(
  index: RowIndex,
  blocks: Iterable<Omit<Block, 'fields'>> | AsyncIterable<Omit<Block, 'fields'>>,
  { temporaryFolder }: { readonly temporaryFolder?: Folder } = {},
): Promise<Uint8Array[]> {
  const arena = new Arena();
  try {
    const files = index.streams.map((): Uint8Array[] => []);
    const streams = index.streams.map((stream, place) => writerInto(files[place], stream, arena));
    const builder = await index.createBuilder({ streams, temporaryFolder, drain: async () => yieldIfDue() });
    arena.onRelease(() => builder.release());
    for await (const { columns, rowCount } of blocks) await builder.add(columns, rowCount);
    await builder.finish();
    for (const stream of streams) stream.endFrame();
    return files.map((pieces) => concatBytes(pieces));
  } finally {
    arena.release();
  }
}

/** The entry that fills these files, which are in the order of the index's `streams`. */
export function wholeEntry(files: readonly (Uint8Array | ReadableFile)[], rowCount: number): StoredEntry {
  const streams = files.map((given, place) => {
    const file = given instanceof Uint8Array ? bytesFile(given, `file ${place + 1} of the index`) : given;
    const begin = { frameOffset: 0, innerOffset: 0 };
    const end = { frameOffset: file.sizeBytes, innerOffset: 0 };
    return { file, range: { begin, end, limitBytes: file.sizeBytes } };
  });
  return { rowCount, streams };
}
