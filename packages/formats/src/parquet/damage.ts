import { MergeTreeError } from '@mt/bytes';

export function badParquet(what: string, cause?: unknown): MergeTreeError {
  return new MergeTreeError('INCORRECT_DATA', `Bad Parquet data: ${what}`, { cause });
}

/** Runs a library on bytes from outside, and turns whatever it throws into our own error. */
export function decoding<Result>(what: string, decode: () => Result): Result {
  try {
    return decode();
  } catch (error) {
    throw error instanceof MergeTreeError ? error : badParquet(`${what} cannot be decoded`, error);
  }
}

/** A count or a size from the file, which must be a whole number from 0 to `most`. */
export function checkedCount(what: string, value: unknown, most: number): number {
  const count = typeof value === 'bigint' ? Number(value) : value;
  if (typeof count === 'number' && Number.isInteger(count) && count >= 0 && count <= most) return count;
  throw badParquet(`${what}: expected from 0 to ${most}, found ${typeof count === 'number' ? count : 'no number'}`);
}
