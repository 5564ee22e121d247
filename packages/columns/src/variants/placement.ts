// Two subcolumns tell where values are stored: in streams of their own, or in shared ones. A part knows. For a column
// at hand they tell what ClickHouse would do with it: it gives streams to the types and paths that come first.
import type { Arena } from '@mt/kernels';
import type { Column } from '../column.js';
import { toDictionary } from '../keys/to-dictionary.js';
import { maskToRows } from '../rows/row-numbers.js';
import { spreadRows } from '../rows/spread.js';
import { takeRows } from '../rows/take.js';
import { types } from '../types/constructors.js';
import type { DynamicType, JsonType } from '../types/data-type.js';
import { jsonType } from '../types/semi-structured.js';
import { joinObjects, keepMembers, splitObjects } from './members.js';
import { Tags } from './tagged.js';

/** Of a JSON, an object with only the paths that have streams of their own and no declared type. */
export const OWN_PART = '\0own';
/** Of a JSON, an object with only the other paths. Of a Dynamic, only the values of types without streams. */
export const SHARED_PART = '\0shared';

export const isPlacement = (name: string): boolean => name === OWN_PART || name === SHARED_PART;

export const placementType = ({ maxPaths, maxTypes }: JsonType): JsonType => jsonType({ maxPaths, maxTypes });

export function sharedValues(column: Column, type: DynamicType, arena: Arena): Column {
  const tags = new Tags(column, type, arena);
  const shared = new Set(tags.types.filter(Boolean).slice(type.maxTypes));
  const rows = maskToRows(
    Uint8Array.from(tags.numbers, (number) => Number(shared.has(tags.types[number]))),
    arena,
  );
  return spreadRows([{ rows, column: takeRows(tags.column, rows, arena) }], column.length, type, arena);
}

export function placedMembers(column: Column, type: JsonType, name: string, arena: Arena): Column {
  const { members } = splitObjects(column, type, arena);
  const { indexes } = toDictionary(members.paths, types.String, arena);
  const mask = Uint8Array.from(indexes, (index) => Number(index < type.maxPaths === (name === OWN_PART)));
  return joinObjects({ typed: [], members: keepMembers(members, mask, arena) }, placementType(type), arena);
}
