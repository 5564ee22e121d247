import { MergeTreeError } from '@mt/bytes';
import type { ByteSource } from '@mt/formats';
import type { DataFile } from '../interfaces/files.js';
import type { StatementMonitor } from '../monitor/monitor.js';
import { untilCancelled } from '../monitor/stalled-input.js';

/** More than inference reads, unless it is told to read more. */
const MAX_REPLAYED_BYTES = 160 * 2 ** 20;

/** Bytes that come once, as from a pipe. The first of them are kept, so that they can be looked at and then read. */
export function streamedFile(name: string, start: () => AsyncIterable<Uint8Array>): DataFile {
  // They are promises, as one reader may start while another, which read ahead, still waits for its next chunk.
  const kept: Promise<IteratorResult<Uint8Array>>[] = [];
  let rest: AsyncIterator<Uint8Array> | undefined;
  let pulledCount = 0;
  let pulledBytes = 0;
  async function pull(): Promise<IteratorResult<Uint8Array>> {
    rest ??= start()[Symbol.asyncIterator]();
    const next = await rest.next();
    pulledBytes += next.value?.length ?? 0;
    return next;
  }
  function chunkAt(index: number): Promise<IteratorResult<Uint8Array>> {
    if (index < kept.length) return kept[index];
    if (index < pulledCount) throw new MergeTreeError('CANNOT_READ_ALL_DATA', `${name} is too long to be read twice`);
    const next = pull();
    pulledCount++;
    if (pulledBytes <= MAX_REPLAYED_BYTES) kept.push(next);
    return next;
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (let index = 0, next = await chunkAt(0); !next.done; next = await chunkAt(++index)) yield next.value;
  }
  function open(monitor?: StatementMonitor): ByteSource {
    const watched = (): AsyncGenerator<Uint8Array> => (monitor ? untilCancelled(chunks(), monitor) : chunks());
    return { kind: 'stream', name, chunks: { [Symbol.asyncIterator]: watched } };
  }
  return { name, path: name, open };
}
