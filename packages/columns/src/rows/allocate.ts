import { type Arena, arrayClassOf } from '@mt/kernels';
import { type FixedColumn, fixedColumn } from '../column.js';
import type { FixedType } from '../types/data-type.js';
import { arrayClassFor } from '../types/elements.js';

/** A column of `length` rows with arbitrary content, for a kernel to fill at `data.byteOffset`. */
export function allocateFixed(type: FixedType, length: number, arena: Arena): FixedColumn {
  return fixedColumn(arena.array(arrayClassFor(type), type.element ? length : length * type.width), type.width);
}

/** `allocateFixed` for the type of an existing column. */
export function allocateLike({ data, width }: FixedColumn, length: number, arena: Arena): FixedColumn {
  return fixedColumn(arena.array(arrayClassOf(data), (length * width) / data.BYTES_PER_ELEMENT), width);
}
