import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ReadAhead } from '../src/s3/read-ahead.js';

const UNIT = 2 ** 15;
const CONTENT = Uint8Array.from({ length: UNIT * 20 + 7 }, (_, place) => place % 251);

function remoteFile(fails = () => false) {
  const readAhead = new ReadAhead();
  const state = { requests: [], openCount: 0 };
  function open() {
    state.openCount++;
    async function read(target, offsetBytes) {
      state.requests.push([offsetBytes / UNIT, target.length / UNIT]);
      if (fails(state.requests.length)) throw new Error('refused');
      target.set(CONTENT.subarray(offsetBytes, offsetBytes + target.length));
    }
    return { location: 'file', sizeBytes: CONTENT.length, identity: 'file 1', read, close: () => state.openCount-- };
  }
  return { state, open: () => readAhead.open(open) };
}

async function expectBytes(file, start, sizeBytes) {
  const target = new Uint8Array(Math.min(sizeBytes, CONTENT.length - start));
  await file.read(target, start);
  expect(Buffer.compare(target, CONTENT.subarray(start, start + target.length))).toBe(0);
}

test('reads that overlap, leap and take turns give the bytes of the file', async () => {
  const step = fc.record({ user: fc.nat(1), leap: fc.integer({ min: -UNIT, max: UNIT }), sizeBytes: fc.nat(UNIT * 3) });
  const property = async (steps) => {
    const { state, open } = remoteFile();
    const files = [open(), open()];
    let next = 0;
    for (const { user, leap, sizeBytes } of steps) {
      const start = Math.min(Math.max(next + leap, 0), CONTENT.length);
      await expectBytes(files[user], start, sizeBytes);
      next = start + sizeBytes;
    }
    for (const file of files) file.close();
    expect(state.openCount).toBe(0);
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { size: 'medium', maxLength: 20 }), property));
});

test('a scan is fetched ahead, and each byte once', async () => {
  const { state, open } = remoteFile();
  const files = [open(), open()];
  for (let unit = 0; unit < 4; unit++) await expectBytes(files[unit % 2], unit * UNIT, UNIT);
  expect(state.requests).toEqual([0, 1, 2, 3, 4, 5].map((unit) => [unit, 1]));
});

test('lookups are not fetched ahead', async () => {
  const { state, open } = remoteFile();
  const file = open();
  for (const unit of [0, 9, 18]) await expectBytes(file, unit * UNIT, UNIT);
  expect(state.requests).toHaveLength(3);
});

test('a fetch ahead that fails is made again when it is needed', async () => {
  const file = remoteFile((count) => count === 3).open();
  for (let unit = 0; unit < 4; unit++) await expectBytes(file, unit * UNIT, UNIT);
});
