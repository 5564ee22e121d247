// `Content-Encoding: lz4` is a run of frames of the LZ4 frame format. Integers are little-endian.
//   u32  magic
//   u8   flags; u8 the code of the largest block's size; if flagged, u64 the content's size; u8 a checksum of these
//   …    blocks: u32 size, whose top bit means raw; the bytes; if flagged, u32 their checksum
//   u32  0; if flagged, u32 the checksum of the content
// Defined in doc/lz4_Frame_format.md of LZ4.
import { ByteReader, ByteWriter, MergeTreeError, yieldIfDue } from '@mt/bytes';
import { parseCodec } from '@mt/codec';
import type { Compression } from '@mt/database';
import { decodeLz4Block } from '@mt/formats/internal/native';
import { withArena } from '@mt/kernels';
import { Input } from '../protocol/input.js';
import { XxHash32 } from './xxhash32.js';

const MAGIC = 0x184d2204;
const FLAGS = {
  version: 0x40,
  independentBlocks: 0x20,
  blockChecksums: 0x10,
  contentSize: 0x08,
  contentChecksum: 0x04,
};
/** The other version, a reserved bit, and a dictionary. */
const REFUSED_FLAGS = 0x83;
const IS_RAW = 2 ** 31;
/** How far back a block may refer, into those before it. */
const HISTORY_BYTES = 2 ** 16;
const MIN_SIZE_CODE = 4;
const WRITTEN_SIZE_CODE = 6;

const blockBytesOf = (sizeCode: number): number => 4 ** (sizeCode + 4);
const checksumOf = (bytes: Uint8Array): number => new XxHash32().add(bytes).value;
const headerChecksum = (descriptor: Uint8Array): number => (checksumOf(descriptor) >>> 8) & 0xff;

function check(condition: boolean, problem: string): void {
  if (!condition) throw new MergeTreeError('INCORRECT_DATA', problem);
}

async function readHeader(input: Input): Promise<{ flags: number; blockBytes: number; contentBytes?: number }> {
  check((await input.uint32()) === MAGIC, 'it does not start as a frame does');
  const [flags, sizeByte] = await input.peek(2);
  const sizeCode = sizeByte >> 4;
  check(
    (flags & (FLAGS.version | REFUSED_FLAGS)) === FLAGS.version,
    'it has an unknown version, or needs a dictionary',
  );
  check(sizeCode >= MIN_SIZE_CODE && sizeCode < 8, 'it has an unknown size of block');
  const descriptor = await input.take(flags & FLAGS.contentSize ? 10 : 2);
  check((await input.take(1))[0] === headerChecksum(descriptor), "its header's checksum does not match");
  const contentBytes = flags & FLAGS.contentSize ? new ByteReader(descriptor, 2).size64() : undefined;
  return { flags, blockBytes: blockBytesOf(sizeCode), contentBytes };
}

async function* readFrame(input: Input): AsyncGenerator<Uint8Array> {
  const { flags, blockBytes, contentBytes } = await readHeader(input);
  const window = new Uint8Array(HISTORY_BYTES + blockBytes);
  const content = flags & FLAGS.contentChecksum ? new XxHash32() : undefined;
  let decodedBytes = 0;
  for (let start = 0, size = await input.uint32(); size > 0; size = await input.uint32()) {
    check(size % IS_RAW <= blockBytes, 'a block is larger than its frame allows');
    const block = await input.take(size % IS_RAW);
    if (flags & FLAGS.blockChecksums)
      check((await input.uint32()) === checksumOf(block), "a block's checksum does not match");
    if (size >= IS_RAW) window.set(block, start);
    const end = size >= IS_RAW ? start + block.length : decodeLz4Block(block, window, start);
    const decoded = window.slice(start, end);
    content?.add(decoded);
    decodedBytes += decoded.length;
    start = flags & FLAGS.independentBlocks ? 0 : Math.min(end, HISTORY_BYTES);
    window.copyWithin(0, end - start, end);
    yield decoded;
    await yieldIfDue();
  }
  check(decodedBytes === (contentBytes ?? decodedBytes), 'it has another size than it states');
  if (content) check((await input.uint32()) === content.value, "its content's checksum does not match");
}

async function* decompress(chunks: AsyncIterable<Uint8Array>, place: string): AsyncGenerator<Uint8Array> {
  const input = new Input(chunks);
  try {
    while (!(await input.isAtEnd())) yield* readFrame(input);
  } catch (cause) {
    if (!(cause instanceof MergeTreeError) || !['INCORRECT_DATA', 'ATTEMPT_TO_READ_AFTER_EOF'].includes(cause.name))
      throw cause;
    throw new MergeTreeError('CANNOT_DECOMPRESS', `${place}: The lz4 data is damaged: ${cause.message}`, { cause });
  }
}

function encodeBlock(bytes: Uint8Array): Uint8Array {
  const encoder = parseCodec('LZ4');
  return withArena((arena) => {
    const target = arena.array(Uint8Array, encoder.maxEncodedBytes(bytes.length));
    const encoded = target.subarray(0, encoder.encode(arena.copy(bytes), target));
    const isRaw = encoded.length >= bytes.length;
    const writer = new ByteWriter();
    writer.uint32(isRaw ? IS_RAW + bytes.length : encoded.length);
    writer.bytes(isRaw ? bytes : encoded);
    return writer.written();
  });
}

async function* compress(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const descriptor = Uint8Array.of(FLAGS.version | FLAGS.independentBlocks, WRITTEN_SIZE_CODE << 4);
  const header = new ByteWriter();
  header.uint32(MAGIC);
  header.bytes(descriptor);
  header.uint8(headerChecksum(descriptor));
  yield header.written();
  const blockBytes = blockBytesOf(WRITTEN_SIZE_CODE);
  for await (const chunk of chunks)
    for (let start = 0; start < chunk.length; start += blockBytes)
      yield encodeBlock(chunk.subarray(start, start + blockBytes));
  yield new Uint8Array(4);
}

export const LZ4: Compression = { name: 'lz4', endings: ['lz4'], compress, decompress };
