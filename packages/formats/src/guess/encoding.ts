// Gives a file's text as UTF-8 whose lines end with a line feed, whatever it was saved as.
import { concatBytes, decodeLatin1, encodeUtf8, MergeTreeError } from '@mt/bytes';
import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { ByteSource } from '../format.js';
import type { Reading } from '../input/reading.js';
import { derivedSource, startingWith, takeAtLeast } from '../input/source.js';
import { LINE_FEED } from '../text/cells.js';

const SAMPLE_BYTES = 65536;
const CARRIAGE_RETURN = 0x0d;
/** The bytes from 0x80 to 0x9f. Some versions of Node decode them as Latin-1 when asked for Windows-1252. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

type Chunks = AsyncGenerator<Uint8Array>;

/** By its byte-order mark, or by the zero that is half of each ASCII character. */
function utf16Kind(head: Uint8Array): 'UTF-16LE' | 'UTF-16BE' | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'UTF-16LE';
  if (head[0] === 0xfe && head[1] === 0xff) return 'UTF-16BE';
  const start = head.subarray(0, 256);
  const [even, odd] = [0, 1].map((half) => start.filter((byte, index) => byte === 0 && index % 2 === half).length);
  if (Math.max(even, odd) * 3 <= start.length || Math.min(even, odd) > 0) return undefined;
  return odd > 0 ? 'UTF-16LE' : 'UTF-16BE';
}

async function* fromUtf16(chunks: Chunks, kind: string, { place, notify }: Reading): Chunks {
  notify(`The encoding is ${kind}`);
  const decoder = new TextDecoder(kind, { fatal: true });
  function decode(chunk?: Uint8Array): Uint8Array {
    try {
      return encodeUtf8(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch (cause) {
      throw new MergeTreeError('INCORRECT_DATA', `${place}: The text starts as ${kind}, but is not all so`, { cause });
    }
  }
  for await (const chunk of chunks) yield decode(chunk);
  yield decode();
}

function isAscii(bytes: Uint8Array): boolean {
  return withArena((arena) => kernels.hasOnlyAscii(arena.address(bytes), bytes.length) !== 0);
}

/** Most of what is not ASCII is not UTF-8 either, and no byte says that the data is binary. */
function isWindows1252(sample: Uint8Array, isCut: boolean): boolean {
  const text = new TextDecoder().decode(sample, { stream: isCut });
  const count = (pattern: RegExp): number => text.length - text.replace(pattern, '').length;
  if (count(/\ufffd/g) <= count(/[\x80-\ufffc]/g)) return false;
  return !sample.some((byte) => byte < 9 || WINDOWS_1252.charCodeAt(byte - 0x80) === byte);
}

const fromWindows1252 = (chunk: Uint8Array): Uint8Array =>
  encodeUtf8(decodeLatin1(chunk).replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]));

/** The two agree on ASCII, so the choice between them waits for the first other byte, however late that comes. */
async function* fromEightBits(chunks: Chunks, { notify }: Reading): Chunks {
  let convert: ((chunk: Uint8Array) => Uint8Array) | undefined;
  for await (const chunk of chunks) {
    if (convert || isAscii(chunk)) {
      yield convert?.(chunk) ?? chunk;
      continue;
    }
    const more = await takeAtLeast(chunks, SAMPLE_BYTES);
    const sample = concatBytes([chunk, more]);
    convert = isWindows1252(sample, more.length >= SAMPLE_BYTES) ? fromWindows1252 : (same) => same;
    if (convert === fromWindows1252) notify('The text is not UTF-8, and is read as Windows-1252');
    yield convert(sample);
  }
}

/** Old Macs end a line with a carriage return alone. */
async function* withLineFeeds(chunks: Chunks, { notify }: Reading): Chunks {
  const head = await takeAtLeast(chunks, SAMPLE_BYTES);
  const firstReturn = head.indexOf(CARRIAGE_RETURN);
  const firstLine = decodeLatin1(head.subarray(0, firstReturn + 2));
  const usesReturns =
    firstReturn >= 0 && !firstLine.includes('\n') && firstLine.slice(0, -1).split('"').length % 2 === 1;
  if (usesReturns) notify('Lines end with a carriage return');
  for await (const chunk of startingWith(head, chunks))
    yield usesReturns ? chunk.map((byte) => (byte === CARRIAGE_RETURN ? LINE_FEED : byte)) : chunk;
}

export function asUtf8(source: ByteSource, reading: Reading): ByteSource {
  return derivedSource(source, async function* (chunks) {
    const head = await takeAtLeast(chunks, SAMPLE_BYTES);
    const kind = utf16Kind(head);
    const all = startingWith(head, chunks);
    yield* withLineFeeds(kind ? fromUtf16(all, kind, reading) : fromEightBits(all, reading), reading);
  });
}
