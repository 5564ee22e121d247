import assert from 'node:assert/strict';
import {
  appendToFile,
  concatBytes,
  decodeUtf8,
  encodeUtf8,
  type Folder,
  readWholeFile,
  revive,
  writeWholeFile,
} from '@mt/bytes';
import type { Disk } from '@mt/storage';
import fc from 'fast-check';
import { forAll, type Law } from './law.js';

function write(folder: Folder, path: string, text: string): Promise<void> {
  return writeWholeFile(folder, path, encodeUtf8(text), { sync: false });
}

async function read(folder: Folder, path: string): Promise<string> {
  return decodeUtf8(await readWholeFile(folder, path));
}

async function entries(folder: Folder, path: string): Promise<string[]> {
  return (await folder.list(path)).map(({ name, kind }) => `${kind} ${name}`).sort();
}

async function givesBackRanges({ root }: Disk, lengths: readonly number[], from: number, count: number): Promise<void> {
  const pieces = lengths.map((length, seed) => Uint8Array.from({ length }, (_, at) => (at * 7 + seed) % 251));
  const all = concatBytes(pieces);
  const writer = await root.create('data.bin');
  for (const piece of pieces) {
    const writing = writer.write(piece);
    // A caller may use its buffer again as soon as the call returns.
    piece.fill(0);
    await writing;
  }
  await writer.finish({ sync: false });

  const start = from % (all.length + 1);
  const target = new Uint8Array(count % (all.length - start + 1));
  const reader = await root.open('data.bin');
  await reader.read(target, start);
  reader.close();
  assert.equal(reader.sizeBytes, all.length);
  assert.deepEqual(target, all.subarray(start, start + target.length));
}

async function listsAndRemoves({ root }: Disk): Promise<void> {
  await root.makeFolder('a/b');
  await root.makeFolder('a');
  await write(root.at('a'), 'é.txt', 'four');
  await root.sync('a');
  assert.deepEqual(await entries(root, 'a'), ['file é.txt', 'folder b']);
  const status = await root.status('a/é.txt');
  assert.deepEqual([status?.kind, status?.sizeBytes], ['file', 4]);
  assert.equal(await root.status('a/c'), undefined);
  await root.remove('a');
  await root.remove('a/b');
  assert.deepEqual(await entries(root, ''), []);
}

async function namesFailures({ root }: Disk): Promise<void> {
  await write(root, 'file', 'x');
  const missing = { name: 'FILE_DOESNT_EXIST' };
  await assert.rejects(root.open('no'), missing);
  await assert.rejects(root.list('no'), missing);
  await assert.rejects(root.create('no/file'), missing);
  await assert.rejects(root.rename('no', 'other'), missing);
  await assert.rejects(root.create('file'), { name: 'FILE_ALREADY_EXISTS' });
  const file = await root.open('file');
  await assert.rejects(async () => file.read(new Uint8Array(2), 0), { name: 'CANNOT_READ_ALL_DATA' });
  file.close();
}

async function renames({ root }: Disk): Promise<void> {
  for (const folder of ['new', 'empty', 'full']) await root.makeFolder(folder);
  for (const path of ['new/one', 'new/two', 'full/three']) await write(root, path, path);
  await root.rename('new/one', 'new/two');
  await assert.rejects(root.rename('new', 'full'), { name: 'FILE_ALREADY_EXISTS' });
  await root.rename('new', 'empty');
  assert.deepEqual(await entries(root, ''), ['folder empty', 'folder full']);
  assert.deepEqual(await entries(root, 'empty'), ['file two']);
  assert.equal(await read(root, 'empty/two'), 'new/one');
}

async function appends({ root }: Disk): Promise<void> {
  await write(root, 'log', 'kept, and a torn end');
  await readWholeFile(root, 'log');
  const file = await appendToFile(root, 'log', 4);
  await file.write(encodeUtf8(' on'));
  await file.finish({ sync: true });
  assert.equal(decodeUtf8(await readWholeFile(root, 'log')), 'kept on');
}

async function keepsLinkedFiles({ root, capabilities }: Disk): Promise<void> {
  if (!capabilities.hardLinks) return;
  assert(root.hardLink, 'Its capabilities promise hardLink');
  await write(root, 'first', 'kept');
  await root.hardLink('first', 'second');
  await root.remove('first');
  const file = await root.open('second');
  await root.remove('second');
  await write(root, 'other', 'lost');
  const bytes = new Uint8Array(4);
  await file.read(bytes, 0);
  file.close();
  assert.equal(decodeUtf8(bytes), 'kept');
}

async function crossesThreads({ root }: Disk): Promise<void> {
  const { portable } = root.at('table');
  if (!portable) return;
  await root.makeFolder('table');
  await write(await revive(structuredClone(portable)), 'file', 'shared');
  assert.equal(await read(root, 'table/file'), 'shared');
}

async function hasSpace(disk: Disk): Promise<void> {
  const { freeBytes, totalBytes } = await disk.space();
  assert(freeBytes > 0 && freeBytes <= totalBytes, `It has ${freeBytes} free bytes of ${totalBytes}`);
}

/** The laws of a disk. Each call of `makeDisk` must give an empty one. */
export function diskLaws(makeDisk: () => Disk | Promise<Disk>): Law[] {
  const scenario = (name: string, run: (disk: Disk) => Promise<void>): Law => ({
    name,
    check: async () => run(await makeDisk()),
  });
  const ranges = fc.tuple(fc.array(fc.nat(5000), { maxLength: 8 }), fc.nat(), fc.nat());
  return [
    forAll('gives back any range of what was written in any pieces', ranges, async (range) =>
      givesBackRanges(await makeDisk(), ...range),
    ),
    scenario('lists, examines and removes', listsAndRemoves),
    scenario('names what is missing, taken or too short', namesFailures),
    scenario('renames over a file or an empty folder, but not over a full one', renames),
    scenario('cuts a file, and writes on from there', appends),
    scenario('if it has hard links, keeps a removed file for its other names and its readers', keepsLinkedFiles),
    scenario('if it is portable, is the same disk on another thread', crossesThreads),
    scenario('has free space, within its total', hasSpace),
  ];
}
