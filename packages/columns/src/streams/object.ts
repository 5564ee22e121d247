// A JSON is stored as a column for each typed path, a Dynamic for each of some other paths, and shared data for the
// rest. A path's streams have its escaped name. The prefix, in .object_structure, lists the paths:
//   u64      the version
//   varint   the number of paths, twice in the first version; then each as a String, in order
//   varint   only in the third version: the layout of the shared data, and if that has buckets, their number
//   …        statistics, in a part
// The Native format has two more versions: flattened, with no shared data; and one of nothing but each row's text.
// Defined by ClickHouse in src/DataTypes/Serializations/SerializationObject.cpp.

import { decodeUtf8, escapeFileName } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { type Column, type FixedColumn, fixedColumn, type TupleColumn, tupleColumn } from '../column.js';
import { concatColumns } from '../rows/concat.js';
import { types } from '../types/constructors.js';
import type { JsonType } from '../types/data-type.js';
import { dynamicType } from '../types/semi-structured.js';
import { columnFromValues } from '../values/to-column.js';
import { subobjectType, typedPathsWithin } from '../variants/json-path.js';
import {
  gatherMembers,
  joinObjects,
  type LooseMembers,
  loosened,
  type Members,
  membersAt,
  membersWithin,
  pathColumn,
} from '../variants/members.js';
import { isPlacement, OWN_PART, placementType } from '../variants/placement.js';
import { dynamicOfMembers, jsonStep } from '../variants/subcolumns.js';
import { soundDynamics } from '../variants/tagged.js';
import type { StreamCursor } from './cursor.js';
import { dynamicLayout } from './dynamic.js';
import type { CompositeLayout, Layout, Prefix } from './layout.js';
import type { NestedPlace } from './place.js';
import { derivedLayout, pruneLayout } from './prune.js';
import { membersOfMap, SHARED_LAYOUTS, type SharedData, sharedData } from './shared-data.js';
import { readList, readStatistics } from './statistics.js';
import type { Variants } from './variant.js';

export const OBJECT_VERSIONS = { first: 0, text: 1, second: 2, flattened: 3, third: 4 };
const MAX_BUCKETS = 256;

/** What a prefix says of a JSON's streams. */
export interface ObjectStructure {
  readonly type: JsonType;
  readonly place: NestedPlace;
  readonly prefix: Prefix;
  readonly paths: readonly string[];
  readonly shared: SharedData | undefined;
}

export const pathSuffix = (path: string): string => `.${escapeFileName(path)}`;

export function typedLayouts({ typedPaths }: JsonType, place: NestedPlace): Layout[] {
  return typedPaths.map(({ name, type }) => place.layoutOf(type, pathSuffix(name)));
}

/** Most rows lack most paths, so a path is read as pairs of a row and its value. */
const asPairs: Variants['finish'] = (sets, _, arena) => {
  if (sets.length === 0) return tupleColumn([fixedColumn(new Uint32Array()), columnFromValues(types.String, [])]);
  const pairs = sets.map(({ rows, column }) => tupleColumn([fixedColumn(rows), column]));
  return pairs.length === 1 ? pairs[0] : concatColumns(pairs, arena);
};

function membersOfPairs(pairs: Column, path: string): LooseMembers {
  const [rows, values] = (pairs as TupleColumn).elements;
  return { rows: (rows as FixedColumn<Uint32Array>).data, paths: pathColumn(path, pairs.length), values };
}

function checked(members: Members, { place }: ObjectStructure, arena: Arena): Members {
  return { ...members, values: soundDynamics(members.values, place.name, arena) };
}

/** The whole object, or the one at a path. */
function objectLayout(structure: ObjectStructure, within?: string): CompositeLayout {
  const { place, shared } = structure;
  const type = within === undefined ? structure.type : subobjectType(structure.type, within);
  const start = within === undefined ? '' : `${within}.`;
  const allTyped = typedLayouts(structure.type, place);
  const typed =
    within === undefined ? allTyped : typedPathsWithin(structure.type, within).map((index) => allTyped[index]);
  const paths = structure.paths.filter((path) => path.startsWith(start));
  const dynamic = paths.map((path) => dynamicLayout(dynamicType(type.maxTypes), place.at(pathSuffix(path)), asPairs));
  return {
    kind: 'composite',
    type,
    prefixes: [structure.prefix],
    children: [...typed, ...dynamic, ...(shared?.all ?? [])],
    assemble(_, columns, rowCount, arena) {
      const own = paths.map((path, index) => membersOfPairs(columns[typed.length + index], path.slice(start.length)));
      const others = columns
        .slice(typed.length + paths.length)
        .map(membersOfMap)
        .map((members) => (within === undefined ? members : membersWithin(members, within, arena)))
        .map((members) => loosened(checked(members, structure, arena), arena));
      const members = gatherMembers([...own, ...others], rowCount, arena);
      return joinObjects({ typed: columns.slice(0, typed.length), members }, type, arena);
    },
  };
}

function pathLayout(structure: ObjectStructure, path: string): Layout | undefined {
  const type = dynamicType(structure.type.maxTypes);
  if (structure.paths.includes(path)) return dynamicLayout(type, structure.place.at(pathSuffix(path)));
  const take = (map: Column, arena: Arena): Column =>
    dynamicOfMembers(checked(membersAt(membersOfMap(map), path, arena), structure, arena), arena);
  return structure.shared && derivedLayout(structure.shared.layoutFor(path), { type, take });
}

function pruneObject(structure: ObjectStructure, name: string, depth: number): Layout | undefined {
  if (isPlacement(name))
    return objectLayout({
      ...structure,
      type: placementType(structure.type),
      ...(name === OWN_PART ? { shared: undefined } : { paths: [] }),
    });
  const step = jsonStep(structure.type, name, depth);
  if (step.kind !== 'typed' && step.kind !== 'dynamic')
    return step.kind === 'object' ? objectLayout(structure, step.path) : undefined;
  const first =
    step.kind === 'typed'
      ? typedLayouts(structure.type, structure.place)[step.index]
      : pathLayout(structure, step.path);
  return first && (step.rest === undefined ? first : pruneLayout(first, step.rest, depth));
}

/** `parse` reads the texts of that version. */
export function readObjectStructure(
  cursor: StreamCursor,
  { type, place, prefix }: Pick<ObjectStructure, 'type' | 'place' | 'prefix'>,
  parse: (texts: Column, arena: Arena) => Column,
): Layout {
  const version = cursor.size64();
  if (!Object.values(OBJECT_VERSIONS).includes(version))
    throw cursor.damage('version of a JSON', 'from 0 to 4', version);
  if (version === OBJECT_VERSIONS.text)
    return derivedLayout(place.layoutOf(types.String, '', 'plainStrings'), { type, take: parse });
  if (version === OBJECT_VERSIONS.first) cursor.varint();
  const paths = readList(cursor, () => decodeUtf8(cursor.string()));
  const all = [...paths, ...type.typedPaths.map(({ name }) => name)];
  if (new Set(all).size < all.length) throw cursor.damage('paths of a JSON', 'that all differ', 'one twice');
  const isThird = version === OBJECT_VERSIONS.third;
  const layout = isThird ? cursor.varint() : SHARED_LAYOUTS.map;
  if (layout > SHARED_LAYOUTS.advanced) throw cursor.damage('layout of the shared data', 'from 0 to 2', layout);
  const bucketCount = layout === SHARED_LAYOUTS.map ? 1 : cursor.varint();
  if (bucketCount < 1 || bucketCount > MAX_BUCKETS)
    throw cursor.damage('buckets of the shared data', `from 1 to ${MAX_BUCKETS}`, bucketCount);
  const counts = place.hasStatistics ? readStatistics(cursor, paths, isThird) : undefined;
  const shared = version === OBJECT_VERSIONS.flattened ? undefined : sharedData(layout, bucketCount, place);
  const structure = { type, place, prefix: { ...prefix, counts }, paths, shared };
  return { ...objectLayout(structure), prune: (name, _, depth) => pruneObject(structure, name, depth) };
}
