import { MergeTreeError } from '@mt/bytes';
import type { ValueType } from '../codec.js';

const UNSIGNED_OF_WIDTH = { 1: 'u8', 2: 'u16', 4: 'u32', 8: 'u64' } as const;

export type Width = keyof typeof UNSIGNED_OF_WIDTH;

export function isWidth(width: number | undefined): width is Width {
  return width !== undefined && width in UNSIGNED_OF_WIDTH;
}

/** The name of the kernels' variant for values of `width` bytes. */
export function unsignedOf(width: Width): 'u8' | 'u16' | 'u32' | 'u64' {
  return UNSIGNED_OF_WIDTH[width];
}

export function requireAtMost(count: number, codec: string, args: readonly string[]): void {
  if (args.length <= count) return;
  const name = count === 0 ? 'DATA_TYPE_CANNOT_HAVE_ARGUMENTS' : 'ILLEGAL_SYNTAX_FOR_CODEC_TYPE';
  throw new MergeTreeError(name, `The codec ${codec} takes at most ${count} arguments, found ${args.length}`);
}

export function integerArgument(what: string, text: string, least: number, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new MergeTreeError('ILLEGAL_CODEC_PARAMETER', `${what} must be from ${least} to ${most}, found ${text}`);
}

/** The width that a codec works at: its one argument, or else that of the type. */
export function widthArgument(codec: string, args: readonly string[], type: ValueType | undefined): Width {
  requireAtMost(1, codec, args);
  const width = args.length > 0 ? Number(args[0]) : type ? type.width : 1;
  if (isWidth(width)) return width;
  const name = args.length > 0 ? 'ILLEGAL_CODEC_PARAMETER' : 'BAD_ARGUMENTS';
  throw new MergeTreeError(
    name,
    `The codec ${codec} takes values of 1, 2, 4 or 8 bytes, found ${args[0] ?? type?.name}`,
  );
}
