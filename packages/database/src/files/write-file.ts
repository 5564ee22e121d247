import { MergeTreeError, notSupported } from '@mt/bytes';
import type { Format, FormatCatalog, FormatWriter } from '@mt/formats';
import type { Compression } from '../interfaces/compression.js';
import type { TableContext } from '../interfaces/context.js';
import type { DataFile, FileScheme, HeaderList, SchemeRequest } from '../interfaces/files.js';
import type { Output } from '../interfaces/output.js';
import { encodeChunks, encodeOutput } from '../output/encode.js';
import { writeWhole } from '../plugins/checked.js';
import { alignedWith } from './append-columns.js';
import { compressionsOf } from './compression.js';
import { hasGlobs } from './globs.js';
import type { Packing } from './read-file.js';
import { localFilesOf, schemeOf, shownUrlText } from './schemes.js';

const LINE_FEED = 0x0a;

type WritableFormat = ReturnType<FormatCatalog['forWriting']>;

export interface FileTarget extends Packing {
  readonly path: string;
  /** What becomes of a file that is there already. Without it, that is an error. */
  readonly mode?: 'append' | 'truncate';
  /** For a URL. */
  readonly headers?: HeaderList;
  /** For a name that implies no format. */
  readonly defaultFormat?: string;
}

async function endsWithLineFeed(file: DataFile): Promise<boolean> {
  const source = await file.open();
  if (source.kind !== 'file') return true;
  const last = new Uint8Array(1);
  try {
    await source.file.read(last, source.file.sizeBytes - 1);
    return last[0] === LINE_FEED;
  } finally {
    source.file.close();
  }
}

function alreadyThere(name: string): MergeTreeError {
  return new MergeTreeError(
    'CANNOT_OPEN_FILE',
    `The file ${name} exists. Add TRUNCATE to replace it, or APPEND to add to it`,
  );
}

/** The writer of rows that follow others, which has no header, but ends a line that was left open. */
export function continuing(writer: FormatWriter, format: Format, isLineOpen: boolean): FormatWriter {
  writer.start();
  const isText = format.contentType !== 'application/octet-stream';
  const start = (): Uint8Array => (isText && isLineOpen ? Uint8Array.of(LINE_FEED) : new Uint8Array());
  return Object.assign(Object.create(writer), { start });
}

/** What the statement says, or else what the name implies. */
function encodingOf(
  name: string,
  packing: Omit<FileTarget, 'path'>,
  context: TableContext,
): { format: WritableFormat; compression?: Compression } {
  const { format: named = 'auto', defaultFormat } = packing;
  const { compression, innerPath } = compressionsOf(context).ofFile(name, packing.compression);
  const formatName =
    named.toLowerCase() === 'auto' ? (context.services.formats.nameForFile(innerPath) ?? defaultFormat) : named;
  if (!formatName) throw new MergeTreeError('CANNOT_DETECT_FORMAT', `The name ${name} implies no format, so name one`);
  return { format: context.services.formats.forWriting(formatName), compression };
}

/** The bytes of a whole file of this name, and what HTTP calls them. */
export async function encodeFile(
  name: string,
  packing: Omit<FileTarget, 'path'>,
  output: Output,
  context: TableContext,
): Promise<{ chunks: AsyncIterable<Uint8Array>; contentType: string }> {
  const { format, compression } = encodingOf(name, packing, context);
  const plain = encodeOutput(await format.writer(output.fields, context), output);
  return {
    chunks: compression?.compress(plain) ?? plain,
    contentType: format.contentType ?? 'text/plain; charset=UTF-8',
  };
}

async function writeLocal(target: FileTarget, rows: Output, context: TableContext): Promise<void> {
  const { path: name, mode } = target;
  const { settings, timeZone, monitor } = context;
  const files = localFilesOf(context, name);
  const path = files.resolve(name, context.fileAccess);
  const { format, compression } = encodingOf(name, target, context);
  const sizeBytes = files.sizeOf(path);
  if (sizeBytes !== undefined && !mode) throw alreadyThere(name);
  const [old] = mode === 'append' && sizeBytes ? files.files(name, context) : [];
  const canAppend =
    format.isAppendable && !settings.output_format_json_array_of_rows && (!compression || compression.isAppendable);
  if (old && !canAppend) {
    const remedy = 'To replace it, use TRUNCATE, or set engine_file_truncate_on_insert = 1';
    throw new MergeTreeError(
      'CANNOT_APPEND_TO_FILE',
      `${name} exists, and rows cannot be added to its ${format.name}. ${remedy}`,
    );
  }
  const output = old ? await alignedWith(old, target, format.name, rows, context) : rows;
  const writer = await format.writer(output.fields, context);
  const plain = encodeChunks(
    old ? continuing(writer, format, !compression && !(await endsWithLineFeed(old))) : writer,
    output,
    monitor,
    !compression,
  );
  // Another statement may make the file meanwhile, and a header must not land among its rows.
  const mayFollow =
    old || (canAppend && (await format.writer(output.fields, { settings, timeZone })).start().length === 0);
  function decide(foundBytes: number): 'append' | 'replace' {
    if (mode === 'truncate') return 'replace';
    if (!mode || (foundBytes > 0 && !mayFollow)) throw alreadyThere(name);
    return 'append';
  }
  await files.write(path, compression?.compress(plain) ?? plain, { name, decide });
}

async function hasFile(scheme: FileScheme, url: string, request: SchemeRequest): Promise<boolean> {
  try {
    return (await scheme.files(url, request)).length > 0;
  } catch (error) {
    if (error instanceof MergeTreeError && error.name === 'FILE_DOESNT_EXIST') return false;
    throw error;
  }
}

/** Writes rows to a path or a URL, whole or not at all. */
export async function writeFile(target: FileTarget, rows: Output, context: TableContext): Promise<void> {
  const { path, mode, headers = [], compression } = target;
  const scheme = schemeOf(path, context);
  const name = scheme ? shownUrlText(path) : path;
  // In a URL, a question mark starts the query.
  if (hasGlobs(name)) throw new MergeTreeError('DATABASE_ACCESS_DENIED', `${name} has a glob, so it can only be read`);
  if (!scheme) return writeLocal(target, rows, context);
  if (!scheme.write) throw notSupported(`Writing to a URL of the scheme ${scheme.name}`);
  if (mode === 'append') throw notSupported(`Appending to ${name}`);
  const replaces = mode === 'truncate';
  if (!replaces && !scheme.appends && (await hasFile(scheme, path, { context, headers, compression }))) {
    const remedy = 'To replace it, use TRUNCATE, or set engine_file_truncate_on_insert = 1';
    throw new MergeTreeError('CANNOT_APPEND_TO_FILE', `${name} exists, and rows cannot be added to it. ${remedy}`);
  }
  const { chunks, contentType } = await encodeFile(name, target, rows, context);
  await writeWhole(chunks, `The scheme ${scheme.name}`, (bytes) =>
    scheme.write?.(path, bytes, { context, headers, compression, contentType, replaces }),
  );
}
