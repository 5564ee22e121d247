import * as fs from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '@mt/testing';
import { expect, test, vi } from 'vitest';
import { createLocalFile } from '../src/node/local-file.js';

vi.mock('node:fs', { spy: true });

const LONG = new Uint8Array(9 * 2 ** 20);

test('a sync that fails while a long file is written fails the file, though the last sync succeeds', async () => {
  const file = createLocalFile(join(temporaryFolder(), 'long'));
  vi.mocked(fs.fsync).mockImplementationOnce((_, done) => done(Object.assign(new Error('I/O error'), { code: 'EIO' })));
  file.write(LONG);
  await new Promise((resume) => setImmediate(resume));
  file.write(LONG);
  await expect(file.finish({ sync: true })).rejects.toThrow(/sync.*long/);
});

test('a file that is abandoned keeps its descriptor until a sync under way has ended', async () => {
  const file = createLocalFile(join(temporaryFolder(), 'long'));
  let sync = { descriptor: -1, done: (_) => {} };
  vi.mocked(fs.fsync).mockImplementationOnce((descriptor, done) => {
    sync = { descriptor, done };
  });
  file.write(LONG);
  file.abandon();
  expect(fs.fstatSync(sync.descriptor).size).toBe(LONG.length);
  sync.done(null);
  await vi.waitFor(() => expect(() => fs.fstatSync(sync.descriptor)).toThrow(/EBADF/));
});
