// Zstandard streams. Node 20 has none, and the codec of parts takes only whole frames of a known size.
import { concatBytes, MergeTreeError } from '@mt/bytes';
import { builtInCodecs } from '@mt/codec';
import { loadWasmLibrary } from '@mt/kernels/internal';

const FRAME_BYTES = 1024 * 1024;
const PIECE_BYTES = 64 * 1024;

/** The decoders share one instance of the library. */
let loading: Promise<unknown> | undefined;

/** A frame for each MiB, which any reader takes as one stream. */
export async function* compressZstd(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const encoder = builtInCodecs.filter(({ name }) => name === 'ZSTD')[0].encoder(['3']);
  async function frameOf(bytes: Uint8Array): Promise<Uint8Array> {
    await encoder.load?.(bytes.length);
    const frame = new Uint8Array(encoder.maxEncodedBytes(bytes.length));
    return frame.subarray(0, encoder.encode(bytes, frame));
  }
  let waiting: Uint8Array[] = [];
  let sizeBytes: number = 0;
  for await (const chunk of chunks) {
    waiting.push(chunk);
    sizeBytes += chunk.length;
    if (sizeBytes < FRAME_BYTES) continue;
    let rest = concatBytes(waiting);
    for (; rest.length >= FRAME_BYTES; rest = rest.subarray(FRAME_BYTES))
      yield await frameOf(rest.subarray(0, FRAME_BYTES));
    [waiting, sizeBytes] = [[rest], rest.length];
  }
  yield await frameOf(concatBytes(waiting));
}

async function* inPieces(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks)
    for (let start = 0; start < chunk.length; start += PIECE_BYTES) yield chunk.subarray(start, start + PIECE_BYTES);
}

/**
 * The library pulls its input synchronously, at most a piece for each output, so one piece is always kept ready.
 * It does not report damage, but stops making progress.
 */
export async function* decompressZstd(chunks: AsyncIterable<Uint8Array>, place: string): AsyncGenerator<Uint8Array> {
  const decoder = new (await import('zstddec/stream')).ZSTDDecoder();
  // It fetches its own code, and Node's `fetch` has a memory too.
  loading ??= loadWasmLibrary('zstd', 2, () => decoder.init()).catch((error) => {
    loading = undefined;
    throw error;
  });
  await loading;
  const pieces = inPieces(chunks);
  const ready: Uint8Array[] = [];
  let idleSteps = 0;
  function* feed(): Generator<Uint8Array> {
    for (; ready.length > 0; idleSteps = 0) yield ready.pop() as Uint8Array;
  }
  const outputs = decoder.decodeStreaming(feed());
  /** Gives `undefined` at the end. */
  function step(): Uint8Array | undefined | MergeTreeError {
    try {
      const output: Uint8Array | undefined = outputs.next().value;
      idleSteps = output?.length ? 0 : idleSteps + 1;
      // An empty frame is a step that gives nothing too, and takes 9 bytes.
      return idleSteps > PIECE_BYTES / 8
        ? new MergeTreeError('CANNOT_DECOMPRESS', `${place}: The zstd data is damaged`)
        : output;
    } catch (cause) {
      return new MergeTreeError('CANNOT_DECOMPRESS', `${place}: The zstd data is damaged or cut short`, { cause });
    }
  }
  try {
    for (;;) {
      const next = ready.length === 0 && (await pieces.next());
      if (next && !next.done) ready.push(next.value);
      const output = step();
      if (output instanceof MergeTreeError) throw output;
      if (!output) return;
      if (output.length > 0) yield output;
    }
  } finally {
    // It frees its memory only once its input has ended.
    ready.length = 0;
    while (step() instanceof Uint8Array);
    await pieces.return(undefined);
  }
}
