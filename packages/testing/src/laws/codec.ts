import assert from 'node:assert/strict';
import { asBytes, concatBytes } from '@mt/bytes';
import { compress, type DeclarationOptions, decompress, parseCodec } from '@mt/codec';
import { cityHash128, heapUsage } from '@mt/kernels';
import fc from 'fast-check';
import { allowingRefusal, forAll, type Law } from './law.js';

const CHECKSUM_BYTES = 16;
const HEADER_BYTES = 25;
const DECODED_SIZE_TOP_BYTE = 8;

const noise = fc.uint8Array({ maxLength: 700, size: 'medium' });
const repeats = fc
  .tuple(fc.uint8Array({ minLength: 1, maxLength: 40, size: 'max' }), fc.nat(900))
  .map(([unit, length]) => Uint8Array.from({ length }, (_, index) => unit[index % unit.length]));
const smallMultiples = fc
  .array(fc.bigInt({ min: -500n, max: 500n }), { size: 'medium' })
  .map((values) => asBytes(BigInt64Array.from(values, (value) => value * 6n)));

/** Noise, repeats of every period, and numbers that change slowly, so that each codec meets what it looks for. */
export const anyBytes: fc.Arbitrary<Uint8Array> = fc
  .array(fc.oneof(noise, repeats, smallMultiples), { maxLength: 4 })
  .map(concatBytes);

const anyEdits = fc.array(fc.tuple(fc.oneof(fc.nat(30), fc.nat()), fc.nat(255)), { minLength: 1, maxLength: 3 });

/** A changed frame with a right checksum, as a faulty writer would leave it. */
function forged(frame: Uint8Array, edits: readonly (readonly [place: number, byte: number])[]): Uint8Array {
  const body = frame.slice(CHECKSUM_BYTES);
  for (const [place, byte] of edits) body[place % body.length] = byte;
  // A codec may rightly make as many bytes as the header asks for, which takes seconds from 16 MiB up to the limit of 1 GiB.
  if (body[DECODED_SIZE_TOP_BYTE] <= 0x40) body[DECODED_SIZE_TOP_BYTE] = 0;
  return concatBytes([cityHash128(body), body]);
}

/** The laws of a codec or a chain, such as `Delta(4), LZ4`. Give a codec of your own in `options.codecs`. */
export function codecLaws(declaration: string, options: DeclarationOptions = {}): Law[] {
  const encoder = parseCodec(declaration, options);
  const decode = (frames: Uint8Array): Promise<Uint8Array> => decompress(frames, options);
  return [
    forAll('gives back any bytes, within the size that it promises', anyBytes, async (bytes) => {
      const frame = await compress(bytes, encoder);
      assert(
        frame.length - HEADER_BYTES <= encoder.maxEncodedBytes(bytes.length),
        'It wrote more than maxEncodedBytes',
      );
      assert.deepEqual(await decode(frame), bytes);
    }),
    forAll('keeps nothing from one frame to the next', fc.tuple(noise, repeats), async ([first, second]) => {
      const frames = [await compress(first, encoder), await compress(second, encoder)];
      assert.deepEqual(await decode(concatBytes(frames.toReversed())), concatBytes([second, first]));
    }),
    forAll('meets a damaged payload with bytes or a refusal', fc.tuple(anyBytes, anyEdits), async ([bytes, edits]) => {
      const frame = await compress(concatBytes([bytes, Uint8Array.of(1)]), encoder);
      const { usedBytes } = heapUsage();
      await allowingRefusal(() => decode(forged(frame, edits)));
      assert.equal(heapUsage().usedBytes, usedBytes, 'It kept heap memory');
    }),
    {
      name: 'has a description that means the same when it is parsed',
      check: async () => assert.equal(parseCodec(encoder.description, options).description, encoder.description),
    },
  ];
}
