import type { Arena } from '@mt/kernels';
import { heapView, kernels } from '@mt/kernels/internal';
import { type FixedColumn, fixedColumn } from '../column.js';
import { allocateFixed } from '../rows/allocate.js';
import type { Element, FixedType } from '../types/data-type.js';
import { arrayClassFor, type UnsignedElement, unsignedOfWidth } from '../types/elements.js';

export type Numbers = FixedType & { readonly element: Element };

/** The variant of a kernel that needs to tell only floats from integers. */
function unsignedOrFloat({ element, width }: Numbers): UnsignedElement | 'f32' | 'f64' {
  return element === 'f32' || element === 'f64' ? element : (unsignedOfWidth(width) as UnsignedElement);
}

/** Converts the stored numbers as C++ does, whatever they stand for. Both types have an `element`. */
export function convertNumbers(column: FixedColumn, from: FixedType, to: FixedType, arena: Arena): FixedColumn {
  if (from.element === to.element) return column;
  const source = arena.address(column.data);
  const target = unsignedOrFloat(to as Numbers);
  if (unsignedOrFloat(from as Numbers) === target)
    return fixedColumn(heapView(arrayClassFor(to), source, column.length));
  const converted = allocateFixed(to, column.length, arena);
  kernels.convertNumbers[from.element as Element][target](source, column.length, converted.data.byteOffset);
  return converted;
}

/** 1 for each value that is not zero. The type has an `element`. */
export function nonZeroMask(column: FixedColumn, type: FixedType, arena: Arena): Uint8Array {
  const mask = arena.array(Uint8Array, column.length);
  kernels.maskOfNonZero[unsignedOrFloat(type as Numbers)](arena.address(column.data), column.length, mask.byteOffset);
  return mask;
}

/** Gives the Float32 that each is. */
export function widenBFloat16({ data, length }: FixedColumn, arena: Arena): FixedColumn<Float32Array> {
  const singles = arena.array(Float32Array, length);
  kernels.widenBFloat16(arena.address(data), length, singles.byteOffset);
  return fixedColumn(singles);
}

/** Takes Float32 values, and cuts off their lower halves. */
export function narrowToBFloat16({ data, length }: FixedColumn, arena: Arena): FixedColumn {
  const bytes = arena.array(Uint8Array, length * 2);
  kernels.narrowToBFloat16(arena.address(data), length, bytes.byteOffset);
  return fixedColumn(bytes, 2);
}
