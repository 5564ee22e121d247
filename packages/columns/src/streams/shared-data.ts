// The paths of a JSON that have no streams of their own lie in .object_shared_data, in one of three layouts:
//   map                one Array(Tuple(paths String, values String)), whose values are those of a Dynamic, as bytes
//   map with buckets   several of those, as .0, .1 and so on. A path's bucket is its SipHash64, modulo their number
//   advanced           for each bucket, each granule's paths as columns; and under .copy all rows as in a map, but with
//                      each path given by its place among the paths of all the buckets
// The advanced layout is read from its copy, for which a bucket's .structure stream is enough:
//   varint rows, varint paths, each path as a String, and then three marks of 16 bytes
// Defined by ClickHouse in src/DataTypes/Serializations/SerializationObjectSharedData.cpp.
import { encodeUtf8 } from '@mt/bytes';
import { type Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  type StringColumn,
  type TupleColumn,
  tupleColumn,
} from '../column.js';
import { concatColumns } from '../rows/concat.js';
import { takeRows } from '../rows/take.js';
import { arrayType, tupleType, types } from '../types/constructors.js';
import { dynamicType } from '../types/semi-structured.js';
import { columnFromValues } from '../values/to-column.js';
import type { Members } from '../variants/members.js';
import type { StreamCursor } from './cursor.js';
import { decodeColumn, decodeOffsets, decodePrefixedStrings, joinedStreams, type StreamSource } from './decode.js';
import { decodeIndexes, indexWidthFor } from './dynamic.js';
import type { CompositeLayout, Layout, Stream } from './layout.js';
import type { NestedPlace } from './place.js';
import { decodePrefix } from './prefix.js';
import { readList } from './statistics.js';

export const SHARED_LAYOUTS = { map: 0, mapWithBuckets: 1, advanced: 2 };

const MAP = arrayType(tupleType([types.String, types.String], ['paths', 'values']));
const SUFFIX = '.object_shared_data';
const MARK_BYTES = 16;
const STRUCTURE_MARKS_BYTES = 3 * MARK_BYTES;
const PATH_STREAMS = ['data', 'paths_marks', 'substreams', 'substreams_marks', 'paths_substreams_metadata'];

/** Layouts that each give some of the shared members, as a map. */
export interface SharedData {
  readonly all: readonly Layout[];
  /** The one in which a path lies. */
  layoutFor(path: string): Layout;
}

export function membersOfMap(column: Column): Members {
  const { offsets, items } = column as ArrayColumn;
  const [paths, values] = (items as TupleColumn).elements as StringColumn[];
  return { offsets, paths, values };
}

export function mapOfMembers({ offsets, paths, values }: Members): Column {
  return arrayColumn(offsets, tupleColumn([paths, values]));
}

export function bucketOf(path: Uint8Array, bucketCount: number): number {
  const hash = withArena((arena) => kernels.sipHash64(arena.address(path), path.length));
  return Number(BigInt.asUintN(64, hash) % BigInt(bucketCount));
}

/** Moves past a bucket's paths as columns, and the marks that lead to them. */
function skipPathColumns(cursor: StreamCursor, pathCount: number, rowCount: number, place: NestedPlace): void {
  const layout = place.layoutOf(dynamicType(), '', 'withoutStatistics');
  for (let index = 0; index < pathCount; index++)
    withArena(
      (arena) =>
        decodeColumn(
          decodePrefix(layout, () => cursor),
          rowCount,
          joinedStreams(cursor),
          arena,
        ).length,
    );
  cursor.skip(pathCount * MARK_BYTES);
  let streamCount = 0;
  for (let index = 0; index < pathCount; index++) streamCount += readList(cursor, () => cursor.string()).length;
  cursor.skip((streamCount + 2 * pathCount) * MARK_BYTES);
}

function advancedLayout(bucketCount: number, place: NestedPlace): CompositeLayout {
  const named = (name: string): Stream => ({ name: `${place.name}${SUFFIX}.${name}` });
  const buckets = Array.from({ length: bucketCount }, (_, index) => index);
  const structures = buckets.map((index) => named(`${index}.${place.isCompact ? 'structure_prefix' : 'structure'}`));
  const [sizes, indexes, values] = ['sizes', 'paths_indexes', 'values'].map((name) => named(`copy.${name}`));

  function decodeGranule(cursorOf: (stream: Stream) => StreamCursor, isJoined: boolean, arena: Arena): Column {
    let rowCount = 0;
    const paths = structures.flatMap((stream) => {
      const cursor = cursorOf(stream);
      rowCount = cursor.varint();
      const own = readList(cursor, () => cursor.string());
      if (isJoined) skipPathColumns(cursor, own.length, rowCount, place);
      if (isJoined || !place.isCompact) cursor.skip(STRUCTURE_MARKS_BYTES);
      return own;
    });
    const offsets = decodeOffsets(cursorOf(sizes), rowCount, arena);
    const places = decodeIndexes(
      cursorOf(indexes),
      offsets[rowCount],
      indexWidthFor(paths.length),
      paths.length,
      arena,
    );
    const named = takeRows(columnFromValues(types.String, paths), places, arena);
    return arrayColumn(offsets, tupleColumn([named, decodePrefixedStrings(cursorOf(values), places.length, arena)]));
  }

  function decodeLevel(rowCount: number, source: StreamSource, arena: Arena): Column {
    const granules: Column[] = [columnFromValues(MAP, [])];
    const first = source.cursor(structures[0]);
    const cursorOf = (stream: Stream): StreamCursor => source.cursor(stream);
    if (source.isJoined) granules.push(decodeGranule(cursorOf, true, arena));
    // A granule of no rows begins with a zero. Salvage has bytes beyond these rows.
    for (
      let filled = 0;
      !source.isJoined && first.remaining > 0 && (filled < rowCount || first.source[first.offset] === 0);
    ) {
      granules.push(decodeGranule(cursorOf, false, arena));
      filled += granules[granules.length - 1].length;
    }
    const column = concatColumns(granules, arena);
    if (column.length !== rowCount) throw first.damage('rows of the shared data', `${rowCount}`, column.length);
    return column;
  }

  return {
    kind: 'composite',
    type: MAP,
    streams: [...structures, sizes, indexes, values],
    spareStreams: buckets.flatMap((index) => PATH_STREAMS.map((name) => named(`${index}.${name}`))),
    children: [],
    decodeLevel,
  };
}

export function sharedData(version: number, bucketCount: number, place: NestedPlace): SharedData {
  if (version === SHARED_LAYOUTS.mapWithBuckets) {
    const all = Array.from({ length: bucketCount }, (_, index) =>
      place.layoutOf(MAP, `${SUFFIX}.${index}`, 'plainStrings'),
    );
    return { all, layoutFor: (path) => all[bucketOf(encodeUtf8(path), bucketCount)] };
  }
  const only =
    version === SHARED_LAYOUTS.map ? place.layoutOf(MAP, SUFFIX, 'plainStrings') : advancedLayout(bucketCount, place);
  return { all: [only], layoutFor: () => only };
}
