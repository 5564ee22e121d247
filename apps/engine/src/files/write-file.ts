// Writes a file whole or not at all: the bytes go to a temporary file beside it, which takes its place at the end.
import * as fs from 'node:fs';
import { open } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { MergeTreeError } from '@mt/bytes';
import { attempt, createLocalFile, syncLocalFolder, systemError } from '@mt/bytes/internal/node';
import { openLocalFile } from '@mt/bytes/node';
import type { Format, FormatCatalog, FormatWriter } from '@mt/formats';
import { encodeOutput } from '../result/encode.js';
import type { StatementContext } from '../statement-context.js';
import type { Output } from '../statements/output.js';
import { alignedWith } from './append-columns.js';
import { type Compression, compressionOf } from './compression.js';
import { localFile } from './data-file.js';
import { hasGlobs } from './globs.js';
import { realPath, resolvePath } from './paths.js';
import type { Packing } from './read-file.js';

const COPY_BYTES = 2 ** 20;
const LINE_FEED = 0x0a;

type WritableFormat = ReturnType<FormatCatalog['forWriting']>;

export interface FileTarget extends Packing {
  readonly path: string;
  /** What becomes of a file that is there already. Without it, that is an error. */
  readonly mode?: 'append' | 'truncate';
  /** For a name that implies no format. */
  readonly defaultFormat?: string;
}

/** It never yields to other work, so two statements that append cannot mix their bytes. */
function appendFile(temporary: string, path: string): void {
  const source = openLocalFile(temporary);
  const target = fs.openSync(path, 'a');
  const { size } = fs.fstatSync(target);
  try {
    for (let offset = 0; offset < source.sizeBytes; offset += COPY_BYTES) {
      const piece = new Uint8Array(Math.min(COPY_BYTES, source.sizeBytes - offset));
      source.read(piece, offset);
      fs.writeFileSync(target, piece);
    }
    fs.fsyncSync(target);
  } catch (error) {
    fs.ftruncateSync(target, size);
    throw error;
  } finally {
    source.close();
    fs.closeSync(target);
  }
}

function endsWithLineFeed(path: string): boolean {
  const file = openLocalFile(path);
  const last = new Uint8Array(1);
  try {
    file.read(last, file.sizeBytes - 1);
    return last[0] === LINE_FEED;
  } finally {
    file.close();
  }
}

/** A device or a pipe cannot be replaced, and is written as it is. */
async function writeInPlace(path: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
  const handle = await open(path, 'w').catch((cause) => Promise.reject(systemError(cause, 'open', path)));
  try {
    for await (const chunk of chunks)
      await handle.writeFile(chunk).catch((cause) => Promise.reject(systemError(cause, 'write', path)));
  } finally {
    await handle.close();
  }
}

async function writeBeside(
  path: string,
  chunks: AsyncIterable<Uint8Array>,
  place: (temporary: string) => void,
): Promise<void> {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 60)}.${crypto.randomUUID()}.tmp`);
  const file = createLocalFile(temporary);
  try {
    for await (const chunk of chunks) await file.write(chunk);
    await file.finish({ sync: true });
    attempt('write', path, () => place(temporary));
    await syncLocalFolder(dirname(path));
  } finally {
    file.abandon();
    fs.rmSync(temporary, { force: true });
  }
}

/** Unlike a rename, a link never replaces a file that another process has just made. Not every file system has links. */
function tryToLink(temporary: string, path: string): boolean {
  try {
    fs.linkSync(temporary, path);
    return true;
  } catch {
    return false;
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
  { instance }: StatementContext,
): { format: WritableFormat; compression?: Compression } {
  const { format: named = 'auto', defaultFormat } = packing;
  const { compression, innerPath } = compressionOf(name, packing.compression);
  const formatName =
    named.toLowerCase() === 'auto' ? (instance.formats.nameForFile(innerPath) ?? defaultFormat) : named;
  if (!formatName) throw new MergeTreeError('CANNOT_DETECT_FORMAT', `The name ${name} implies no format, so name one`);
  return { format: instance.formats.forWriting(formatName), compression };
}

/** The bytes of a whole file of this name, and what HTTP calls them. */
export async function encodeFile(
  name: string,
  packing: Packing,
  output: Output,
  context: StatementContext,
): Promise<{ chunks: AsyncIterable<Uint8Array>; contentType: string }> {
  const { format, compression } = encodingOf(name, packing, context);
  const plain = encodeOutput(await format.writer(output.fields, context), output);
  return {
    chunks: compression?.compress(plain) ?? plain,
    contentType: format.contentType ?? 'text/plain; charset=UTF-8',
  };
}

export async function writeFile(target: FileTarget, rows: Output, context: StatementContext): Promise<void> {
  const { path: name, mode } = target;
  const { settings, timeZone, run } = context;
  if (hasGlobs(name)) throw new MergeTreeError('DATABASE_ACCESS_DENIED', `${name} has a glob, so it can only be read`);
  const given = resolvePath(name, run.session.files);
  const { format, compression } = encodingOf(name, target, context);
  const status = attempt('open', name, () => fs.statSync(given, { throwIfNoEntry: false }));
  if (status?.isFile() && !mode) throw alreadyThere(name);
  const appends = mode === 'append' && status?.isFile() === true && status.size > 0;
  const canAppend =
    format.isAppendable && !settings.output_format_json_array_of_rows && (!compression || compression.isAppendable);
  if (appends && !canAppend) {
    const remedy = 'To replace it, use TRUNCATE, or set engine_file_truncate_on_insert = 1';
    throw new MergeTreeError(
      'CANNOT_APPEND_TO_FILE',
      `${name} exists, and rows cannot be added to its ${format.name}. ${remedy}`,
    );
  }
  const output = appends
    ? await alignedWith(localFile(name, run.session.files), target, format.name, rows, context)
    : rows;
  const writer = await format.writer(output.fields, context);
  const plain = encodeOutput(
    appends ? continuing(writer, format, !compression && !endsWithLineFeed(given)) : writer,
    output,
    run.monitor,
  );
  const chunks = compression?.compress(plain) ?? plain;
  if (status && !status.isFile()) return writeInPlace(given, chunks);
  const path = realPath(given) ?? given;
  attempt('create the folder of', name, () => fs.mkdirSync(dirname(path), { recursive: true }));
  // Another statement may make the file meanwhile, and a header must not land among its rows.
  const mayFollow =
    appends || (canAppend && (await format.writer(output.fields, { settings, timeZone })).start().length === 0);
  await writeBeside(path, chunks, (temporary) => {
    if (mode !== 'truncate' && tryToLink(temporary, path)) return;
    const now = fs.statSync(path, { throwIfNoEntry: false });
    if (now && (!mode || (mode === 'append' && now.size > 0 && !mayFollow))) throw alreadyThere(name);
    if (now && mode === 'append') return appendFile(temporary, path);
    if (now) fs.chmodSync(temporary, now.mode);
    fs.renameSync(temporary, path);
  });
}
