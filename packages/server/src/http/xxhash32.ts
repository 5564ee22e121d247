// The 32-bit xxHash with a seed of 0, of bytes that arrive in pieces. LZ4 frames are checked by it.
import { concatBytes } from '@mt/bytes';

const [PRIME_1, PRIME_2, PRIME_3, PRIME_4, PRIME_5] = [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f, 0x165667b1];
const STRIPE_BYTES = 16;

const rotated = (value: number, bits: number): number => (value << bits) | (value >>> (32 - bits));

const mixed = (hash: number, value: number, before: number, bits: number, after: number): number =>
  Math.imul(rotated((hash + Math.imul(value, before)) | 0, bits), after);

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export class XxHash32 {
  readonly #lanes = Int32Array.of(PRIME_1 + PRIME_2, PRIME_2, 0, -PRIME_1);
  #tail: Uint8Array = new Uint8Array();
  #sizeBytes = 0;

  add(piece: Uint8Array): this {
    const bytes = this.#tail.length > 0 ? concatBytes([this.#tail, piece]) : piece;
    const view = viewOf(bytes);
    const lanes = this.#lanes;
    const end = bytes.length - (bytes.length % STRIPE_BYTES);
    for (let offset = 0; offset < end; offset += 4) {
      const lane = (offset >> 2) & 3;
      lanes[lane] = mixed(lanes[lane], view.getInt32(offset, true), PRIME_2, 13, PRIME_1);
    }
    this.#tail = bytes.slice(end);
    this.#sizeBytes += piece.length;
    return this;
  }

  get value(): number {
    const [first, second, third, fourth] = this.#lanes;
    const merged = rotated(first, 1) + rotated(second, 7) + rotated(third, 12) + rotated(fourth, 18);
    let hash = ((this.#sizeBytes >= STRIPE_BYTES ? merged : PRIME_5) + this.#sizeBytes) | 0;
    const view = viewOf(this.#tail);
    let offset = 0;
    for (; offset + 4 <= view.byteLength; offset += 4)
      hash = mixed(hash, view.getInt32(offset, true), PRIME_3, 17, PRIME_4);
    for (const byte of this.#tail.subarray(offset)) hash = mixed(hash, byte, PRIME_5, 11, PRIME_1);
    hash = Math.imul(hash ^ (hash >>> 15), PRIME_2);
    hash = Math.imul(hash ^ (hash >>> 13), PRIME_3);
    return (hash ^ (hash >>> 16)) >>> 0;
  }
}
