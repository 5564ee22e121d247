// A Variant has a discriminator for each row, and for each of its types a column of just the rows that have that type.
//   .variant_discr    prefix: a u64, 0 if plain and 1 if packed
//                     plain: a byte for each row, the number of its type or 255 for NULL
//                     packed: runs of a varint row count, and then 0 and a byte for each row, or 1 and one byte for all
//   .<type's name>    the streams of that type
// Defined by ClickHouse in src/DataTypes/Serializations/SerializationVariant.cpp.

import { ByteWriter } from '@mt/bytes';
import { type Arena, withArena } from '@mt/kernels';
import { kernels, NULL_VARIANT } from '@mt/kernels/internal';
import { type Column, type FixedColumn, fixedColumn, type StringColumn } from '../column.js';
import { flatten } from '../rows/flatten.js';
import { rowsWithByte } from '../rows/masks.js';
import { sequence } from '../rows/row-numbers.js';
import { type SomeRows, spreadRows } from '../rows/spread.js';
import { takeNumbers, takeRows } from '../rows/take.js';
import type { DataType, TaggedType, VariantType } from '../types/data-type.js';
import { SHARED_PART } from '../variants/placement.js';
import { findSubcolumn, taggedStep } from '../variants/subcolumns.js';
import { soundDynamics, Tags, tagColumn } from '../variants/tagged.js';
import type { StreamCursor } from './cursor.js';
import { encodeColumn, type StreamSink } from './encode.js';
import { uint64Bytes } from './encode-dictionary.js';
import { type CompositeLayout, isPending, type Layout, type Prefix, type Stream } from './layout.js';
import type { NestedPlace } from './place.js';
import { derivedLayout, pruneLayout } from './prune.js';
import { planWriting, type Sample } from './sample.js';

const [PLAIN, PACKED] = [0, 1];

/** The streams of a Variant, or of the one that stores a Dynamic. */
export interface Variants {
  readonly type: TaggedType;
  readonly place: NestedPlace;
  /** Those of a Dynamic come before the discriminators' own. */
  readonly prefixes: readonly Prefix[];
  /** By discriminator. */
  readonly layouts: readonly Layout[];
  /** In a Dynamic, the one whose strings are whole values, of any type that has no discriminator. Otherwise -1. */
  readonly sharedIndex: number;
  /** Makes the column of the tagged values of each type. */
  finish(sets: readonly SomeRows<StringColumn>[], rowCount: number, arena: Arena): Column;
}

type Opened = Variants & { readonly discriminators: Stream; readonly isPacked: boolean };

function unpack(cursor: StreamCursor, rowCount: number, arena: Arena): Uint8Array {
  const all = arena.array(Uint8Array, rowCount);
  for (let filled = 0; filled < rowCount; ) {
    const count = cursor.varint();
    const format = cursor.uint8();
    if (count > rowCount - filled)
      throw cursor.damage('rows of a run of discriminators', `at most ${rowCount - filled}`, count);
    if (format > PACKED) throw cursor.damage('format of a run of discriminators', '0 or 1', format);
    if (format === PLAIN) all.set(cursor.bytes(count), filled);
    else all.fill(cursor.uint8(), filled, filled + count);
    filled += count;
  }
  return all;
}

const countOf = (discriminators: Uint8Array, index: number): number =>
  withArena((arena) => kernels.countEqualBytes(arena.address(discriminators), discriminators.length, index));

const bytesOf = (level: Column): Uint8Array => (level as FixedColumn<Uint8Array>).data;

/** Reads the discriminators, and only the types that `indexes` number. */
function partialLayout(
  { discriminators, isPacked, layouts, prefixes }: Opened,
  type: DataType,
  indexes: readonly number[],
  children: readonly Layout[],
  finish: (sets: readonly SomeRows[], rowCount: number, arena: Arena) => Column,
): CompositeLayout {
  return {
    kind: 'composite',
    type,
    prefixes,
    streams: [discriminators],
    children,
    decodeLevel(rowCount, source, arena) {
      const cursor = source.cursor(discriminators);
      const all = isPacked ? unpack(cursor, rowCount, arena) : cursor.bytes(rowCount);
      const knownCount = [NULL_VARIANT, ...layouts.keys()].reduce((total, index) => total + countOf(all, index), 0);
      if (knownCount < rowCount) throw cursor.damage('discriminators', `less than ${layouts.length}, or 255`, 'others');
      return fixedColumn(all);
    },
    childRowCount: (level, child) => countOf(bytesOf(level), indexes[child]),
    assemble(level, columns, rowCount, arena) {
      const sets = columns.map((column, child) => ({
        column,
        rows:
          column.length === 0 || column.length === rowCount
            ? sequence(column.length, arena)
            : rowsWithByte(bytesOf(level), indexes[child], arena),
      }));
      return finish(sets, rowCount, arena);
    },
  };
}

function taggedSets(
  { type, layouts, sharedIndex, place }: Variants,
  indexes: readonly number[],
  sets: readonly SomeRows[],
  arena: Arena,
): SomeRows<StringColumn>[] {
  return sets.flatMap(({ rows, column }, child) => {
    const index = indexes[child];
    if (rows.length === 0) return [];
    if (index !== sharedIndex) return { rows, column: tagColumn(column, layouts[index].type, type, arena) };
    return { rows, column: soundDynamics(flatten(column, arena) as StringColumn, place.name, arena) };
  });
}

/** One type's values, or a part of them, lie in its own streams if it has any, and otherwise among the shared ones. */
function pruneVariants(opened: Opened, path: string, type: DataType, depth: number): Layout | undefined {
  const { layouts, sharedIndex } = opened;
  const step = taggedStep(opened.type, path);
  const index = layouts.findIndex((layout, place) => place !== sharedIndex && layout.type.name === step?.inner.name);
  const spreading =
    (result: DataType) =>
    (sets: readonly SomeRows[], rowCount: number, arena: Arena): Column =>
      spreadRows(sets, rowCount, result, arena);
  const own =
    step &&
    index >= 0 &&
    step.rest !== 'null' &&
    (step.rest === undefined ? layouts[index] : pruneLayout(layouts[index], step.rest, depth));
  if (own) return partialLayout(opened, type, [index], [own], spreading(type));
  const indexes = [index < 0 ? sharedIndex : index];
  const some = partialLayout(opened, opened.type, indexes, [layouts[indexes[0]]], (sets, rowCount, arena) =>
    spreadRows(taggedSets(opened, indexes, sets, arena), rowCount, opened.type, arena),
  );
  if (path === SHARED_PART) return some;
  const subcolumn = findSubcolumn(opened.type, path, depth);
  return subcolumn && derivedLayout(some, subcolumn);
}

function wholeLayout(opened: Opened): CompositeLayout {
  const indexes = [...opened.layouts.keys()];
  const whole = partialLayout(opened, opened.type, indexes, opened.layouts, (sets, rowCount, arena) =>
    opened.finish(taggedSets(opened, indexes, sets, arena), rowCount, arena),
  );
  return { ...whole, prune: (path, type, depth) => pruneVariants(opened, path, type, depth) };
}

function discriminatorsPrefix({ name }: NestedPlace): Prefix {
  return { stream: { name: `${name}.variant_discr_prefix` }, file: { name: `${name}.variant_discr` } };
}

export function variantsToRead(variants: Variants): Layout & { kind: 'pending' } {
  const prefix = discriminatorsPrefix(variants.place);
  return {
    kind: 'pending',
    type: variants.type,
    prefix,
    resolve(cursor) {
      const mode = cursor.size64();
      if (mode > PACKED) throw cursor.damage('mode of the discriminators', '0 or 1', mode);
      const prefixes = [...variants.prefixes, prefix];
      return wholeLayout({ ...variants, prefixes, discriminators: prefix.file, isPacked: mode === PACKED });
    },
  };
}

/** Writes the values at `places` of some tagged column, as the `rows` of a column whose other rows are NULL. */
export type VariantsWriter = (
  tags: Tags,
  places: Uint32Array,
  rows: Uint32Array,
  rowCount: number,
  sink: StreamSink,
  arena: Arena,
) => void;

function writeDiscriminators({ discriminators, isPacked }: Opened, all: Uint8Array, sink: StreamSink): void {
  const isUniform = isPacked && all.length > 0 && countOf(all, all[0]) === all.length;
  const header = new ByteWriter(16);
  if (isPacked && all.length > 0) {
    header.varint(all.length);
    header.uint8(isUniform ? PACKED : PLAIN);
  }
  sink.write(discriminators, header.written());
  sink.write(discriminators, isUniform ? all.subarray(0, 1) : all);
}

function variantsWriter(opened: Opened): VariantsWriter {
  const { layouts, sharedIndex } = opened;
  const indexes = new Map(layouts.map(({ type }, index) => [index === sharedIndex ? '' : type.name, index]));
  return (tags, places, rows, rowCount, sink, arena) => {
    const { numbers } = tags;
    const byNumber = Uint8Array.from(tags.types, (type) =>
      type ? (indexes.get(type.name) ?? sharedIndex) : NULL_VARIANT,
    );
    const own = arena.array(Uint8Array, places.length);
    const all = arena.array(Uint8Array, rowCount).fill(NULL_VARIANT);
    kernels.gatherDiscriminators(
      numbers.byteOffset,
      arena.address(byNumber),
      arena.address(places),
      arena.address(rows),
      places.length,
      own.byteOffset,
      all.byteOffset,
    );
    writeDiscriminators(opened, all, sink);
    for (const [index, layout] of layouts.entries()) {
      const picked = takeNumbers(places, rowsWithByte(own, index, arena), arena);
      const column = index === sharedIndex ? takeRows(tags.column, picked, arena) : tags.valuesAt(picked, layout.type);
      encodeColumn(layout, column, sink, arena);
    }
  };
}

/** `tags` are those of the sample. */
export function variantsToWrite(
  variants: Variants,
  tags: Tags,
  sample: Sample,
): { layout: CompositeLayout; write: VariantsWriter } {
  const groups = tags.groups();
  const layouts = variants.layouts.map((layout) => {
    if (!isPending(layout)) return layout;
    const rows = groups[tags.types.findIndex((type) => type?.name === layout.type.name)] ?? new Uint32Array();
    return planWriting(layout, { ...sample, column: tags.valuesAt(rows, layout.type) });
  });
  const isPacked = !variants.place.isBulk;
  const prefix = { ...discriminatorsPrefix(variants.place), bytes: () => uint64Bytes(isPacked ? PACKED : PLAIN) };
  const opened = {
    ...variants,
    layouts,
    prefixes: [...variants.prefixes, prefix],
    discriminators: prefix.file,
    isPacked,
  };
  const write = variantsWriter(opened);
  const encode: CompositeLayout['encode'] = (column, sink, arena) => {
    const rows = sequence(column.length, arena);
    write(new Tags(column, variants.type, arena), rows, rows, column.length, sink, arena);
  };
  return { layout: { ...wholeLayout(opened), encode }, write };
}

/** The `finish` of a column that has a value, or NULL, in every row. */
export function everyRow(type: TaggedType): Variants['finish'] {
  return (sets, rowCount, arena) => spreadRows(sets, rowCount, type, arena);
}

export function variantLayout(type: VariantType, place: NestedPlace): Layout {
  const layouts = type.variants.map((inner) => place.layoutOf(inner, place.variantSuffix(inner.name)));
  const variants = { type, place, prefixes: [], layouts, sharedIndex: -1, finish: everyRow(type) };
  return {
    ...variantsToRead(variants),
    forWriting: (sample) => variantsToWrite(variants, new Tags(sample.column, type, sample.arena), sample).layout,
  };
}
