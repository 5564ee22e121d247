// A Map under map_serialization_version = 'with_buckets'. Its entries are dealt out by a hash of their keys:
//   buckets_info     the prefix: u8 version 0, u64 number of buckets, and u8 1 if an f64 mean size and a u64 count follow
//   0…, 1…, …        each bucket, as a Map of its own
//   bucket_indexes   each entry's bucket, in the entries' own order. One bucket needs none, and early parts lack them
// Defined by ClickHouse in src/DataTypes/Serializations/SerializationMap.cpp.
import { ByteWriter, MergeTreeError, notSupported } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { convertNumbers } from '../cast/convert-numbers.js';
import { type ArrayColumn, arrayColumn, type Column, type FixedColumn, fixedColumn } from '../column.js';
import { concatColumns } from '../rows/concat.js';
import { takeRows } from '../rows/take.js';
import { types } from '../types/constructors.js';
import type { DataType, MapType } from '../types/data-type.js';
import type { StreamCursor } from './cursor.js';
import { encodeColumn } from './encode.js';
import type { CompositeLayout, Layout, Prefix } from './layout.js';
import { pruneLayout } from './prune.js';
import { planWriting } from './sample.js';

const VERSION = 0;
const MAX_BUCKETS = 256;
const STATISTICS_BYTES = 16;

export interface BucketedMap {
  readonly type: MapType;
  readonly name: string;
  readonly hasStatistics: boolean;
  hasStream(name: string): boolean;
  bucketLayout(index: number): Layout;
}

const itemCountOf = (buckets: readonly Column[]): number =>
  buckets.reduce((total, bucket) => total + (bucket as ArrayColumn).items.length, 0);

/** Without `indexes`, a row has the entries of one bucket after those of another. */
function joinBuckets(
  buckets: readonly ArrayColumn[],
  indexes: Uint32Array | undefined,
  name: string,
  arena: Arena,
): Column {
  const [{ length }] = buckets;
  const offsets = arena.zeros(Uint32Array, length + 1);
  const places = arena.array(Uint32Array, itemCountOf(buckets));
  const starts = buckets.map((_, index) => itemCountOf(buckets.slice(0, index)));
  const taken = new Uint32Array(buckets.length);
  for (const bucket of buckets) for (let row = 1; row <= length; row++) offsets[row] += bucket.offsets[row];
  for (let row = 0; row < length; row++) {
    let index = 0;
    for (let item = offsets[row]; item < offsets[row + 1]; item++) {
      if (indexes) index = indexes[item];
      else while (taken[index] === buckets[index].offsets[row + 1]) index++;
      if (index >= buckets.length || taken[index] === buckets[index].offsets[row + 1])
        throw new MergeTreeError(
          'INCORRECT_DATA',
          `${name}.bucket_indexes names bucket ${index}, which has no further entry in row ${row}`,
        );
      places[item] = starts[index] + taken[index]++;
    }
  }
  const items = concatColumns(
    buckets.map((bucket) => bucket.items),
    arena,
  );
  return arrayColumn(offsets, takeRows(items, places, arena));
}

function sumSizes(buckets: readonly Column[], rowCount: number, arena: Arena): Column {
  const sizes = arena.zeros(Uint32Array, rowCount);
  for (const bucket of buckets) {
    const { data } = convertNumbers(
      bucket as FixedColumn,
      types.UInt64,
      types.UInt32,
      arena,
    ) as FixedColumn<Uint32Array>;
    for (let row = 0; row < rowCount; row++) sizes[row] += data[row];
  }
  return convertNumbers(fixedColumn(sizes), types.UInt32, types.UInt64, arena);
}

/** `buckets` are whole, or are all pruned alike: to arrays of fewer streams, or to their sizes. */
function joinedLayout(map: BucketedMap, prefix: Prefix, type: DataType, buckets: readonly Layout[]): CompositeLayout {
  const base = { kind: 'composite', type, prefixes: [prefix], children: buckets } as const;
  if (buckets.length === 1) return { ...base, assemble: (_, [column]) => column };
  if (buckets[0].kind !== 'array')
    return { ...base, assemble: (_, columns, rowCount, arena) => sumSizes(columns, rowCount, arena) };
  const data = { name: `${map.name}.bucket_indexes` };
  return {
    ...base,
    children: map.hasStream(data.name) ? [...buckets, { kind: 'fixed', type: types.UInt8, data }] : buckets,
    childRowCount: (level, index, earlier) => (index < buckets.length ? level.length : itemCountOf(earlier)),
    assemble(_, columns, __, arena) {
      const stored = columns.at(buckets.length) as FixedColumn | undefined;
      const indexes = stored && (convertNumbers(stored, types.UInt8, types.UInt32, arena).data as Uint32Array);
      return joinBuckets(columns.slice(0, buckets.length) as ArrayColumn[], indexes, map.name, arena);
    },
  };
}

function readBucketCount(cursor: StreamCursor, { hasStatistics }: BucketedMap): number {
  const version = cursor.uint8();
  if (version !== VERSION) throw notSupported(`Version ${version} of a Map's buckets, in ${cursor.file},`);
  const count = cursor.size64();
  if (count < 1 || count > MAX_BUCKETS) throw cursor.damage('buckets of a Map', `from 1 to ${MAX_BUCKETS}`, count);
  if (hasStatistics && cursor.uint8() !== 0) cursor.skip(STATISTICS_BYTES);
  return count;
}

export function bucketsInfo(bucketCount: number): Uint8Array {
  const writer = new ByteWriter(16);
  writer.uint8(VERSION);
  writer.uint64(bucketCount);
  writer.uint8(0);
  return writer.written();
}

export function bucketedMapLayout(map: BucketedMap): Layout {
  const { type } = map;
  const stream = { name: `${map.name}.buckets_info` };
  const prefix = { stream, file: stream };
  return {
    kind: 'pending',
    type,
    prefix,
    resolve(cursor) {
      const buckets = Array.from({ length: readBucketCount(cursor, map) }, (_, index) => map.bucketLayout(index));
      return {
        ...joinedLayout(map, prefix, type, buckets),
        prune: (path, pruned, depth) =>
          joinedLayout(
            map,
            prefix,
            pruned,
            buckets.map((bucket) => pruneLayout(bucket, path, depth) as Layout),
          ),
      };
    },
    // A mutation writes some columns of a part whose others are in buckets, and a part has one version for all.
    forWriting(sample) {
      const only = planWriting(map.bucketLayout(0), sample);
      return {
        ...joinedLayout(map, { ...prefix, bytes: () => bucketsInfo(1) }, type, [only]),
        encode: (column, sink, arena) => encodeColumn(only, column, sink, arena),
      };
    },
  };
}
