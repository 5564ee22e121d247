import { asBytes, compareBytes, type MergeTreeError } from '@mt/bytes';
import { askForFewerRows } from '@mt/bytes/internal';
import {
  type ArrayColumn,
  type ArrayType,
  arrayColumn,
  type Column,
  type DataType,
  flatten,
  maskToRows,
  takeRows,
} from '@mt/columns';
import { offsetsOfMarked } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';

const MAX_ITEMS = 2 ** 27;
export const MAX_ITEMS_IN_ONE_ARRAY = 10_000_000;

export function isArray(type: DataType): type is ArrayType {
  return type.kind === 'Array';
}

export function itemTypeOf(call: Call, index: number): DataType {
  return call.expect(index, isArray, 'an array').item;
}

/** An Array or Map column that is not constant. Its items may still be a dictionary. */
export function arraysOf(column: Column, arena: Arena): ArrayColumn {
  return flatten(column, arena) as ArrayColumn;
}

/** Items may be a dictionary, but not a constant. */
export function asItems(column: Column, arena: Arena): Column {
  return column.kind === 'constant' ? flatten(column, arena) : column;
}

export function requireSameSizes(call: Call, [first, ...others]: readonly ArrayColumn[]): void {
  const differs = ({ offsets }: ArrayColumn): boolean =>
    offsets !== first.offsets && compareBytes(asBytes(offsets), asBytes(first.offsets)) !== 0;
  if (others.some(differs)) throw call.error('SIZES_OF_ARRAYS_DONT_MATCH', 'the arrays have different sizes');
}

export function tooLongArray(call: Call, size: number): MergeTreeError {
  return call.error('TOO_LARGE_ARRAY_SIZE', `an array cannot have ${size} items`);
}

/** `expected` is how many the whole block would have, where `count` is of only its first rows. */
export function checkItemCount(call: Call, count: number, expected = count): void {
  if (count <= MAX_ITEMS) return;
  askForFewerRows(expected);
  throw call.error('ARGUMENT_OUT_OF_BOUND', `a block of arrays would have more than ${MAX_ITEMS} items`);
}

/** The offsets of arrays whose sizes `sizeOf` gives. */
export function offsetsFromSizes(
  call: Call,
  rowCount: number,
  arena: Arena,
  sizeOf: (row: number) => number,
): Uint32Array {
  const offsets = arena.zeros(Uint32Array, rowCount + 1);
  for (let row = 0, total = 0; row < rowCount; row++) {
    total += sizeOf(row);
    if (total > MAX_ITEMS) checkItemCount(call, total, (total * rowCount) / (row + 1));
    offsets[row + 1] = total;
  }
  return offsets;
}

export function keepMarked({ offsets, items }: ArrayColumn, mask: Uint8Array, arena: Arena): ArrayColumn {
  return arrayColumn(offsetsOfMarked(offsets, mask, arena), takeRows(items, maskToRows(mask, arena), arena));
}

/** The position, from 1, of the first or last marked item of each array, or 0. */
export function positionsOfMarked(
  offsets: Uint32Array,
  mask: Uint8Array,
  wantsLast: boolean,
  arena: Arena,
): Uint32Array {
  const positions = arena.array(Uint32Array, offsets.length - 1);
  kernels.positionsOfMarked(
    arena.address(offsets),
    positions.length,
    arena.address(mask),
    Number(wantsLast),
    positions.byteOffset,
  );
  return positions;
}
