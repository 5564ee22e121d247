// Writes a JSON in the streams that object.ts describes. A granule's members are sorted by the stream that they go to.
import { ByteWriter, decodeUtf8, encodeUtf8 } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import type { StringColumn } from '../column.js';
import { KeyTable } from '../keys/key-table.js';
import { toDictionary } from '../keys/to-dictionary.js';
import { rowsOfItems, sortByBucket } from '../rows/row-numbers.js';
import { takeNumbers, takeRows } from '../rows/take.js';
import { types } from '../types/constructors.js';
import { dynamicType } from '../types/semi-structured.js';
import { columnValues } from '../values/from-column.js';
import { columnFromValues } from '../values/to-column.js';
import { type Members, splitObjects } from '../variants/members.js';
import { Tags } from '../variants/tagged.js';
import { dynamicToWrite } from './dynamic.js';
import { encodeColumn } from './encode.js';
import type { CompositeLayout } from './layout.js';
import { OBJECT_VERSIONS, type ObjectStructure, pathSuffix, typedLayouts } from './object.js';
import { chooseNames, planWriting, type Sample } from './sample.js';
import { bucketOf, mapOfMembers, SHARED_LAYOUTS, sharedData } from './shared-data.js';
import { writeStatistics } from './statistics.js';

const MAX_SHARED_STATISTICS = 10_000;
const MANY_PATHS = 256;
const ROWS_PER_RARE_VALUE = 200;
/** ClickHouse's `object_shared_data_buckets_for_compact_part` and `…_wide_part`. */
const BUCKETS = { compact: 8, wide: 32 };

export type Target = Pick<ObjectStructure, 'type' | 'place' | 'prefix'>;

function structureBytes(
  { place }: Target,
  paths: readonly string[],
  bucketCount: number,
  counts: ReadonlyMap<string, number> | undefined,
): Uint8Array {
  const writer = new ByteWriter();
  writer.uint64(place.isBulk ? OBJECT_VERSIONS.first : OBJECT_VERSIONS.third);
  if (place.isBulk) writer.varint(paths.length);
  writer.varint(paths.length);
  for (const path of paths) writer.string(path);
  if (place.isBulk) return writer.written();
  writer.varint(bucketCount > 1 ? SHARED_LAYOUTS.mapWithBuckets : SHARED_LAYOUTS.map);
  if (bucketCount > 1) writer.varint(bucketCount);
  writeStatistics(writer, paths, counts, MAX_SHARED_STATISTICS);
  return writer.written();
}

/** For each path that a sample has, the places of its members. */
export function membersByPath({ paths }: Members, arena: Arena): Map<string, Uint32Array> {
  const { keys, indexes } = toDictionary(paths, types.String, arena);
  const { rows, starts } = sortByBucket(indexes, keys.length, arena);
  const names = columnValues(keys, types.String).map((key) => decodeUtf8(key as Uint8Array));
  return new Map(names.map((name, index) => [name, rows.subarray(starts[index], starts[index + 1])]));
}

/** For each member, the place of its path among `own`, or after those the number of its bucket. */
function routesOf({ paths }: Members, own: StringColumn, bucketCount: number, arena: Arena): Uint32Array {
  const table = new KeyTable([types.String], arena);
  table.insert([own], own.length, arena);
  const numbers = table.insert([paths], paths.length, arena);
  if (table.size === own.length) return numbers;
  const { offsets, bytes } = table.keyColumns(arena)[0] as StringColumn;
  const routes = Uint32Array.from({ length: table.size }, (_, key) =>
    key < own.length || bucketCount === 1
      ? Math.min(key, own.length)
      : own.length + bucketOf(bytes.subarray(offsets[key], offsets[key + 1]), bucketCount),
  );
  return takeNumbers(routes, numbers, arena);
}

/** Streams cost a byte a row and some buffers. Where not all paths can have them anyway, the rare ones do without. */
function withoutLongTail(chosen: string[], counts: ReadonlyMap<string, number>, membersPerRow: number): string[] {
  const rowCount = [...counts.values()].reduce((total, count) => total + count, 0) / membersPerRow;
  if (counts.size === chosen.length || chosen.length < MANY_PATHS || !Number.isFinite(rowCount)) return chosen;
  return chosen.filter((path) => (counts.get(path) ?? 0) * ROWS_PER_RARE_VALUE >= rowCount);
}

export function objectToWrite(target: Target, sample: Sample): CompositeLayout {
  const { type, place, prefix } = target;
  const { typed, members } = splitObjects(sample.column, type, sample.arena);
  const found = membersByPath(members, sample.arena);
  const sizes = Array.from(found, ([path, places]) => [path, places.length] as const);
  const census = new Map([[prefix.stream.name, withoutTyped(sample.census?.get(prefix.stream.name), target)]]);
  const limit = Math.min(type.maxPaths, sample.budget.pathCount);
  const { chosen, counts } = chooseNames(prefix.stream.name, sizes, { ...sample, census }, limit);
  const paths = withoutLongTail(chosen, counts, members.paths.length / sample.column.length);
  sample.budget.pathCount -= paths.length;
  const valueType = dynamicType(type.maxTypes);
  const typedChildren = typedLayouts(type, place).map((layout, index) =>
    planWriting(layout, { ...sample, column: typed[index] }),
  );
  const dynamic = paths.map((path) => {
    const column = takeRows(members.values, found.get(path) ?? new Uint32Array(), sample.arena);
    return dynamicToWrite(valueType, place.at(pathSuffix(path)), { ...sample, column });
  });
  // Buckets are for a column that overflows. Objects in arrays may be very many columns, so they get none.
  const overflows = counts.size > paths.length && !place.isBulk && !place.isInVariant;
  const bucketCount = overflows ? BUCKETS[place.isCompact ? 'compact' : 'wide'] : 1;
  const shared = sharedData(overflows ? SHARED_LAYOUTS.mapWithBuckets : SHARED_LAYOUTS.map, bucketCount, place).all;
  const own = columnFromValues(
    types.String,
    paths.map((path) => encodeUtf8(path)),
  ) as StringColumn;
  return {
    kind: 'composite',
    type,
    prefixes: [
      { ...prefix, bytes: (isFirst) => structureBytes(target, paths, bucketCount, isFirst ? counts : undefined) },
    ],
    children: [...typedChildren, ...dynamic.map(({ layout }) => layout), ...shared],
    encode(column, sink, arena) {
      const split = splitObjects(column, type, arena);
      for (const [index, layout] of typedChildren.entries()) encodeColumn(layout, split.typed[index], sink, arena);
      const { rows, starts } = sortByBucket(
        routesOf(split.members, own, bucketCount, arena),
        paths.length + bucketCount,
        arena,
      );
      const owners = takeNumbers(rowsOfItems(split.members.offsets, arena), rows, arena);
      const routed = (all: Uint32Array, route: number): Uint32Array => all.subarray(starts[route], starts[route + 1]);
      const tags = new Tags(split.members.values, valueType, arena);
      const scratch = arena.child();
      for (const [route, { write }] of dynamic.entries()) {
        write(tags, routed(rows, route), routed(owners, route), column.length, sink, scratch);
        scratch.release();
      }
      for (const [bucket, layout] of shared.entries()) {
        const [places, bucketRows] = [rows, owners].map((all) => routed(all, paths.length + bucket));
        const [somePaths, values] = [split.members.paths, split.members.values].map(
          (all) => takeRows(all, places, scratch) as StringColumn,
        );
        const { starts: offsets } = sortByBucket(bucketRows, column.length, scratch);
        encodeColumn(layout, mapOfMembers({ offsets, paths: somePaths, values }), sink, scratch);
        scratch.release();
      }
    },
  };
}

/** An earlier part may have been written before a path got its type. */
function withoutTyped(counts: ReadonlyMap<string, number> | undefined, { type }: Target): Map<string, number> {
  const rest = new Map(counts);
  for (const { name } of type.typedPaths) rest.delete(name);
  return rest;
}
