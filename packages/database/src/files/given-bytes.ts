// The bytes that come with a statement.
import { encodeUtf8, MergeTreeError } from '@mt/bytes';
import type { ByteSource } from '@mt/formats';
import { parseStructure } from '../columns/structure.js';
import type { StatementMonitor } from '../monitor/monitor.js';
import { untilCancelled } from '../monitor/stalled-input.js';
import type { FilesTable } from './files-relation.js';
import { streamedFile } from './streamed-file.js';

/** Text or bytes, whole or as a stream. */
export type Bytes = string | Uint8Array | Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

/** Data that a statement reads as a table, like a file. It is read once, and only if it is needed. */
export interface OutsideTable {
  readonly data: Bytes;
  /** Without it, the format is guessed. */
  readonly format?: string;
  /** Such as `id UInt32, name String`. Without it, the columns are inferred. */
  readonly structure?: string;
  /** For messages. Its ending may imply a format and a compression. */
  readonly fileName?: string;
}

async function* chunksIn(bytes: Bytes): AsyncGenerator<Uint8Array> {
  for await (const chunk of typeof bytes === 'string' || bytes instanceof Uint8Array ? [bytes] : bytes) {
    if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array))
      throw new MergeTreeError('INCORRECT_DATA', 'With a format, the rows must be text or bytes');
    // The slices of a Buffer are views, where those of a Uint8Array are copies.
    yield typeof chunk === 'string' ? encodeUtf8(chunk) : new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length);
  }
}

export function inputSource(bytes: Bytes, monitor: StatementMonitor): ByteSource {
  return { kind: 'stream', name: 'the input', chunks: untilCancelled(chunksIn(bytes), monitor) };
}

// The same table may be given to many statements, and what the first has read of it must reach the rest.
const opened = new WeakMap<OutsideTable, FilesTable>();

export function outsideTables(tables: Readonly<Record<string, OutsideTable>>): Map<string, FilesTable> {
  return new Map(
    Object.entries(tables).map(([name, table]) => {
      const { data, format, structure, fileName = name } = table;
      const found = opened.get(table) ?? {
        files: [streamedFile(fileName, () => chunksIn(data))],
        pattern: fileName,
        format,
        structure: parseStructure(structure),
      };
      opened.set(table, found);
      return [name, found];
    }),
  );
}
