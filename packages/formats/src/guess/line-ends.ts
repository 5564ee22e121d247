import { decodeLatin1 } from '@mt/bytes';
import type { Reading } from '../input/reading.js';
import { startingWith, takeAtLeast } from '../input/source.js';
import { LINE_FEED } from '../text/cells.js';

const SAMPLE_BYTES = 65536;
const CARRIAGE_RETURN = 0x0d;

/** Old Macs end a line with a carriage return alone. One in a text that has line feeds too is part of a value. */
function endsLinesWithReturns(head: Uint8Array): boolean {
  const sample = head.subarray(0, SAMPLE_BYTES);
  if (!sample.includes(CARRIAGE_RETURN)) return false;
  const unquoted = decodeLatin1(sample).replace(/"[^"]*(?:"|$)/g, '');
  return unquoted.includes('\r') && !unquoted.includes('\n');
}

export async function* withLineFeeds(
  chunks: AsyncGenerator<Uint8Array>,
  { notify }: Reading,
): AsyncGenerator<Uint8Array> {
  const head = await takeAtLeast(chunks, SAMPLE_BYTES);
  const usesReturns = endsLinesWithReturns(head);
  if (usesReturns) notify('Lines end with a carriage return');
  for await (const chunk of startingWith(head, chunks))
    yield usesReturns ? chunk.map((byte) => (byte === CARRIAGE_RETURN ? LINE_FEED : byte)) : chunk;
}
