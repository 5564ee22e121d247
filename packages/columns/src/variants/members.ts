// A JSON value is held as its RowBinary, in one order, so that equal objects have equal bytes:
//   varint            the number of members
//   for each typed path, in the type's order:    String path, then its value
//   for each other path, in the order of bytes:  String path, then a Dynamic that is not NULL
// A row costs what it holds, however many paths the column has.
import { encodeUtf8 } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { kernels, scalars } from '@mt/kernels/internal';
import { type Column, type FixedColumn, fixedColumn, type StringColumn, stringColumn } from '../column.js';
import { sortWithinArrays } from '../keys/sort.js';
import { concatColumns } from '../rows/concat.js';
import { cursorsOf, decodeCounts, decodeRows, unmeasurable } from '../rows/decode-rows.js';
import { encodeRows } from '../rows/encode-rows.js';
import { flatten } from '../rows/flatten.js';
import { offsetsOfMarked } from '../rows/masks.js';
import { maskToRows, rowsOfItems, sequence, sortByBucket } from '../rows/row-numbers.js';
import { takeRows } from '../rows/take.js';
import { runScalar } from '../scalars/run-scalar.js';
import { types } from '../types/constructors.js';
import type { JsonType } from '../types/data-type.js';
import { columnFromValues, repeatValue } from '../values/to-column.js';

/** The members of each row's object, end to end. */
export interface Members {
  /** Those of an array column. */
  readonly offsets: Uint32Array;
  readonly paths: StringColumn;
  /** Values of a Dynamic, or whatever strings stand for them. */
  readonly values: StringColumn;
}

export interface SplitObjects {
  /** A column for each typed path. */
  readonly typed: readonly Column[];
  /** The other paths. */
  readonly members: Members;
}

/** Members that each say which row they are of. */
export interface LooseMembers {
  readonly rows: Uint32Array;
  readonly paths: Column;
  readonly values: Column;
}

export function splitObjects(encoded: Column, type: JsonType, arena: Arena): SplitObjects {
  const column = flatten(encoded, arena) as StringColumn;
  const cursors = cursorsOf(column, arena);
  const offsets = decodeCounts(cursors, arena, type.typedPaths.length);
  const typed = type.typedPaths.map((path) => {
    kernels.shiftOffsets(cursors.byteOffset, cursors.length, pathBytes(path.name, arena).length, cursors.byteOffset);
    return decodeRows(cursors, path.type, arena);
  });
  const count = offsets[column.length];
  const [pathOffsets, valueOffsets] = [0, 1].map(() => arena.array(Uint32Array, count + 1));
  const [paths, values] = [0, 1].map(() => arena.array(Uint8Array, column.bytes.length));
  const targets = [pathOffsets, paths, valueOffsets, values].map(({ byteOffset }) => byteOffset);
  if (!kernels.splitMembers(cursors.byteOffset, column.length, offsets.byteOffset, ...(targets as Addresses)))
    throw unmeasurable();
  return {
    typed,
    members: {
      offsets,
      paths: stringColumn(pathOffsets, paths.subarray(0, pathOffsets[count])),
      values: stringColumn(valueOffsets, values.subarray(0, valueOffsets[count])),
    },
  };
}

type Addresses = [number, number, number, number];

function pathBytes(path: string, arena: Arena): Uint8Array {
  return encodeRows([pathColumn(path, 1)], [types.String], 1, arena).bytes;
}

export function pathColumn(path: string, rowCount: number): Column {
  return repeatValue(types.String, rowCount, encodeUtf8(path));
}

/** The first arguments of a kernel that takes each row's members. */
export function boundsOf({ offsets }: Members): [first: Column, last: Column] {
  return [fixedColumn(offsets.subarray(0, -1)), fixedColumn(offsets.subarray(1))];
}

export function arraysOf({ paths, values }: Members): [Uint32Array, Uint8Array, Uint32Array, Uint8Array] {
  return [paths.offsets, paths.bytes, values.offsets, values.bytes];
}

/** The inverse of `splitObjects`. */
export function joinObjects({ typed, members }: SplitObjects, type: JsonType, arena: Arena): StringColumn {
  const rowCount = members.offsets.length - 1;
  const columns = type.typedPaths.flatMap(({ name }, index) => [pathColumn(name, rowCount), typed[index]]);
  const columnTypes = type.typedPaths.flatMap((path) => [types.String, path.type]);
  const head = typed.length > 0 ? encodeRows(columns, columnTypes, rowCount, arena) : new Uint8Array();
  const call = scalars.joinMembers(...boundsOf(members), head, typed.length, ...arraysOf(members));
  const expectedBytes = members.paths.bytes.length + members.values.bytes.length + members.paths.length;
  return runScalar(call, type, rowCount, arena, expectedBytes).column as StringColumn;
}

/** The first member whose path is not above the one before it in its row, or -1. */
export function firstUnsorted(offsets: Uint32Array, paths: StringColumn, arena: Arena): number {
  const lists = arena.address(offsets);
  return kernels.firstUnsortedString(
    lists,
    offsets.length - 1,
    arena.address(paths.offsets),
    arena.address(paths.bytes),
  );
}

const takeStrings = (column: Column, rows: Uint32Array, arena: Arena): StringColumn =>
  flatten(takeRows(column, rows, arena), arena) as StringColumn;

function takeMembers(
  offsets: Uint32Array,
  from: Omit<LooseMembers, 'rows'>,
  order: Uint32Array,
  arena: Arena,
): Members {
  return { offsets, paths: takeStrings(from.paths, order, arena), values: takeStrings(from.values, order, arena) };
}

/** Each row's members, in the order of their paths. It is quickest if the lists are in that order already. */
export function gatherMembers(given: readonly LooseMembers[], rowCount: number, arena: Arena): Members {
  const lists = given.filter(({ rows }) => rows.length > 0);
  if (lists.length === 0) {
    const none = columnFromValues(types.String, []) as StringColumn;
    return { offsets: arena.zeros(Uint32Array, rowCount + 1), paths: none, values: none };
  }
  const joined = (pick: (list: LooseMembers) => Column): Column => concatColumns(lists.map(pick), arena);
  const owners = joined(({ rows }) => fixedColumn(rows)) as FixedColumn<Uint32Array>;
  const { rows, starts } = sortByBucket(owners.data, rowCount, arena);
  const all = { paths: joined(({ paths }) => paths), values: joined(({ values }) => values) };
  const members = takeMembers(starts, all, rows, arena);
  if (firstUnsorted(starts, members.paths, arena) < 0) return members;
  return takeMembers(
    starts,
    members,
    sortWithinArrays({ column: members.paths, type: types.String }, starts, arena),
    arena,
  );
}

export function loosened({ offsets, paths, values }: Members, arena: Arena): LooseMembers {
  return { rows: rowsOfItems(offsets, arena), paths, values };
}

/** The members with the typed paths among them. `typed` has a string for each row, for each of those paths. */
export function withTypedPaths(members: Members, type: JsonType, typed: readonly Column[], arena: Arena): Members {
  if (typed.length === 0) return members;
  const rowCount = members.offsets.length - 1;
  const rows = sequence(rowCount, arena);
  const lists = type.typedPaths.map(({ name }, index) => ({
    rows,
    paths: pathColumn(name, rowCount),
    values: typed[index],
  }));
  return gatherMembers([...lists, loosened(members, arena)], rowCount, arena);
}

export function keepMembers(members: Members, mask: Uint8Array, arena: Arena): Members {
  const kept = maskToRows(mask, arena);
  if (kept.length === mask.length) return members;
  return takeMembers(offsetsOfMarked(members.offsets, mask, arena), members, kept, arena);
}

function maskOfPrefix(paths: Column, prefix: Uint8Array, isWhole: boolean, arena: Arena): Uint8Array {
  const { column } = runScalar(scalars.hasPrefix(paths, prefix, isWhole), types.UInt8, paths.length, arena);
  return (column as FixedColumn<Uint8Array>).data;
}

/** Only the member with one path, in the rows that have it. */
export function membersAt(members: Members, path: string, arena: Arena): Members {
  return keepMembers(members, maskOfPrefix(members.paths, encodeUtf8(path), true, arena), arena);
}

/** The members of the object at a path, with their paths from there on. */
export function membersWithin(members: Members, path: string, arena: Arena): Members {
  const prefix = encodeUtf8(`${path}.`);
  const { offsets, paths, values } = keepMembers(members, maskOfPrefix(members.paths, prefix, false, arena), arena);
  const { column } = runScalar(scalars.afterPrefix(paths, prefix.length), types.String, paths.length, arena);
  return { offsets, paths: column as StringColumn, values };
}
