import { bytesFile, CorruptDataError, concatBytes, toHex } from '@mt/bytes';
import { Arena } from '@mt/kernels';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { builtInCodecs, compress, decompress, FrameReader, FrameWriter, parseCodec } from '../src/index.js';

function writeGranules(sizes: number[], frameSizes = {}) {
  const arena = new Arena();
  const frames = [];
  const decodedSizes = [];
  const sink = (frame, decoded) => frames.push(frame.slice()) && decodedSizes.push(decoded.length);
  const writer = new FrameWriter(parseCodec('LZ4'), sink, arena, frameSizes);
  const granules = sizes.map((length, granule) => Uint8Array.from({ length }, (_, index) => index * granule));
  const marks = granules.map((granule) => {
    const position = writer.mark();
    writer.write(granule);
    return position;
  });
  marks.push(writer.mark());
  writer.endFrame();
  arena.release();
  return { file: concatBytes(frames), decodedSizes, granules, marks };
}

test('a frame is a checksum, a header and the payload', async () => {
  const frame = await compress(Uint8Array.of(0, 1, 2), 'NONE');
  expect(toHex(frame)).toBe('386b0c24aea6bf70307684649bb47f30020c00000003000000000102');
  expect(await compress(new Uint8Array())).toHaveLength(0);
});

test('small granules share a frame of 64 KiB, and a large one is cut at 1 MiB', () => {
  expect(writeGranules([40_000, 40_000, 65_536, 65_535, 1, 2 ** 21 + 5, 7]).decodedSizes).toEqual([
    80_000,
    65_536,
    65_536,
    2 ** 20,
    2 ** 20,
    12,
  ]);
});

test('any range between marks reads back, and consecutive ranges decode each frame once', () => {
  const anyCase = fc.tuple(
    fc.array(fc.nat(120), { minLength: 1 }),
    fc.array(fc.tuple(fc.nat(), fc.nat())),
    fc.boolean(),
  );
  return fc.assert(
    fc.asyncProperty(anyCase, async ([sizes, seeks, isRemote]) => {
      const { file, granules, marks, decodedSizes } = writeGranules(sizes, { minFrameBytes: 30, maxFrameBytes: 50 });
      const [lz4] = builtInCodecs;
      let decodeCount = 0;
      const counting = { ...lz4, decode: (payload, target) => ++decodeCount > 0 && lz4.decode(payload, target) };
      const local = bytesFile(file, 'x.bin');
      const remote = { ...local, read: (target, offset) => Promise.resolve().then(() => local.read(target, offset)) };
      const reader = new FrameReader(isRemote ? remote : local, { codecs: [counting] });
      const arena = new Arena();
      const expectRange = async (begin, end) => {
        const fetched = await reader.fetch({ begin: marks[begin], end: marks[end], limitBytes: file.length }, arena);
        expect(toHex(reader.decode(fetched, arena))).toBe(toHex(concatBytes(granules.slice(begin, end))));
        arena.release();
      };
      for (const index of sizes.keys()) await expectRange(index, index + 1);
      expect(decodeCount).toBe(decodedSizes.length);
      for (const seek of seeks)
        await expectRange(...seek.map((mark) => mark % marks.length).sort((left, right) => left - right));
      reader.close();
    }),
  );
});

test('ranges that are fetched at once can be read a second time', async () => {
  const { file, granules, marks } = writeGranules([20, 20, 20, 20], { minFrameBytes: 30 });
  const reader = new FrameReader(bytesFile(file, 'x.bin'));
  const arena = new Arena();
  for (let pass = 0; pass < 2; pass++) {
    const fetch = (index) =>
      reader.fetch({ begin: marks[index], end: marks[index + 1], limitBytes: file.length }, arena);
    const fetched = await Promise.all([0, 2].map(fetch));
    expect(fetched.map((each) => toHex(reader.decode(each, arena)))).toEqual([granules[0], granules[2]].map(toHex));
  }
  reader.close();
  arena.release();
});

test('any flipped bit is reported with the file and the offset of its frame', async () => {
  const { file, marks } = writeGranules([40, 40], { minFrameBytes: 1 });
  for (let bit = 0; bit < file.length * 8; bit++) {
    const damaged = file.slice();
    damaged[bit >> 3] ^= 1 << (bit & 7);
    const error = await decompress(damaged, { file: 'x.bin' }).catch((caught) => caught);
    expect(error).toBeInstanceOf(CorruptDataError);
    expect(error.damage).toMatchObject({
      file: 'x.bin',
      offsetBytes: marks[Number(bit >> 3 >= marks[1].frameOffset)].frameOffset,
    });
  }
});

test('a position that is not in a frame is reported', async () => {
  const { file } = writeGranules([40, 40], { minFrameBytes: 1 });
  const arena = new Arena();
  const read = async (frameOffset, innerOffset) => {
    const reader = new FrameReader(bytesFile(file, 'x.bin'));
    const range = {
      begin: { frameOffset: 0, innerOffset: 0 },
      end: { frameOffset, innerOffset },
      limitBytes: file.length,
    };
    return reader.decode(await reader.fetch(range, arena), arena);
  };
  for (const [frameOffset, innerOffset] of [
    [0, 41],
    [3, 1],
    [3, 0],
    [file.length, 1],
    [file.length + 1, 0],
  ]) {
    await expect(read(frameOffset, innerOffset)).rejects.toThrow(CorruptDataError);
  }
  arena.release();
});

test.each([
  ['ArrayBuffer', new ArrayBuffer(40)],
  ['Uint32Array', new Uint32Array(10)],
  ['String', 'text'],
])('refuses %s in place of bytes', async (kind, given) => {
  await expect(compress(given)).rejects.toThrow(`expected a Uint8Array, found ${kind}`);
  await expect(decompress(given)).rejects.toThrow(`expected a Uint8Array, found ${kind}`);
});
