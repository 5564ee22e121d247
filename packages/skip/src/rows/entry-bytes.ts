import { concatBytes } from '@mt/bytes';
import { type CodecOptions, FrameReader, type Position, readFrameHeader } from '@mt/codec';
import { Arena } from '@mt/kernels';
import type { EntryStream } from './row-index.js';

/** The decoded bytes of an entry in a file of frames, a frame at a time. Each lies in the heap until the next is asked for. */
export async function* entryPieces({ file, range }: EntryStream, options: CodecOptions): AsyncGenerator<Uint8Array> {
  const reader = new FrameReader(file, options);
  const arena = new Arena();
  const { end } = range;
  try {
    let begin: Position = range.begin;
    while (begin.frameOffset < end.frameOffset || (begin.frameOffset === end.frameOffset && end.innerOffset > 0)) {
      const { endBytes } = await readFrameHeader(file, begin.frameOffset, options);
      const next = { frameOffset: endBytes, innerOffset: 0 };
      const piece = { begin, end: begin.frameOffset === end.frameOffset ? end : next, limitBytes: endBytes };
      yield reader.decode(await reader.fetch(piece, arena), arena);
      arena.release();
      begin = next;
    }
  } finally {
    reader.close();
    arena.release();
  }
}

/** The same all at once, outside the heap. */
export async function entryBytes(stream: EntryStream, options: CodecOptions): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  for await (const piece of entryPieces(stream, options)) pieces.push(piece.slice());
  return concatBytes(pieces);
}
