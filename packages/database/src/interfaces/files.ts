import type { Folder } from '@mt/bytes';
import type { ByteSource } from '@mt/formats';
import type { StatementMonitor } from '../monitor/monitor.js';
import type { TableContext } from './context.js';

/** Where bytes are, apart from what format they are in. */
export interface DataFile {
  /** As the user wrote it. Its ending implies the format and the compression. */
  readonly name: string;
  readonly path: string;
  readonly sizeBytes?: number;
  /** Milliseconds since 1970. */
  readonly modifiedAt?: number;
  /** The caller closes a source that is a file. One that is a stream starts over each time that it is iterated. */
  open(monitor?: StatementMonitor): ByteSource | Promise<ByteSource>;
}

/** Which files a session's SQL may name. */
export type FileAccess = 'anywhere' | 'nowhere' | { readonly within: string };

export type HeaderList = readonly (readonly [name: string, value: string])[];

/** What a statement says of the files at a URL. */
export interface SchemeRequest {
  readonly context: TableContext;
  readonly headers: HeaderList;
  /** The compression that it names, which the database undoes. */
  readonly compression?: string;
}

export interface SchemeWrite extends SchemeRequest {
  readonly contentType: string;
  /** Whether the statement lets a file that is there already be replaced. */
  readonly replaces: boolean;
}

/**
 * Gives `url()`, `file()`, INFILE, OUTFILE and a path after FROM the URLs that start with `name://`. Formats and
 * compression are the database's business, and so is `remote_url_allow_hosts`.
 */
export interface FileScheme {
  /** In lower case. */
  readonly name: string;
  /**
   * The files that a URL stands for. For one that is not there, it throws FILE_DOESNT_EXIST or gives none.
   * `expandBraces` and `pathMatcher` help with a URL that has globs.
   */
  files(url: string, request: SchemeRequest): readonly DataFile[] | Promise<readonly DataFile[]>;
  /** Writes a whole file, or nothing. */
  write?(url: string, chunks: AsyncIterable<Uint8Array>, request: SchemeWrite): Promise<void>;
  /** Whether a write leaves what was at the URL, as a POST does. If not, a URL that has a file is written only to replace it. */
  readonly appends?: boolean;
}

export interface LocalWrite {
  /** As the user wrote it. */
  readonly name: string;
  /** Says what becomes of a file of this size that is there when the bytes are ready, or throws. */
  decide(sizeBytes: number): 'append' | 'replace';
}

/** The machine's own files, which SQL names by paths. Each method refuses a path that `access` does not allow. */
export interface LocalFiles {
  /** The absolute path. */
  resolve(path: string, access: FileAccess): string;
  /** The files that a pattern matches. */
  files(pattern: string, context: TableContext): DataFile[];
  /** The absolute paths of the folders that a pattern matches. */
  folders(pattern: string, access: FileAccess): string[];
  /** The rest take paths that were resolved. */
  folder(path: string): Folder;
  readText(path: string): Promise<string>;
  /** Nothing if no file is there, or if it is a device or a pipe. */
  sizeOf(path: string): number | undefined;
  /** Writes a file whole or not at all, and durably. */
  write(path: string, chunks: AsyncIterable<Uint8Array>, options: LocalWrite): Promise<void>;
}
