import { asBytes } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { type Column, type StringColumn, stringColumn } from '../column.js';
import type { ArrayType, DataType, TupleType } from '../types/data-type.js';
import { unwrapType } from '../types/predicates.js';
import { flatten } from './flatten.js';
import { takeNumbers } from './take.js';

/** One column's share of each row, as the kernels in `assembly/columns/encode.ts` describe it. */
interface Piece {
  readonly nulls?: Uint8Array;
  readonly counts?: Uint32Array;
  readonly offsets?: Uint32Array;
  readonly width?: number;
  readonly bytes: Uint8Array;
}

function piecesOf(encoded: Column, type: DataType, arena: Arena): Piece[] {
  const column = flatten(encoded, arena);
  const plain = unwrapType(type);
  switch (column.kind) {
    case 'fixed':
      return [{ width: column.width, bytes: asBytes(column.data) }];
    case 'string':
      return [
        { counts: plain.kind === 'String' ? column.offsets : undefined, offsets: column.offsets, bytes: column.bytes },
      ];
    case 'nullable': {
      const { nulls, values } = column;
      if (values.kind === 'fixed') return [{ nulls, width: values.width, bytes: asBytes(values.data) }];
      if (values.kind === 'string') return [{ ...piecesOf(values, plain, arena)[0], nulls }];
      const { offsets, bytes } = encodeRows([values], [plain], column.length, arena);
      return [{ nulls, offsets, bytes }];
    }
    case 'array': {
      const items = encodeRows([column.items], [(plain as ArrayType).item], column.items.length, arena);
      return [
        { counts: column.offsets, offsets: takeNumbers(items.offsets, column.offsets, arena), bytes: items.bytes },
      ];
    }
    case 'tuple':
      return column.elements.flatMap((element, index) =>
        piecesOf(element, (plain as TupleType).elements[index], arena),
      );
  }
}

/** Each row of the columns as one string, in RowBinary. Equal rows give equal bytes. */
export function encodeRows(
  columns: readonly Column[],
  types: readonly DataType[],
  rowCount: number,
  arena: Arena,
): StringColumn {
  const address = (array?: Uint8Array | Uint32Array): number => (array ? arena.address(array) : 0);
  const pieces = columns
    .flatMap((column, index) => piecesOf(column, types[index], arena))
    .map(({ nulls, counts, offsets, width = 0, bytes }) => [
      address(nulls),
      address(counts),
      address(offsets),
      width,
      address(bytes),
    ]);
  // Entry `row + 1` is first the size of its row, and then its end.
  const offsets = arena.zeros(Uint32Array, rowCount + 1);
  const sizes = offsets.byteOffset + 4;
  for (const [nulls, counts, starts, width] of pieces)
    kernels.measurePiece(nulls, counts, starts, width, rowCount, sizes);
  const bytes = arena.array(Uint8Array, kernels.sizesToEnds(sizes, rowCount));
  kernels.writeRows(arena.address(Uint32Array.from(pieces.flat())), pieces.length, rowCount, bytes.byteOffset);
  return stringColumn(offsets, bytes);
}
