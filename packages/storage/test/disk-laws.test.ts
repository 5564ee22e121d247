import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { concatBytes, decodeUtf8, encodeUtf8, readWholeFile, revive, writeWholeFile } from '@mt/bytes';
import { cachedDisk, memoryDisk, s3Disk } from '@mt/storage';
import { FragileDisk, minioProgram, startMinio } from '@mt/testing';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { localDisk } from '../src/node.js';

const scratch = mkdtempSync(join(tmpdir(), 'mt-storage-'));
afterAll(() => rmSync(scratch, { recursive: true }));

const write = (folder, path, text) => writeWholeFile(folder, path, encodeUtf8(text), { sync: false });
const read = async (folder, path) => decodeUtf8(await readWholeFile(folder, path));
const names = async (folder, path) => (await folder.list(path)).map(({ name, kind }) => `${kind} ${name}`).sort();

const minio = minioProgram ? await startMinio() : undefined;
afterAll(() => minio?.stop());
const inMinio = () => s3Disk({ ...minio, endpoint: `${minio.endpoint}${crypto.randomUUID()}/`, pageSize: 2 });

describe.each([
  ['memory', () => memoryDisk()],
  ['local', () => localDisk(mkdtempSync(join(scratch, 'disk-')))],
  ['fragile', () => new FragileDisk()],
  ...(minio
    ? [
        ['S3', inMinio],
        ['cached S3', () => cachedDisk(inMinio(), { folder: memoryDisk().root.at('cache'), maxBytes: 1e6 })],
      ]
    : []),
])('the %s disk', (_, makeDisk) => {
  test('gives back any range of what was written in any pieces', () => {
    const sizes = fc.array(fc.nat(5000), { maxLength: 8 });
    return fc.assert(
      fc.asyncProperty(sizes, fc.nat(), fc.nat(), async (lengths, from, count) => {
        const { root } = makeDisk();
        const pieces = lengths.map((length, seed) => Uint8Array.from({ length }, (_, at) => (at * 7 + seed) % 251));
        const writer = await root.create('data.bin');
        for (const piece of pieces) await writer.write(piece);
        await writer.finish({ sync: false });

        const all = concatBytes(pieces);
        const start = from % (all.length + 1);
        const target = new Uint8Array(count % (all.length - start + 1));
        const reader = await root.open('data.bin');
        await reader.read(target, start);
        reader.close();
        expect(reader.sizeBytes).toBe(all.length);
        expect(Buffer.compare(target, all.subarray(start, start + target.length))).toBe(0);
      }),
      makeDisk().capabilities.remote ? { numRuns: 10 } : {},
    );
  });

  test('lists, examines and removes', async () => {
    const { root } = makeDisk();
    await root.makeFolder('a/b');
    await root.makeFolder('a');
    await write(root.at('a'), 'é.txt', 'four');
    await root.sync('a');
    expect(await names(root, 'a')).toEqual(['file é.txt', 'folder b']);
    expect(await root.status('a/é.txt')).toMatchObject({ kind: 'file', sizeBytes: 4 });
    expect(await root.status('a/c')).toBeUndefined();
    await root.remove('a');
    await root.remove('a/b');
    expect(await names(root, '')).toEqual([]);
  });

  test('names what is missing, taken or too short', async () => {
    const { root } = makeDisk();
    await write(root, 'file', 'x');
    for (const call of [
      () => root.open('no'),
      () => root.list('no'),
      () => root.create('no/f'),
      () => root.rename('no', 'g'),
    ]) {
      await expect(call()).rejects.toMatchObject({ name: 'FILE_DOESNT_EXIST' });
    }
    await expect(root.create('file')).rejects.toMatchObject({ name: 'FILE_ALREADY_EXISTS' });
    const file = await root.open('file');
    await expect(async () => file.read(new Uint8Array(2), 0)).rejects.toMatchObject({ name: 'CANNOT_READ_ALL_DATA' });
    file.close();
  });

  test('renames over a file or an empty folder, but not over a full one', async () => {
    const { root } = makeDisk();
    for (const folder of ['new', 'empty', 'full']) await root.makeFolder(folder);
    for (const path of ['new/one', 'new/two', 'full/three']) await write(root, path, path);
    await root.rename('new/one', 'new/two');
    await expect(root.rename('new', 'full')).rejects.toMatchObject({ name: 'FILE_ALREADY_EXISTS' });
    await root.rename('new', 'empty');
    expect(await names(root, '')).toEqual(['folder empty', 'folder full']);
    expect(await names(root, 'empty')).toEqual(['file two']);
    expect(await read(root, 'empty/two')).toBe('new/one');
  });

  test.runIf(makeDisk().capabilities.hardLinks)(
    'keeps a removed file for its other names and its readers',
    async () => {
      const { root } = makeDisk();
      await write(root, 'first', 'kept');
      await root.hardLink('first', 'second');
      await root.remove('first');
      const file = await root.open('second');
      await root.remove('second');
      await write(root, 'other', 'lost');
      const bytes = new Uint8Array(4);
      await file.read(bytes, 0);
      file.close();
      expect(decodeUtf8(bytes)).toBe('kept');
    },
  );

  test.runIf(makeDisk().root.portable)('has a recipe that survives cloning, and some free space', async () => {
    const disk = makeDisk();
    await disk.root.makeFolder('table');
    await write(await revive(structuredClone(disk.root.at('table').portable)), 'file', 'shared');
    expect(await read(disk.root, 'table/file')).toBe('shared');
    const { freeBytes, totalBytes } = await disk.space();
    expect(freeBytes).toBeGreaterThan(0);
    expect(freeBytes).toBeLessThan(totalBytes);
  });
});

test('a local disk that does not exist yet has the space of its parent', async () => {
  const { totalBytes } = await localDisk(scratch).space();
  expect(await localDisk(join(scratch, 'not/yet')).space()).toMatchObject({ totalBytes });
});
