import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import {
  arrayColumn,
  type Column,
  constantColumn,
  dictionaryColumn,
  fixedColumn,
  nullableColumn,
  stringColumn,
  tupleColumn,
} from '../column.js';

function sliceOffsets(offsets: Uint32Array, start: number, end: number, arena: Arena): Uint32Array {
  const slice = offsets.subarray(start, end + 1);
  if (slice[0] === 0) return slice;
  const shifted = arena.array(Uint32Array, slice.length);
  kernels.shiftOffsets(arena.address(slice), slice.length, -slice[0], shifted.byteOffset);
  return shifted;
}

/** The rows from `start` up to `end`. The result shares the column's memory; only offsets are made anew. */
export function sliceColumn(column: Column, start: number, end: number, arena: Arena): Column {
  if (start === 0 && end === column.length) return column;
  switch (column.kind) {
    case 'fixed': {
      const step = column.width / column.data.BYTES_PER_ELEMENT;
      return fixedColumn(column.data.subarray(start * step, end * step), column.width);
    }
    case 'string': {
      const { offsets, bytes } = column;
      return stringColumn(sliceOffsets(offsets, start, end, arena), bytes.subarray(offsets[start], offsets[end]));
    }
    case 'nullable':
      return nullableColumn(column.nulls.subarray(start, end), sliceColumn(column.values, start, end, arena));
    case 'array': {
      const { offsets, items } = column;
      return arrayColumn(
        sliceOffsets(offsets, start, end, arena),
        sliceColumn(items, offsets[start], offsets[end], arena),
      );
    }
    case 'tuple':
      return tupleColumn(
        column.elements.map((element) => sliceColumn(element, start, end, arena)),
        end - start,
      );
    case 'dictionary':
      return dictionaryColumn(column.keys, column.indexes.subarray(start, end));
    case 'constant':
      return constantColumn(column.value, end - start);
  }
}
