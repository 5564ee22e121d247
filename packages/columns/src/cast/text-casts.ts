// Casts to and from text that work on whole columns.

import type { Arena } from '@mt/kernels';
import { CellKind } from '@mt/kernels/internal';
import type { FixedColumn, FlatColumn, StringColumn } from '../column.js';
import { fixedColumn, nullableColumn } from '../column.js';
import { toDictionary } from '../keys/to-dictionary.js';
import { allocateFixed } from '../rows/allocate.js';
import { takeRows } from '../rows/take.js';
import { cellKernelFor } from '../text/cell-kernels.js';
import { anyEncoding, plainWriter } from '../text/column-texts.js';
import { joinPieces } from '../text/pieces.js';
import { nullableType, types } from '../types/constructors.js';
import type { DataType, FixedType } from '../types/data-type.js';
import type { PlainCast } from './cast.js';

export function castToText(from: DataType, timeZone: string): PlainCast {
  const write = anyEncoding(from, '', plainWriter(from, { timeZone }));
  return (column, nulls, arena) =>
    joinPieces(write(nulls ? nullableColumn(nulls, column) : column, arena), column.length, arena);
}

/** The texts that a kernel declines are mostly the same few, such as the empty one. */
function castOnceEach(cast: PlainCast, texts: FlatColumn, nulls: Uint8Array | undefined, arena: Arena): FixedColumn {
  const { keys, indexes } = nulls
    ? toDictionary(nullableColumn(nulls, texts), nullableType(types.String), arena)
    : toDictionary(texts, types.String, arena);
  const [values, keyNulls] = keys.kind === 'nullable' ? [keys.values, arena.copy(keys.nulls)] : [keys];
  const results = cast(values as FlatColumn, keyNulls, arena);
  if (keyNulls)
    nulls?.set((takeRows(fixedColumn(keyNulls), indexes as Uint32Array, arena) as FixedColumn<Uint8Array>).data);
  return takeRows(results, indexes as Uint32Array, arena) as FixedColumn;
}

/** A kernel reads the usual spellings, and leaves the other rows to `general`. */
export function castFromText(to: FixedType, sessionZone: string, general: PlainCast): PlainCast {
  const kernel = cellKernelFor(to, sessionZone);
  if (!kernel) return general;
  return (column, nulls, arena) => {
    const { offsets, bytes, length } = column as StringColumn;
    const cells = arena.array(Uint32Array, length * 3);
    const source = arena.address(bytes);
    for (let row = 0; row < length; row++) {
      cells[row * 3] = source + offsets[row];
      cells[row * 3 + 1] = offsets[row + 1] - offsets[row];
      cells[row * 3 + 2] = CellKind.bare;
    }
    const parsed = allocateFixed(to, length, arena);
    const declined = arena.array(Uint32Array, length);
    const rows = declined.subarray(
      0,
      kernel.parse(cells.byteOffset, length, parsed.data.byteOffset, declined.byteOffset),
    );
    if (rows.length === 0) return parsed;
    const restNulls = nulls && (takeRows(fixedColumn(nulls), rows, arena) as FixedColumn<Uint8Array>).data;
    const { data } = castOnceEach(general, takeRows(column, rows, arena) as FlatColumn, restNulls, arena);
    for (let index = 0; index < rows.length; index++) {
      parsed.data[rows[index]] = data[index];
      if (nulls && restNulls) nulls[rows[index]] = restNulls[index];
      kernel.learn?.(data[index]);
    }
    return parsed;
  };
}
