// Gives a file's text as UTF-8 whose lines end with a line feed, whatever it was saved as.
import { concatBytes, decodeLatin1, encodeUtf8, MergeTreeError } from '@mt/bytes';
import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { ByteSource } from '../format.js';
import type { Reading } from '../input/reading.js';
import { derivedSource, startingWith, takeAtLeast } from '../input/source.js';
import { withLineFeeds } from './line-ends.js';

type Chunks = AsyncGenerator<Uint8Array>;

const SAMPLE_BYTES = 16384;
/** What chardet can be sure of. It cannot tell the encodings of one byte apart in rows of names and numbers. */
const MIN_CONFIDENCES: Readonly<Record<string, number>> = {
  'UTF-8': 25,
  'UTF-16LE': 100,
  'UTF-16BE': 100,
  'UTF-32LE': 100,
  Shift_JIS: 90,
  'EUC-JP': 90,
  'EUC-KR': 90,
  Big5: 90,
  GB18030: 90,
};
/** By which of the first six bytes are zero. chardet knows UTF-16 only by its byte-order mark. */
const UNMARKED: Readonly<Record<string, string>> = { '101010': 'UTF-16LE', '010101': 'UTF-16BE' };
/** Control characters, and the bytes that Windows-1252 does not use. */
const BINARY = /[^\t-\r -\xff]|[\x81\x8d\x8f\x90\x9d]/;

/** Valid UTF-8 has no need of the libraries, which take longer to load than a small file takes to read. */
function isPlainUtf8(sample: Uint8Array): boolean {
  return !new TextDecoder().decode(sample, { stream: sample.length >= SAMPLE_BYTES }).includes('\ufffd');
}

/** It is `undefined` for what stays as it is: UTF-8, and binary strings such as hashes. */
async function encodingOf(sample: Uint8Array): Promise<string | undefined> {
  if (isPlainUtf8(sample)) return undefined;
  const { analyse } = await import('chardet');
  const found = analyse(sample).find(({ name, confidence }) => confidence >= MIN_CONFIDENCES[name]);
  if (found) return found.name === 'UTF-8' ? undefined : found.name;
  return BINARY.test(decodeLatin1(sample)) ? undefined : 'Windows-1252';
}

async function* decoded(chunks: Chunks, encoding: string, { place, notify }: Reading): Chunks {
  notify(`The text is not UTF-8, and is read as ${encoding}`);
  const decoder = (await import('iconv-lite')).getDecoder(encoding, { fatal: true });
  function decode(chunk?: Uint8Array): Uint8Array {
    try {
      return encodeUtf8((chunk ? decoder.write(chunk) : decoder.end()) ?? '');
    } catch (cause) {
      throw new MergeTreeError('INCORRECT_DATA', `${place}: The text starts as ${encoding}, but is not all so`, {
        cause,
      });
    }
  }
  for await (const chunk of chunks) yield decode(chunk);
  yield decode();
}

const isAscii = (bytes: Uint8Array): boolean =>
  withArena((arena) => kernels.hasOnlyAscii(arena.address(bytes), bytes.length) !== 0);

/** ASCII says nothing of the encoding, so the sample starts at the first other byte, however late that comes. */
async function* inUtf8(chunks: Chunks, reading: Reading): Chunks {
  for await (const chunk of chunks) {
    if (isAscii(chunk)) {
      yield chunk;
      continue;
    }
    const head = concatBytes([chunk, await takeAtLeast(chunks, SAMPLE_BYTES)]);
    const start = head.findIndex((byte) => byte >= 0x80);
    const encoding = await encodingOf(head.subarray(start, start + SAMPLE_BYTES));
    const rest = startingWith(head, chunks);
    yield* encoding ? decoded(rest, encoding, reading) : rest;
  }
}

export function asUtf8(source: ByteSource, reading: Reading): ByteSource {
  return derivedSource(source, async function* (chunks) {
    const head = await takeAtLeast(chunks, 6);
    const all = startingWith(head, chunks);
    const encoding = UNMARKED[Array.from(head.subarray(0, 6), Math.sign).join('')];
    yield* withLineFeeds(encoding ? decoded(all, encoding, reading) : inUtf8(all, reading), reading);
  });
}
