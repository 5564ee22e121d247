// A column of a Variant or a Dynamic is held as strings, so that it is sliced, moved, hashed and spilled as those are.
// Work on its values splits it into a plain column for each type that occurs, and joins the results again.

import { asBytes, ByteReader, decodeLatin1, MergeTreeError } from '@mt/bytes';
import { type Arena, withArena } from '@mt/kernels';
import { kernels, scalars } from '@mt/kernels/internal';
import { type Column, type FixedColumn, type FlatColumn, type StringColumn, stringColumn } from '../column.js';
import { decodeRows } from '../rows/decode-rows.js';
import { encodeRows } from '../rows/encode-rows.js';
import { flatten } from '../rows/flatten.js';
import { replaceRows } from '../rows/replace.js';
import { maskToRows, sequence, sortByBucket } from '../rows/row-numbers.js';
import { type SomeRows, spreadRows } from '../rows/spread.js';
import { takeNumbers, takeRows } from '../rows/take.js';
import { runScalar } from '../scalars/run-scalar.js';
import { joinPieces } from '../text/pieces.js';
import { types } from '../types/constructors.js';
import type { DataType, TaggedType } from '../types/data-type.js';
import { unwrapType } from '../types/predicates.js';
import { dynamicType, elementType } from '../types/semi-structured.js';
import { readTypeCode, typeCode } from '../types/type-code.js';
import { columnValues } from '../values/from-column.js';
import { nullTagOf, readTag, readTaggedValue, tagOf } from '../values/semi-structured.js';
import { columnFromValues } from '../values/to-column.js';

/** The rows that hold values of one type, and those values. */
export interface Alternative extends SomeRows {
  readonly type: DataType;
}

/** Which type each row of a column has. */
export class Tags {
  readonly column: StringColumn;
  /** Those that occur, in the order in which they first do. NULL is `undefined`. */
  readonly types: readonly (DataType | undefined)[];
  /** For each row, a place in `types`. */
  readonly numbers: Uint32Array;
  /** The address of each row's value. */
  readonly #cursors: Uint32Array;
  readonly #type: TaggedType;
  readonly #arena: Arena;

  constructor(encoded: Column, type: TaggedType, arena: Arena) {
    const column = flatten(encoded, arena) as StringColumn;
    const { offsets, bytes, length } = column;
    const [numbers, cursors, firstRows] = [0, 1, 2].map(() => arena.array(Uint32Array, length));
    const count = kernels.numberTags(
      arena.address(offsets),
      arena.address(bytes),
      length,
      Number(type.kind === 'Dynamic'),
      numbers.byteOffset,
      cursors.byteOffset,
      firstRows.byteOffset,
    );
    this.column = column;
    this.types = Array.from(firstRows.subarray(0, count), (row) => readTag(new ByteReader(bytes, offsets[row]), type));
    this.numbers = numbers;
    this.#cursors = cursors;
    this.#type = type;
    this.#arena = arena;
    arena.free(firstRows.byteOffset);
  }

  /** The rows of each of `types`. */
  groups(): Uint32Array[] {
    if (this.types.length === 1) return [sequence(this.numbers.length, this.#arena)];
    const { rows, starts } = sortByBucket(this.numbers, this.types.length, this.#arena);
    return this.types.map((_, index) => rows.subarray(starts[index], starts[index + 1]));
  }

  /** The values of some rows, which all have the type. */
  valuesAt(rows: Uint32Array, type: DataType): FlatColumn {
    const arena = this.#arena;
    if (rows.length === 0) return columnFromValues(type, []);
    if (type.kind !== 'AggregateFunction') return decodeRows(takeNumbers(this.#cursors, rows, arena), type, arena);
    const states = scalars.afterPrefix(takeRows(this.column, rows, arena), tagOf(this.#type, type).length);
    return runScalar(states, type, rows.length, arena).column;
  }
}

/** The rows that are NULL are in none. */
export function splitTagged(column: Column, type: TaggedType, arena: Arena): Alternative[] {
  const tags = new Tags(column, type, arena);
  return tags.groups().flatMap((rows, index) => {
    const inner = tags.types[index];
    return inner ? { type: inner, rows, column: tags.valuesAt(rows, inner) } : [];
  });
}

function tagPlain(column: StringColumn | FixedColumn, inner: DataType, tag: number, arena: Arena): StringColumn {
  const { length } = column;
  const offsets = arena.array(Uint32Array, length + 1);
  const isFixed = column.kind === 'fixed';
  const source = isFixed ? asBytes(column.data) : column.bytes;
  // A length of two bytes or more comes with at least 128 bytes of text.
  const target = arena.array(Uint8Array, source.length + 2 * length + Math.ceil(source.length / 128));
  const [from, to] = [arena.address(source), target.byteOffset];
  if (isFixed) kernels.tagFixedValues(tag, from, column.width, length, offsets.byteOffset, to);
  else
    kernels.tagStrings(
      tag,
      arena.address(column.offsets),
      from,
      Number(unwrapType(inner).kind === 'String'),
      length,
      offsets.byteOffset,
      to,
    );
  return stringColumn(offsets, target.subarray(0, offsets[length]));
}

/** Values of `inner`, which is not Nullable, as values of `type`. */
export function tagColumn(column: Column, inner: DataType, type: TaggedType, arena: Arena): StringColumn {
  const tag = tagOf(type, inner);
  const { length } = column;
  if (tag.length === 1 && (column.kind === 'string' || column.kind === 'fixed'))
    return tagPlain(column, inner, tag[0], arena);
  return joinPieces([decodeLatin1(tag), encodeRows([column], [inner], length, arena)], length, arena);
}

/** The inverse of `splitTagged`. */
export function joinTagged(
  all: readonly Alternative[],
  rowCount: number,
  type: TaggedType,
  arena: Arena,
): StringColumn {
  const sets = all.map(({ rows, column, type: inner }) => ({ rows, column: tagColumn(column, inner, type, arena) }));
  return spreadRows(sets, rowCount, type, arena) as StringColumn;
}

/** The values of one type, as its `elementType`. */
export function elementOf(column: Column, type: TaggedType, inner: DataType, arena: Arena): FlatColumn {
  const tags = new Tags(column, type, arena);
  const index = tags.types.findIndex((each) => each?.name === inner.name);
  const rows = index < 0 ? new Uint32Array() : tags.groups()[index];
  return spreadRows([{ rows, column: tags.valuesAt(rows, inner) }], column.length, elementType(inner), arena);
}

/** 1 for each row that is NULL. */
export function taggedNulls(column: Column, type: TaggedType, arena: Arena): Uint8Array {
  const { offsets, bytes, length } = flatten(column, arena) as StringColumn;
  const nulls = arena.array(Uint8Array, length);
  kernels.markTag(arena.address(offsets), arena.address(bytes), length, nullTagOf(type), nulls.byteOffset);
  return nulls;
}

const DYNAMIC = dynamicType();

function unsoundRows(column: Column, type: DataType, arena: Arena): Uint32Array {
  const checks = runScalar(scalars.isWholeValue(typeCode(type), column), types.UInt8, column.length, arena);
  return maskToRows((checks.column as FixedColumn<Uint8Array>).data, arena, true);
}

/** Whether each string is a value of the type, in the form in which columns hold it. */
export function areWholeValues(column: Column, type: DataType): boolean {
  return withArena((arena) => unsoundRows(column, type, arena).length === 0);
}

/**
 * Takes values of a Dynamic from a file. Kernels trust what columns hold, so each is checked, and one whose objects have
 * their members in another order is written anew. `stream` names them in an error.
 */
export function soundDynamics(column: StringColumn, stream: string, arena: Arena): StringColumn {
  const rows = unsoundRows(column, DYNAMIC, arena);
  if (rows.length === 0) return column;
  const values = columnValues(takeRows(column, rows, arena), types.String).map((value) => {
    const reader = new ByteReader(value as Uint8Array);
    if (readTypeCode(new ByteReader(reader.source)).kind === 'AggregateFunction') return value;
    const sound = readTaggedValue(reader, DYNAMIC);
    if (reader.remaining > 0)
      throw new MergeTreeError('INCORRECT_DATA', `A value in ${stream} is followed by ${reader.remaining} more bytes`);
    return sound;
  });
  return replaceRows(column, rows, columnFromValues(types.String, values), arena) as StringColumn;
}
