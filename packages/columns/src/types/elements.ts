import type { TypedArrayClass } from '@mt/kernels';
import type { Element, FixedType } from './data-type.js';

export type UnsignedElement = 'u8' | 'u16' | 'u32' | 'u64';

export const ARRAY_CLASSES: Readonly<Record<Element, TypedArrayClass>> = {
  u8: Uint8Array,
  u16: Uint16Array,
  u32: Uint32Array,
  u64: BigUint64Array,
  i8: Int8Array,
  i16: Int16Array,
  i32: Int32Array,
  i64: BigInt64Array,
  f32: Float32Array,
  f64: Float64Array,
};

const UNSIGNED_BY_WIDTH: Readonly<Record<number, UnsignedElement>> = { 1: 'u8', 2: 'u16', 4: 'u32', 8: 'u64' };

/** The class of the `data` of a column of this type. */
export function arrayClassFor(type: FixedType): TypedArrayClass {
  return ARRAY_CLASSES[type.element ?? 'u8'];
}

/** The kernel variant that moves values of `width` bytes without looking at them, if there is one. */
export function unsignedOfWidth(width: number): UnsignedElement | undefined {
  return UNSIGNED_BY_WIDTH[width];
}
