import { TIME_LIMITS } from '../time/calendar.js';
import { scaleOf } from '../types/predicates.js';
import type { FixedType } from './data-type.js';
import { isClockTime, isSigned } from './predicates.js';

const MAX_INT64 = 2n ** 63n - 1n;

export function withinInt64(value: bigint): bigint {
  if (value > MAX_INT64) return MAX_INT64;
  return value < -MAX_INT64 ? -MAX_INT64 : value;
}

/** The stored integers that a type allows, or that a float holds exactly, as far as an Int64 reaches. */
export function storedRange(type: FixedType): [least: bigint, most: bigint] {
  const range = (least: bigint, most: bigint): [bigint, bigint] => [withinInt64(least), withinInt64(most)];
  const symmetric = (most: bigint): [bigint, bigint] => range(-most, most);
  if (type.kind === 'Bool') return [0n, 1n];
  if (type.kind === 'Float') return symmetric(type.width === 4 ? 2n ** 24n : 2n ** 53n);
  if (type.kind === 'Decimal') return symmetric(10n ** BigInt(type.precision) - 1n);
  if (type.kind === 'Date32' || type.kind === 'DateTime64' || isClockTime(type)) {
    const unit = 10n ** BigInt(scaleOf(type));
    const { min, max } = TIME_LIMITS[type.kind];
    if (isClockTime(type)) return symmetric(BigInt(max + 1) * unit - 1n);
    return range(BigInt(min) * unit, BigInt(max + 1) * unit - 1n);
  }
  const size = 1n << BigInt(type.width * 8);
  return isSigned(type) ? range(-size / 2n, size / 2n - 1n) : range(0n, size - 1n);
}
