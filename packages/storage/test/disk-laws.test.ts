import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cachedDisk, memoryDisk, s3Disk } from '@mt/storage';
import { diskLaws, FragileDisk, minioProgram, scaledRuns, startMinio } from '@mt/testing';
import { afterAll, describe, expect, test } from 'vitest';
import { localDisk } from '../src/node.js';

const scratch = mkdtempSync(join(tmpdir(), 'mt-storage-'));
afterAll(() => rmSync(scratch, { recursive: true }));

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
  const options = makeDisk().capabilities.remote ? scaledRuns(10) : {};
  for (const { name, check } of diskLaws(makeDisk)) test(name, () => check(options));
});

test('a local disk that does not exist yet has the space of its parent', async () => {
  const { totalBytes } = await localDisk(scratch).space();
  expect(await localDisk(join(scratch, 'not/yet')).space()).toMatchObject({ totalBytes });
});
