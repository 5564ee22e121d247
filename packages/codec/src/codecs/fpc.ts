// The payload is a u8 width, a u8 level, and what the kernel writes.
import { MergeTreeError } from '@mt/bytes';
import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Codec } from '../codec.js';
import { integerArgument, requireAtMost } from './arguments.js';

const HEADER_BYTES = 2;
const HIGHEST_LEVEL = 28;
/** An entry in each of the kernel's two tables. */
const ENTRIES_BYTES = 32;

/** Lends the kernel its tables. They need not be larger than twice the number of values, whatever the level. */
function withTables(level: number, valueCount: number, work: (tables: number, tableBits: number) => number): number {
  const tableBits = Math.min(level, Math.ceil(Math.log2(valueCount + 4)) + 1);
  return withArena((arena) => work(arena.allocate(ENTRIES_BYTES * 2 ** tableBits), tableBits));
}

export const fpc: Codec = {
  name: 'FPC',
  method: 0x98,
  role: 'special',
  encoder(args, type) {
    requireAtMost(2, 'FPC', args);
    if (type && type.kind !== 'Float') {
      throw new MergeTreeError('BAD_ARGUMENTS', `The codec FPC takes Float32 or Float64, found ${type.name}`);
    }
    const level = integerArgument('The level of FPC', args[0] ?? '12', 1, HIGHEST_LEVEL);
    const width = Number(args[1] ?? type?.width ?? 8);
    if (width !== 4 && width !== 8) {
      throw new MergeTreeError('ILLEGAL_CODEC_PARAMETER', `The width of FPC is 4 or 8, found ${args[1]}`);
    }
    return {
      description: `FPC(${level})`,
      method: fpc.method,
      maxEncodedBytes: (sourceBytes) => HEADER_BYTES + Math.ceil(sourceBytes / (2 * width)) * (2 * width + 1),
      encode(source, target) {
        target.set([width, level]);
        const encode = kernels.fpcEncode[width === 4 ? 'u32' : 'u64'];
        const bodyBytes = withTables(level, source.length / width, (tables, tableBits) =>
          encode(source.byteOffset, source.length, target.byteOffset + HEADER_BYTES, level, tables, tableBits),
        );
        return HEADER_BYTES + bodyBytes;
      },
    };
  },
  decode(payload, target) {
    const [width, level] = payload;
    const body = payload.subarray(HEADER_BYTES);
    if ((width !== 4 && width !== 8) || !(level >= 1 && level <= HIGHEST_LEVEL)) return false;
    // Each pair takes a byte at least. This keeps the tables in proportion to the payload.
    if (target.length > body.length * 2 * width) return false;
    const decode = kernels.fpcDecode[width === 4 ? 'u32' : 'u64'];
    const outcome = withTables(level, target.length / width, (tables, tableBits) =>
      decode(body.byteOffset, body.length, target.byteOffset, target.length, level, tables, tableBits),
    );
    return outcome === 1;
  },
};
