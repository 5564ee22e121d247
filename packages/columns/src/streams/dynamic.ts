// A Dynamic is stored as a Variant of some of its types, and one more, SharedVariant: a String that holds a value of
// any other type, after that type's code. The prefix, in .dynamic_structure, lists the types:
//   u64      the version
//   varint   the number of types, twice in the first version
//   …        each type: its name as a String, or in the third version its code
//   …        statistics, in a part
// The flattened version, of the Native format, has no SharedVariant, and for each row the narrowest number that tells
// its type's place in the list, or the list's length for NULL.
// Defined by ClickHouse in src/DataTypes/Serializations/SerializationDynamic.cpp.

import { asBytes, ByteWriter, decodeUtf8 } from '@mt/bytes';
import { type Arena, withArena } from '@mt/kernels';
import { convertNumbers } from '../cast/convert-numbers.js';
import { type Column, type FixedColumn, fixedColumn } from '../column.js';
import { sortByBucket } from '../rows/row-numbers.js';
import { takeNumbers } from '../rows/take.js';
import { integerType, types } from '../types/constructors.js';
import type { DataType, DynamicType } from '../types/data-type.js';
import { arrayClassFor } from '../types/elements.js';
import { parseType } from '../types/parse-type.js';
import { isNullable, isTagged } from '../types/predicates.js';
import { compareNames } from '../types/semi-structured.js';
import { readTypeCode, typeCode } from '../types/type-code.js';
import { splitTagged, Tags, tagColumn } from '../variants/tagged.js';
import type { StreamCursor } from './cursor.js';
import { encodeColumn } from './encode.js';
import type { CompositeLayout, Layout, Prefix } from './layout.js';
import type { NestedPlace } from './place.js';
import { chooseNames, planWriting, type Sample } from './sample.js';
import { readList, readStatistics, writeStatistics } from './statistics.js';
import { everyRow, type Variants, type VariantsWriter, variantsToRead, variantsToWrite } from './variant.js';

const VERSIONS = { first: 1, second: 2, flattened: 3, third: 4 };
const SHARED_VARIANT = 'SharedVariant';
const MAX_TYPES = 254;
const MAX_SHARED_STATISTICS = 256;

/** The bytes of the narrowest unsigned integer that ClickHouse takes for `count` different numbers. */
export function indexWidthFor(count: number): number {
  return count <= 2 ** 8 ? 1 : count <= 2 ** 16 ? 2 : 4;
}

/** Reads numbers of a width, each of which must be less than `limit`. */
export function decodeIndexes(
  cursor: StreamCursor,
  count: number,
  width: number,
  limit: number,
  arena: Arena,
): Uint32Array {
  const type = integerType(false, width);
  const stored = fixedColumn(cursor.array(arrayClassFor(type), count * width, arena));
  const { data } = convertNumbers(stored, type, types.UInt32, arena) as FixedColumn<Uint32Array>;
  const wrong = data.find((index) => index >= limit);
  if (wrong !== undefined) throw cursor.damage('index', `less than ${limit}`, wrong);
  return data;
}

const namesWithShared = (own: readonly DataType[]): string[] =>
  [...own.map(({ name }) => name), SHARED_VARIANT].sort(compareNames);

function variantsOf(
  type: DynamicType,
  own: readonly DataType[],
  place: NestedPlace,
  prefix: Prefix,
  finish: Variants['finish'],
): Variants {
  const names = namesWithShared(own);
  const layouts = names.map((name) =>
    place.layoutOf(own.find((inner) => inner.name === name) ?? types.String, place.variantSuffix(name)),
  );
  return { type, place, prefixes: [prefix], layouts, sharedIndex: names.indexOf(SHARED_VARIANT), finish };
}

function flattenedLayout(
  type: DynamicType,
  own: readonly DataType[],
  place: NestedPlace,
  finish: Variants['finish'],
): CompositeLayout {
  const indexes = { name: `${place.name}.indexes` };
  const rowsOf = (level: Column, arena: Arena): ReturnType<typeof sortByBucket> =>
    sortByBucket((level as FixedColumn<Uint32Array>).data, own.length + 1, arena);
  return {
    kind: 'composite',
    type,
    streams: [indexes],
    children: own.map((inner) => place.layoutOf(inner, place.variantSuffix(inner.name))),
    decodeLevel: (rowCount, source, arena) =>
      fixedColumn(
        decodeIndexes(source.cursor(indexes), rowCount, indexWidthFor(own.length + 1), own.length + 1, arena),
      ),
    childRowCount: (level, index) =>
      withArena((arena) =>
        rowsOf(level, arena)
          .starts.subarray(index, index + 2)
          .reduce((start, end) => end - start),
      ),
    assemble(level, columns, rowCount, arena) {
      const { rows, starts } = rowsOf(level, arena);
      const sets = columns.map((column, index) => ({
        rows: rows.subarray(starts[index], starts[index + 1]),
        column: tagColumn(column, own[index], type, arena),
      }));
      return finish(sets, rowCount, arena);
    },
  };
}

function readStructure(
  cursor: StreamCursor,
  type: DynamicType,
  place: NestedPlace,
  prefix: Prefix,
  finish: Variants['finish'],
): Layout {
  const version = cursor.size64();
  if (!Object.values(VERSIONS).includes(version)) throw cursor.damage('version of a Dynamic', 'from 1 to 4', version);
  if (version === VERSIONS.first) cursor.varint();
  const own = readList(cursor, () =>
    version === VERSIONS.third ? readTypeCode(cursor) : parseType(decodeUtf8(cursor.string())),
  );
  const unfit = own.find((inner) => isNullable(inner) || isTagged(inner) || inner.kind === 'Nothing');
  if (unfit) throw cursor.damage('type in a Dynamic', 'one without a NULL of its own', unfit.name);
  if (version === VERSIONS.flattened) return flattenedLayout(type, own, place, finish);
  const names = namesWithShared(own);
  if (own.length > MAX_TYPES || new Set(names).size < names.length)
    throw cursor.damage('types of a Dynamic', `at most ${MAX_TYPES}, all different`, own.length);
  const counts = place.hasStatistics ? readStatistics(cursor, names, version === VERSIONS.third) : undefined;
  counts?.delete(SHARED_VARIANT);
  return variantsToRead(variantsOf(type, own, place, { ...prefix, counts }, finish));
}

function structureBytes(
  own: readonly DataType[],
  counts: ReadonlyMap<string, number>,
  { isBulk }: NestedPlace,
  isFirst: boolean,
): Uint8Array {
  const writer = new ByteWriter();
  writer.uint64(isBulk ? VERSIONS.first : VERSIONS.third);
  if (isBulk) writer.varint(own.length);
  writer.varint(own.length);
  for (const inner of own) {
    if (isBulk) writer.string(inner.name);
    else writer.bytes(typeCode(inner));
  }
  if (!isBulk) writeStatistics(writer, namesWithShared(own), isFirst ? counts : undefined, MAX_SHARED_STATISTICS);
  return writer.written();
}

function structurePrefix({ name }: NestedPlace): Prefix {
  const stream = { name: `${name}.dynamic_structure` };
  return { stream, file: stream };
}

export function dynamicToWrite(
  type: DynamicType,
  place: NestedPlace,
  sample: Sample,
): { layout: CompositeLayout; write: VariantsWriter } {
  const tags = new Tags(sample.column, type, sample.arena);
  const groups = tags.groups();
  const found = tags.types.flatMap((inner, index) => (inner ? [[inner.name, groups[index].length] as const] : []));
  const prefix = structurePrefix(place);
  const { chosen, counts } = chooseNames(prefix.stream.name, found, sample, type.maxTypes);
  const own = chosen.map((name) => tags.types.find((inner) => inner?.name === name) ?? parseType(name));
  const bytes = (isFirst: boolean): Uint8Array => structureBytes(own, counts, place, isFirst);
  return variantsToWrite(variantsOf(type, own, place, { ...prefix, bytes }, everyRow(type)), tags, sample);
}

/** The sample must have all the values that will be written, in their order. */
export function flattenedToWrite(type: DynamicType, place: NestedPlace, sample: Sample): CompositeLayout {
  const own = splitTagged(sample.column, type, sample.arena).sort((left, right) =>
    compareNames(left.type.name, right.type.name),
  );
  const names = own.map((each) => each.type.name);
  const children = own.map(({ type: inner, column }) =>
    planWriting(place.layoutOf(inner, place.variantSuffix(inner.name)), { ...sample, column }),
  );
  const structure = new ByteWriter();
  structure.uint64(VERSIONS.flattened);
  structure.varint(names.length);
  for (const name of names) structure.string(name);
  return {
    kind: 'composite',
    type,
    prefixes: [{ ...structurePrefix(place), bytes: () => structure.written() }],
    children,
    encode(column, sink, arena) {
      const tags = new Tags(column, type, arena);
      const byNumber = Uint32Array.from(tags.types, (inner) => (inner ? names.indexOf(inner.name) : names.length));
      const indexes = fixedColumn(takeNumbers(byNumber, tags.numbers, arena));
      const narrow = convertNumbers(indexes, types.UInt32, integerType(false, indexWidthFor(names.length + 1)), arena);
      sink.write({ name: `${place.name}.indexes` }, asBytes(narrow.data));
      for (const [index, layout] of children.entries()) encodeColumn(layout, own[index].column, sink, arena);
    },
  };
}

export function dynamicLayout(
  type: DynamicType,
  place: NestedPlace,
  finish: Variants['finish'] = everyRow(type),
): Layout {
  const prefix = structurePrefix(place);
  return {
    kind: 'pending',
    type,
    prefix,
    resolve: (cursor) => readStructure(cursor, type, place, prefix, finish),
    forWriting: (sample) =>
      place.writesFlattened ? flattenedToWrite(type, place, sample) : dynamicToWrite(type, place, sample).layout,
  };
}
