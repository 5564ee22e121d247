import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { encodeUtf8, readWholeFile, writeWholeFile } from '@mt/bytes';
import { cachedDisk, s3Disk } from '@mt/storage';
import { Bucket } from '@mt/storage/internal';
import { FragileDisk, minioProgram, startMinio } from '@mt/testing';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';

const write = (folder, path, bytes) => writeWholeFile(folder, path, bytes, { sync: true });
const MIB = 2 ** 20;

describe.runIf(minioProgram)('the S3 disk', async () => {
  if (!minioProgram) return;
  const minio = await startMinio();
  /** Between the disk and MinIO. `trouble` may answer a request in MinIO's place. */
  const proxy = { seen: [], trouble: (_, __) => false };
  const server = createServer((incoming, answer) => {
    proxy.seen.push(`${incoming.method} ${incoming.url}`);
    if (proxy.trouble(incoming, answer)) return;
    const { method, headers, url } = incoming;
    const forward = (reply) => reply.pipe(answer.writeHead(reply.statusCode, reply.headers));
    incoming.pipe(request(new URL(url, minio.endpoint), { method, headers }, forward));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  afterAll(async () => {
    server.closeAllConnections();
    server.close();
    await minio.stop();
  });
  let endpoint = '';
  const disk = (options) => s3Disk({ credentials: minio.credentials, endpoint, ...options });
  beforeEach(() => {
    Object.assign(proxy, { seen: [], trouble: () => false });
    endpoint = `http://127.0.0.1:${server.address().port}/bucket/${crypto.randomUUID()}/`;
  });

  test('uploads a large file in parts', async () => {
    const bytes = Uint8Array.from({ length: 11 * MIB }, (_, index) => index % 251);
    const file = await disk({ uploadPartBytes: 5 * MIB }).root.create('large');
    for (let start = 0; start < bytes.length; start += MIB) await file.write(bytes.subarray(start, start + MIB));
    await file.finish({ sync: true });
    expect(proxy.seen.filter((line) => line.includes('partNumber'))).toHaveLength(3);
    expect(Buffer.compare(await readWholeFile(disk().root, 'large'), bytes)).toBe(0);
  });

  test('survives a lost answer to the completion of an upload', async () => {
    proxy.trouble = (incoming) => {
      const { method, headers, url } = incoming;
      if (method !== 'POST' || !url.includes('uploadId')) return false;
      proxy.trouble = () => false;
      return incoming.pipe(
        request(new URL(url, minio.endpoint), { method, headers }, (reply) =>
          reply.resume().on('end', () => incoming.socket.destroy()),
        ),
      );
    };
    await write(disk({ uploadPartBytes: 5 * MIB }).root, 'large', new Uint8Array(6 * MIB));
    expect(await disk().root.status('large')).toMatchObject({ sizeBytes: 6 * MIB });
  });

  test.each([1, 6 * MIB])('gives a new key to one of two uploads of %d bytes', async (sizeBytes) => {
    const bucket = new Bucket({ credentials: minio.credentials, endpoint, uploadPartBytes: 5 * MIB });
    const uploads = [1, 2].map(() => bucket.create('key', { isExclusive: true }));
    for (const upload of uploads) await upload.write(new Uint8Array(sizeBytes));
    await uploads[0].finish();
    await expect(uploads[1].finish()).rejects.toMatchObject({ name: 'FILE_ALREADY_EXISTS' });
    uploads[1].abandon();
  });

  test('keeps any name', async () => {
    const name = "a b+c%2E&<é>'?#.bin";
    const { root } = disk();
    await root.makeFolder(name);
    await write(root.at(name), name, encodeUtf8('x'));
    expect(await readWholeFile(disk().root.at(name), name)).toEqual(encodeUtf8('x'));
  });

  test('tries again after a refusal or a cut connection, and then gives up', async () => {
    proxy.trouble = (incoming, answer) => {
      if (proxy.seen.length % 3 === 1) return answer.writeHead(503).end();
      return proxy.seen.length % 3 === 2 && incoming.socket.destroy();
    };
    await write(disk().root, 'file', encodeUtf8('kept'));
    expect(await readWholeFile(disk().root, 'file')).toEqual(encodeUtf8('kept'));
    proxy.trouble = (_, answer) => answer.writeHead(500).end();
    await expect(disk({ attemptCount: 2 }).root.list()).rejects.toThrow('HTTP 500, after 2 attempts');
  });

  test('follows a redirect, and shows no key', async () => {
    const credentials = { accessKeyId: 'wrong-id', secretAccessKey: 'wrong-secret' };
    const error = await disk({ credentials })
      .root.list()
      .catch((failure) => failure);
    expect(error.message).toContain('HTTP 403 InvalidAccessKeyId');
    expect(JSON.stringify(error, Object.getOwnPropertyNames(error))).not.toContain('wrong-');
    proxy.trouble = ({ url }, answer) => answer.writeHead(307, { location: new URL(url, minio.endpoint).href }).end();
    await write(disk().root, 'file', encodeUtf8('kept'));
    expect(await readWholeFile(disk().root, 'file')).toEqual(encodeUtf8('kept'));
  });

  test('renames a folder with others inside it atomically, wherever the requests stop', async () => {
    const outcomes = new Set();
    for (let allowed = 0; allowed < 5; allowed++) {
      proxy.trouble = () => false;
      const { root } = disk({ attemptCount: 1 });
      for (const path of ['from', 'from/inner']) await root.makeFolder(`${allowed}/${path}`);
      const start = proxy.seen.length;
      proxy.trouble = (_, answer) => proxy.seen.length > start + allowed && answer.writeHead(500).end();
      await root.rename(`${allowed}/from`, `${allowed}/to`).catch(() => {});
      proxy.trouble = () => false;
      const found = disk().root.at(`${allowed}`);
      const [{ name }, ...others] = await found.list();
      expect([others, await found.list(name)]).toEqual([[], [{ name: 'inner', kind: 'folder' }]]);
      outcomes.add(name);
    }
    expect([...outcomes]).toEqual(['from', 'to']);
  });

  test('is cached within a bound, and never gives the bytes of a replaced file', async () => {
    const local = new FragileDisk();
    const { root } = cachedDisk(disk(), { folder: local.root.at('cache'), maxBytes: 2 * MIB });
    const requestsToRead = async (name, byte) => {
      const before = proxy.seen.length;
      expect((await readWholeFile(root, name)).every((each) => each === byte)).toBe(true);
      return proxy.seen.length - before;
    };
    for (const byte of [1, 2, 3]) await write(root, `${byte}`, new Uint8Array(MIB).fill(byte));
    const counts = [];
    for (const byte of [1, 1, 2, 3, 3, 1]) counts.push(await requestsToRead(`${byte}`, byte));
    expect(counts).toEqual([1, 0, 1, 1, 0, 1]);
    expect(await local.root.list('cache')).toHaveLength(2);
    await root.remove('1');
    await write(root, '1', new Uint8Array(MIB).fill(9));
    local.beforeCall = () => 'ENOSPC';
    expect(await requestsToRead('1', 9)).toBe(1);
  });
});
