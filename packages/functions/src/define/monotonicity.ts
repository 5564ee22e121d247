import { type DataType, type FixedType, isSigned, type Value } from '@mt/columns';
import type { BoundFunction, Monotonicity } from '../scalar-function.js';

export type MonotonicityRule = NonNullable<BoundFunction['monotonicity']>;

export const RISING: Monotonicity = { increasing: true, strict: false };
export const STRICTLY_RISING: Monotonicity = { increasing: true, strict: true };

/** The least and greatest number that a type stores, for types that store integers. */
export function storedRange(type: DataType): [min: bigint, max: bigint] {
  const bits = BigInt((type as FixedType).width * 8);
  return isSigned(type as FixedType) ? [-(1n << (bits - 1n)), (1n << (bits - 1n)) - 1n] : [0n, (1n << bits) - 1n];
}

export function fitsIn(type: DataType, ...values: bigint[]): boolean {
  const [min, max] = storedRange(type);
  return values.every((value) => value >= min && value <= max);
}

/** A range of stored integers, with the type's own limits for its open ends. */
export function closeRange(type: DataType, min: Value | undefined, max: Value | undefined): [min: bigint, max: bigint] {
  const [least, greatest] = storedRange(type);
  return [BigInt((min ?? least) as bigint), BigInt((max ?? greatest) as bigint)];
}

/** For an integer function that is monotonic until its result wraps: `exact` gives the result before wrapping. */
export function unlessWrapping(
  from: DataType,
  to: DataType,
  exact: (value: bigint) => bigint,
  shape: Monotonicity,
): MonotonicityRule {
  return (min, max) => (fitsIn(to, ...closeRange(from, min, max).map(exact)) ? shape : undefined);
}

/** NaN sorts last, as argument and as result, so a function of floats can only fall where there is none. */
export function unlessNaN(from: DataType, shape: Monotonicity): MonotonicityRule {
  if (shape.increasing || from.kind !== 'Float') return () => shape;
  return (_, max) => (max === undefined || Number.isNaN(max) ? undefined : shape);
}
