import { constants, createReadStream, openSync, type Stats, statSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { MergeTreeError } from '@mt/bytes';
import { localFileRecipe } from '@mt/bytes/internal/node';
import { attempt, openLocalFile } from '@mt/bytes/node';
import { type DataFile, type FileAccess, type StatementMonitor, streamedFile, type TableContext } from '@mt/database';
import type { ByteSource } from '@mt/formats';
import { expandGlobs } from './globs.js';
import { resolvePath } from './paths.js';

/**
 * A blocking read of a silent pipe holds one of Node's few file threads, and keeps the process from ending. So a pipe
 * is polled on Linux, where that tells of its end and waits for its first writer.
 */
async function* specialChunks(path: string, status: Stats, monitor?: StatementMonitor): AsyncGenerator<Uint8Array> {
  const { Socket } = await import('node:net');
  const openPipe = (): number => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const stream: Readable =
    status.isFIFO() && process.platform === 'linux'
      ? new Socket({ fd: attempt('open', path, openPipe), writable: false })
      : createReadStream(path);
  monitor?.onEnd(() => stream.destroy());
  yield* stream;
}

export function localFile(name: string, access: FileAccess, monitor?: StatementMonitor): DataFile {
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

export function localFiles(pattern: string, { fileAccess: access, monitor, settings }: TableContext): DataFile[] {
  const absence = {
    isAllowed: settings.engine_file_empty_if_not_exists,
    notify: (notice: string) => monitor?.notify(notice),
  };
  return expandGlobs(pattern, access, 'file', absence).map((name) => localFile(name, access, monitor));
}
