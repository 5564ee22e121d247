// Where bytes are, apart from what format they are in. A local file is one such place.
import { constants, createReadStream, openSync, type Stats, statSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { MergeTreeError } from '@mt/bytes';
import { attempt, localFileRecipe } from '@mt/bytes/internal/node';
import { openLocalFile } from '@mt/bytes/node';
import type { ByteSource } from '@mt/formats';
import type { Monitor } from '../monitor.js';
import { untilCancelled } from '../stalled-input.js';
import type { StatementContext } from '../statement-context.js';
import { expandGlobs } from './local-globs.js';
import { type FileAccess, resolvePath } from './paths.js';

export interface DataFile {
  /** As the user wrote it. Its ending implies the format and the compression. */
  readonly name: string;
  readonly path: string;
  readonly sizeBytes?: number;
  /** Milliseconds since 1970. */
  readonly modifiedAt?: number;
  /** The caller closes a source that is a file. One that is a stream starts over each time that it is iterated. */
  open(monitor?: Monitor): ByteSource | Promise<ByteSource>;
}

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
  function open(monitor?: Monitor): ByteSource {
    const watched = (): AsyncGenerator<Uint8Array> => (monitor ? untilCancelled(chunks(), monitor) : chunks());
    return { kind: 'stream', name, chunks: { [Symbol.asyncIterator]: watched } };
  }
  return { name, path: name, open };
}

/**
 * A blocking read of a silent pipe holds one of Node's few file threads, and keeps the process from ending. So a pipe
 * is polled on Linux, where that tells of its end and waits for its first writer.
 */
async function* specialChunks(path: string, status: Stats, monitor?: Monitor): AsyncGenerator<Uint8Array> {
  const { Socket } = await import('node:net');
  const openPipe = (): number => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const stream: Readable =
    status.isFIFO() && process.platform === 'linux'
      ? new Socket({ fd: attempt('open', path, openPipe), writable: false })
      : createReadStream(path);
  monitor?.onEnd(() => stream.destroy());
  yield* stream;
}

export function localFile(name: string, access: FileAccess, monitor?: Monitor): DataFile {
  const path = resolvePath(name, access);
  const status = attempt('open', name, () => statSync(path));
  if (status.isDirectory())
    throw new MergeTreeError(
      'CANNOT_OPEN_FILE',
      `${name} is a directory. To read the files in it, end the path with /*`,
    );
  if (!status.isFile()) return streamedFile(name, () => specialChunks(path, status, monitor));
  function open(): ByteSource {
    const opened = openLocalFile(path);
    const file = {
      location: name,
      sizeBytes: opened.sizeBytes,
      read: opened.read.bind(opened),
      close: () => opened.close(),
    };
    return { kind: 'file', file, portable: localFileRecipe(path) };
  }
  return { name, path, sizeBytes: status.size, modifiedAt: status.mtimeMs, open };
}

export function localFiles(pattern: string, { run, settings }: StatementContext): DataFile[] {
  const access = run.session.files;
  const absence = {
    isAllowed: settings.engine_file_empty_if_not_exists,
    notify: (notice: string) => run.monitor?.notify(notice),
  };
  return expandGlobs(pattern, access, 'file', absence).map((name) => localFile(name, access, run.monitor));
}
