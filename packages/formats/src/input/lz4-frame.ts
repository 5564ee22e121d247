// The LZ4 frame format: a magic number, flags, and blocks that each start with a u32 size, whose top bit means raw.
// A block may refer to the output of earlier ones, which the kernel for lone blocks does not allow.
import { ByteReader } from '@mt/bytes';
import { damageIn } from './damage.js';

const MAGIC = 0x184d2204;
const HAS_BLOCK_CHECKSUMS = 0x10;
const HAS_CONTENT_SIZE = 0x08;
const IS_RAW = 2 ** 31;
const MIN_MATCH = 4;
/** Below this, a loop is quicker than a call. */
const SHORT_COPY = 32;

const damaged = (): Error => damageIn('LZ4').bad('a frame is not valid');

/** Gives the new end of the output. */
export function decodeLz4Block(block: Uint8Array, target: Uint8Array, start: number): number {
  let input = 0;
  let output = start;
  function extended(length: number): number {
    for (let more = length === 15; more && input < block.length; more = block[input++] === 255) length += block[input];
    return length;
  }
  while (input < block.length) {
    const token = block[input++];
    const literalCount = extended(token >> 4);
    if (input + literalCount > block.length || output + literalCount > target.length) throw damaged();
    if (literalCount > SHORT_COPY) target.set(block.subarray(input, input + literalCount), output);
    else for (let index = 0; index < literalCount; index++) target[output + index] = block[input + index];
    input += literalCount;
    output += literalCount;
    if (input === block.length) break;
    const distance = block[input] | (block[input + 1] << 8);
    input += 2;
    const end = output + extended(token & 15) + MIN_MATCH;
    if (distance === 0 || distance > output || end > target.length) throw damaged();
    for (; output < end; output++) target[output] = target[output - distance];
  }
  return output;
}

export const isLz4Frame = (bytes: Uint8Array): boolean => bytes.length >= 4 && new ByteReader(bytes).uint32() === MAGIC;

export function decodeLz4Frame(frame: Uint8Array, sizeBytes: number): Uint8Array {
  const reader = new ByteReader(frame);
  if (reader.uint32() !== MAGIC) throw damaged();
  const flags = reader.uint8();
  reader.bytes(flags & HAS_CONTENT_SIZE ? 10 : 2);
  const target = new Uint8Array(sizeBytes);
  let output = 0;
  for (let size = reader.uint32(); size > 0; size = reader.uint32()) {
    const block = reader.bytes(size % IS_RAW);
    if (size >= IS_RAW) target.set(block, output);
    output = size >= IS_RAW ? output + block.length : decodeLz4Block(block, target, output);
    if (flags & HAS_BLOCK_CHECKSUMS) reader.uint32();
  }
  if (output !== sizeBytes) throw damaged();
  return target;
}
