// The parts of a value that have names of their own, such as `tags.size0`, `point.x` or ``json.a.:`Int64` ``.
// This takes them from a column at hand. A part reads only their streams: see streams/prune.ts.

import { MergeTreeError } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  type FlatColumn,
  fixedColumn,
  type NullableColumn,
  nullableColumn,
  type StringColumn,
  type TupleColumn,
} from '../column.js';
import { flatten } from '../rows/flatten.js';
import { bothMasks, eitherMask } from '../rows/masks.js';
import { replaceRows } from '../rows/replace.js';
import { maskToRows, rowsOfItems } from '../rows/row-numbers.js';
import { spreadRows } from '../rows/spread.js';
import { takeRows } from '../rows/take.js';
import { lengthsOf } from '../streams/lengths.js';
import { arrayType, nullableType, types } from '../types/constructors.js';
import type { DataType, JsonType, NullableType, TaggedType, TupleType } from '../types/data-type.js';
import { parseType } from '../types/parse-type.js';
import { canBeNullable, isNullable, isTagged } from '../types/predicates.js';
import { dynamicType, elementType, withoutNullable } from '../types/semi-structured.js';
import { unquoteName } from '../types/type-syntax.js';
import { type JsonPath, parseJsonPath, subobjectType, typedPathsWithin } from './json-path.js';
import { joinObjects, type Members, membersAt, membersWithin, type SplitObjects, splitObjects } from './members.js';
import { isPlacement, placedMembers, placementType, SHARED_PART, sharedValues } from './placement.js';
import { elementOf, tagColumn, taggedNulls } from './tagged.js';

export interface Subcolumn {
  readonly type: DataType;
  take(column: Column, arena: Arena): Column;
}

/** `first`, and then the subcolumn `rest` of that, if one is named. */
function followed(first: Subcolumn, rest: string | undefined, depth: number): Subcolumn | undefined {
  if (rest === undefined) return first;
  const next = findSubcolumn(first.type, rest, depth);
  return next && { type: next.type, take: (column, arena) => next.take(first.take(column, arena), arena) };
}

function part<Flat extends FlatColumn>(type: DataType, take: (column: Flat, arena: Arena) => Column): Subcolumn {
  return { type, take: (column, arena) => take(flatten(column, arena) as Flat, arena) };
}

const LENGTHS = part<ArrayColumn | StringColumn>(types.UInt64, ({ offsets }, arena) =>
  fixedColumn(lengthsOf(offsets, arena)),
);

/** The element of a tuple in which a subcolumn lies, and the rest of its name. */
export function tupleStep(type: TupleType, path: string, depth: number): { index: number; rest?: string } | undefined {
  const names = type.names ?? type.elements.map((_, index) => `${index + 1}`);
  if (names.includes(path)) return { index: names.indexOf(path) };
  const restOf = (name: string): string => path.slice(name.length + 1);
  const index = names.findIndex(
    (name, place) => path.startsWith(`${name}.`) && findSubcolumn(type.elements[place], restOf(name), depth),
  );
  return index < 0 ? undefined : { index, rest: restOf(names[index]) };
}

/** A part of the values of a Nullable. Under a NULL it is NULL, or if it cannot be, its default. */
export function underNulls(column: Column, nulls: Uint8Array, type: DataType, arena: Arena): Column {
  const flat = flatten(column, arena);
  if (flat.kind === 'nullable') return nullableColumn(eitherMask(nulls, flat.nulls, arena), flat.values);
  if (isNullable(type)) return nullableColumn(nulls, flat);
  const rows = maskToRows(nulls, arena, true);
  return spreadRows([{ rows, column: takeRows(flat, rows, arena) }], nulls.length, type, arena);
}

function ofNullable({ inner }: NullableType, path: string, depth: number): Subcolumn | undefined {
  if (path === 'null') return part<NullableColumn>(types.UInt8, ({ nulls }) => fixedColumn(nulls));
  const found = findSubcolumn(inner, path, depth);
  if (!found) return undefined;
  const type = canBeNullable(found.type) ? nullableType(found.type) : found.type;
  return part<NullableColumn>(type, ({ nulls, values }, arena) =>
    underNulls(found.take(values, arena), nulls, type, arena),
  );
}

const TYPE_THEN_REST = /^:(`(?:[^`\\]|\\.)*`)(?:\.(.*))?$|^(\w+(?:\(.*?\))?)(?:\.(.*))?$/s;

function typeNamed(name: string): DataType | undefined {
  try {
    return parseType(name);
  } catch (error) {
    if (error instanceof MergeTreeError) return undefined;
    throw error;
  }
}

/** The type with which the name of a subcolumn of a Variant or a Dynamic begins, and the rest of the name. */
export function taggedStep(type: TaggedType, path: string): { inner: DataType; rest?: string } | undefined {
  const [, quoted, afterQuoted, bare, afterBare] = TYPE_THEN_REST.exec(path) ?? [];
  const named = typeNamed(quoted === undefined ? (bare ?? '') : unquoteName(quoted));
  const inner = named && withoutNullable(named);
  const isPossible =
    type.kind === 'Dynamic' ? inner && !isTagged(inner) : type.variants.some(({ name }) => name === inner?.name);
  return inner && isPossible ? { inner, rest: afterQuoted ?? afterBare } : undefined;
}

function ofTagged(type: TaggedType, path: string, depth: number): Subcolumn | undefined {
  if (type.kind === 'Dynamic' && path === SHARED_PART)
    return { type, take: (column, arena) => sharedValues(column, type, arena) };
  const step = taggedStep(type, path);
  if (!step) return undefined;
  const { inner, rest } = step;
  return followed(
    { type: elementType(inner), take: (column, arena) => elementOf(column, type, inner, arena) },
    rest,
    depth,
  );
}

export function jsonStep(type: JsonType, path: string, depth: number): JsonPath {
  return parseJsonPath(
    type,
    path,
    (index, rest) => findSubcolumn(type.typedPaths[index].type, rest, depth) !== undefined,
  );
}

/** The Dynamic at one path, of members that have no other. */
export function dynamicOfMembers({ offsets, values }: Members, arena: Arena): Column {
  return spreadRows([{ rows: rowsOfItems(offsets, arena), column: values }], offsets.length - 1, dynamicType(), arena);
}

/** All the paths that a query takes from one column share the work of finding its members. */
function ofObjects(type: JsonType, result: DataType, take: (objects: SplitObjects, arena: Arena) => Column): Subcolumn {
  return {
    type: result,
    take: (column, arena) =>
      take(
        arena.remember(column, () => splitObjects(column, type, arena)),
        arena,
      ),
  };
}

function subobject(type: JsonType, path: string, { typed, members }: SplitObjects, arena: Arena): SplitObjects {
  return {
    typed: typedPathsWithin(type, path).map((index) => typed[index]),
    members: membersWithin(members, path, arena),
  };
}

function valueOrObject(type: JsonType, path: string): Subcolumn {
  const result = dynamicType(type.maxTypes);
  const inner = subobjectType(type, path);
  return ofObjects(type, result, (objects, arena) => {
    const values = dynamicOfMembers(membersAt(objects.members, path, arena), arena);
    const within = subobject(type, path, objects, arena);
    const { offsets } = within.members;
    const isFilled = Uint8Array.from(offsets.subarray(1), (end, row) =>
      Number(end > offsets[row] || within.typed.length > 0),
    );
    const rows = maskToRows(bothMasks(taggedNulls(values, result, arena), isFilled, arena), arena);
    const picked = takeRows(joinObjects(within, inner, arena), rows, arena);
    return replaceRows(values, rows, tagColumn(picked, inner, result, arena), arena);
  });
}

function ofJson(type: JsonType, name: string, depth: number): Subcolumn | undefined {
  if (isPlacement(name))
    return { type: placementType(type), take: (column, arena) => placedMembers(column, type, name, arena) };
  const step = jsonStep(type, name, depth);
  if (step.kind === 'typed')
    return followed(
      ofObjects(type, type.typedPaths[step.index].type, ({ typed }) => typed[step.index]),
      step.rest,
      depth,
    );
  const { path } = step;
  if (step.kind === 'dynamic') {
    const values = ofObjects(type, dynamicType(type.maxTypes), ({ members }, arena) =>
      dynamicOfMembers(membersAt(members, path, arena), arena),
    );
    return followed(values, step.rest, depth);
  }
  if (step.kind === 'either')
    return type.typedPaths.some((typed) => typed.name === path) ? ofJson(type, path, depth) : valueOrObject(type, path);
  const inner = subobjectType(type, path);
  return ofObjects(type, inner, (objects, arena) => joinObjects(subobject(type, path, objects, arena), inner, arena));
}

/** `depth` counts the arrays around the type, which number their `sizeN`. */
export function findSubcolumn(type: DataType, path: string, depth = 0): Subcolumn | undefined {
  if (type.kind === 'String') return path === 'size' ? LENGTHS : undefined;
  if (type.kind === 'Nullable') return ofNullable(type, path, depth);
  if (type.kind === 'JSON') return ofJson(type, path, depth);
  if (isTagged(type)) return ofTagged(type, path, depth);
  if (type.kind === 'Tuple') {
    const step = tupleStep(type, path, depth);
    return (
      step &&
      followed(
        part<TupleColumn>(type.elements[step.index], ({ elements }) => elements[step.index]),
        step.rest,
        depth,
      )
    );
  }
  if (type.kind !== 'Array' && type.kind !== 'Map') return undefined;
  if (path === `size${depth}`) return LENGTHS;
  const found = findSubcolumn(type.item, path, depth + 1);
  return (
    found &&
    part<ArrayColumn>(arrayType(found.type), ({ offsets, items }, arena) =>
      arrayColumn(offsets, found.take(items, arena)),
    )
  );
}
