// From RowBinary that is known to be sound to columns: the inverse of encode-rows.ts.
import { notSupported } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import {
  arrayColumn,
  type FlatColumn,
  nullableColumn,
  type StringColumn,
  stringColumn,
  tupleColumn,
} from '../column.js';
import { types } from '../types/constructors.js';
import type { DataType, FixedType, NullableType } from '../types/data-type.js';
import { isFixed } from '../types/predicates.js';
import { typeCode } from '../types/type-code.js';
import { allocateFixed } from './allocate.js';
import { maskToRows } from './row-numbers.js';
import { spreadRows } from './spread.js';
import { takeNumbers } from './take.js';

/** For each row, the heap address of its next byte. They lie in the heap, and reading moves them on. */
export type Cursors = Uint32Array;

export function cursorsOf({ offsets, bytes, length }: StringColumn, arena: Arena): Cursors {
  const cursors = arena.array(Uint32Array, length);
  kernels.shiftOffsets(arena.address(offsets), length, arena.address(bytes), cursors.byteOffset);
  return cursors;
}

/** A state has no length, and only its function knows where it ends. */
export function unmeasurable(): Error {
  return notSupported('An aggregate state inside a container, in a Variant, a Dynamic or a JSON,');
}

/** Reads a count for each row, and gives them, each less `less`, as the offsets of arrays. */
export function decodeCounts(cursors: Cursors, arena: Arena, less = 0): Uint32Array {
  const offsets = arena.array(Uint32Array, cursors.length + 1);
  kernels.readCounts(cursors.byteOffset, cursors.length, less, offsets.byteOffset);
  return offsets;
}

function decodeSpans(cursors: Cursors, offsets: Uint32Array, arena: Arena): StringColumn {
  const bytes = arena.array(Uint8Array, offsets[cursors.length]);
  kernels.readSpans(cursors.byteOffset, cursors.length, offsets.byteOffset, bytes.byteOffset);
  return stringColumn(offsets, bytes);
}

function decodeFixed(cursors: Cursors, type: FixedType, arena: Arena): ReturnType<typeof allocateFixed> {
  const column = allocateFixed(type, cursors.length, arena);
  kernels.readFixedValues(cursors.byteOffset, cursors.length, type.width, column.data.byteOffset);
  return column;
}

function decodeNullable(cursors: Cursors, { inner }: NullableType, arena: Arena): FlatColumn {
  const nulls = decodeFixed(cursors, types.UInt8, arena).data as Uint8Array;
  const rows = maskToRows(nulls, arena, true);
  if (rows.length === cursors.length) return nullableColumn(nulls, decodeRows(cursors, inner, arena));
  const present = takeNumbers(cursors, rows, arena);
  const column = decodeRows(present, inner, arena);
  kernels.scatter.u32(present.byteOffset, rows.byteOffset, rows.length, cursors.byteOffset);
  return nullableColumn(nulls, spreadRows([{ rows, column }], cursors.length, inner, arena));
}

function decodeArrays(cursors: Cursors, item: DataType, arena: Arena): FlatColumn {
  const offsets = decodeCounts(cursors, arena);
  const items = arena.array(Uint32Array, offsets[cursors.length]);
  const code = arena.address(typeCode(item));
  if (!kernels.listItemCursors(code, cursors.byteOffset, cursors.length, offsets.byteOffset, items.byteOffset))
    throw unmeasurable();
  return arrayColumn(offsets, decodeRows(items, item, arena));
}

/** For a type that is held as its RowBinary. */
function decodeWhole(cursors: Cursors, type: DataType, arena: Arena): StringColumn {
  const offsets = arena.array(Uint32Array, cursors.length + 1);
  const code = arena.address(typeCode(type));
  if (kernels.measureValues(code, cursors.byteOffset, cursors.length, offsets.byteOffset) < 0) throw unmeasurable();
  return decodeSpans(cursors, offsets, arena);
}

/** Reads a value at each cursor. */
export function decodeRows(cursors: Cursors, type: DataType, arena: Arena): FlatColumn {
  if (isFixed(type)) return decodeFixed(cursors, type, arena);
  switch (type.kind) {
    case 'String':
      return decodeSpans(cursors, decodeCounts(cursors, arena), arena);
    case 'LowCardinality':
      return decodeRows(cursors, type.inner, arena);
    case 'Nullable':
      return decodeNullable(cursors, type, arena);
    case 'Array':
    case 'Map':
      return decodeArrays(cursors, type.item, arena);
    case 'Tuple':
      return tupleColumn(
        type.elements.map((element) => decodeRows(cursors, element, arena)),
        cursors.length,
      );
    case 'Variant':
    case 'Dynamic':
    case 'JSON':
    case 'AggregateFunction':
    case 'Unsupported':
      return decodeWhole(cursors, type, arena);
  }
}
