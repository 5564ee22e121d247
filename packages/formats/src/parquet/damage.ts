import { damageIn } from '../input/damage.js';

export const { bad: badParquet, decoding } = damageIn('Parquet');

/** A count or a size from the file, which must be a whole number from 0 to `most`. */
export function checkedCount(what: string, value: unknown, most: number): number {
  const count = typeof value === 'bigint' ? Number(value) : value;
  if (typeof count === 'number' && Number.isInteger(count) && count >= 0 && count <= most) return count;
  throw badParquet(`${what}: expected from 0 to ${most}, found ${typeof count === 'number' ? count : 'no number'}`);
}
