// Writes a file whole or not at all: the bytes go to a temporary file beside it, which takes its place at the end.
import * as fs from 'node:fs';
import { open } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { claimGivenAway } from '@mt/bytes/internal';
import { createLocalFile, syncLocalFolder } from '@mt/bytes/internal/node';
import { attempt, openLocalFile, realPath, systemError } from '@mt/bytes/node';
import type { LocalWrite } from '@mt/database';

const COPY_BYTES = 2 ** 20;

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

let closedPort: MessagePort | undefined;

/** Sending a buffer nowhere frees it at once. Left to the garbage collector, an export's bytes cost a sixth of its time. */
function freeIfGivenAway({ buffer }: Uint8Array): void {
  if (!claimGivenAway(buffer)) return;
  if (!closedPort) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  closedPort.postMessage(null, [buffer as ArrayBuffer]);
}

async function writeBeside(
  path: string,
  chunks: AsyncIterable<Uint8Array>,
  place: (temporary: string) => void,
): Promise<void> {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 60)}.${crypto.randomUUID()}.tmp`);
  const file = createLocalFile(temporary);
  try {
    for await (const chunk of chunks) {
      await file.write(chunk);
      freeIfGivenAway(chunk);
    }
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

export function localFileSize(path: string): number | undefined {
  const status = attempt('open', path, () => fs.statSync(path, { throwIfNoEntry: false }));
  return status?.isFile() ? status.size : undefined;
}

export async function writeLocalFile(
  given: string,
  chunks: AsyncIterable<Uint8Array>,
  { name, decide }: LocalWrite,
): Promise<void> {
  const status = attempt('open', name, () => fs.statSync(given, { throwIfNoEntry: false }));
  if (status && !status.isFile()) return writeInPlace(given, chunks);
  const path = realPath(given) ?? given;
  attempt('create the folder of', name, () => fs.mkdirSync(dirname(path), { recursive: true }));
  await writeBeside(path, chunks, (temporary) => {
    if (tryToLink(temporary, path)) return;
    const now = fs.statSync(path, { throwIfNoEntry: false });
    if (now && decide(now.size) === 'append') return appendFile(temporary, path);
    if (now) fs.chmodSync(temporary, now.mode);
    fs.renameSync(temporary, path);
  });
}
