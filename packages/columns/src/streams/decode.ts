// Streams to columns. Fixed-width values and the bytes of strings are not copied: the column is a view of the stream.
// A layout is decoded a level at a time: its own streams, then its children, which are then put together. `decodeColumn`
// does so for bytes that are at hand. A reader whose bytes are still arriving takes the same steps, and waits between.
import { notSupported } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import {
  arrayColumn,
  type Column,
  type FixedColumn,
  fixedColumn,
  nullableColumn,
  stringColumn,
  tupleColumn,
} from '../column.js';
import { arrayClassFor } from '../types/elements.js';
import type { StreamCursor } from './cursor.js';
import { decodeDictionary } from './decode-dictionary.js';
import { childrenOf, type DictionaryLayout, type Layout, type Stream } from './layout.js';
import { decodeSparseIndex, spreadSparse } from './sparse.js';

/** The bytes of some granules. */
export interface StreamSource {
  /** Asked once for each stream, in the order in which they were written. */
  cursor(stream: Stream): StreamCursor;
  dictionaries(layout: DictionaryLayout): DictionaryPicker;
  /** Whether the streams lie end to end, so that none can be passed over. */
  readonly isJoined?: boolean;
}

/** Gives the shared dictionary of each run in turn: the one before, or the next. */
export type DictionaryPicker = (startsNew: boolean) => Column | undefined;

/** Picks from the dictionaries that some granules use. After a seek, the first run has the first whether or not it started it. */
export function pickerOf(dictionaries: readonly Column[]): DictionaryPicker {
  let index = -1;
  return (startsNew) => dictionaries[startsNew || index < 0 ? ++index : index];
}

export function decodeOffsets(cursor: StreamCursor, rowCount: number, arena: Arena): Uint32Array {
  const lengths = cursor.bytes(rowCount * 8);
  const offsets = arena.array(Uint32Array, rowCount + 1);
  if (kernels.streamLengthsToOffsets(lengths.byteOffset, rowCount, offsets.byteOffset) < 0) {
    throw cursor.damage('total of the lengths', 'less than 2^32', 'more');
  }
  return offsets;
}

function decodeEnds(cursor: StreamCursor, rowCount: number, itemsBefore: number, arena: Arena): Uint32Array {
  const ends = cursor.bytes(rowCount * 8);
  const offsets = arena.array(Uint32Array, rowCount + 1);
  if (!kernels.arrayEndsToOffsets(ends.byteOffset, rowCount, itemsBefore, offsets.byteOffset))
    throw cursor.damage('offsets of the arrays', 'that they ascend, by less than 2^31', 'others');
  return offsets;
}

export function decodePrefixedStrings(cursor: StreamCursor, rowCount: number, arena: Arena): Column {
  cursor.require(rowCount);
  const offsets = arena.array(Uint32Array, rowCount + 1);
  // Find the size first: many small dictionaries may share one long stream.
  const takenBytes = kernels.measurePrefixedStrings(cursor.address, cursor.remaining, rowCount, offsets.byteOffset);
  if (takenBytes < 0) throw cursor.endsEarly(`${rowCount} strings`);
  const bytes = arena.array(Uint8Array, offsets[rowCount]);
  kernels.stripStringPrefixes(cursor.bytes(takenBytes).byteOffset, offsets.byteOffset, rowCount, bytes.byteOffset);
  return stringColumn(offsets, bytes);
}

/** ClickHouse takes any byte but 0 for NULL, and columns here must have 1. */
function decodeNulls(cursor: StreamCursor, rowCount: number, arena: Arena): Uint8Array {
  const flags = cursor.bytes(rowCount);
  const nulls = arena.array(Uint8Array, rowCount);
  kernels.maskOfNonZero.u8(flags.byteOffset, rowCount, nulls.byteOffset);
  return nulls;
}

/**
 * Decodes a layout's own streams. Without children, that is the column. With them, it is the null flags, the offsets
 * or the sparse rows. `itemsBefore` is for arrays in bulk form that follow others of the same column.
 */
export function decodeLevel(
  layout: Layout,
  rowCount: number,
  source: StreamSource,
  arena: Arena,
  itemsBefore = 0,
): Column {
  switch (layout.kind) {
    case 'fixed': {
      const { type } = layout;
      return fixedColumn(
        source.cursor(layout.data).array(arrayClassFor(type), rowCount * type.width, arena),
        type.width,
      );
    }
    case 'string': {
      if (!layout.lengths) return decodePrefixedStrings(source.cursor(layout.data), rowCount, arena);
      const offsets = decodeOffsets(source.cursor(layout.lengths), rowCount, arena);
      return stringColumn(offsets, source.cursor(layout.data).bytes(offsets[rowCount]));
    }
    case 'states':
      return layout.format.decode(source.cursor(layout.data), layout.type, rowCount, arena);
    case 'nullable':
      return fixedColumn(decodeNulls(source.cursor(layout.nulls), rowCount, arena));
    case 'array': {
      const cursor = source.cursor(layout.lengths);
      return fixedColumn(
        layout.isBulk ? decodeEnds(cursor, rowCount, itemsBefore, arena) : decodeOffsets(cursor, rowCount, arena),
      );
    }
    case 'empty':
      source.cursor(layout.data).skip(rowCount);
      return tupleColumn([], rowCount);
    case 'dictionary':
      return decodeDictionary(layout, rowCount, source, arena);
    case 'sparse':
      return fixedColumn(decodeSparseIndex(source.cursor(layout.index), rowCount, arena));
    case 'composite':
      return layout.decodeLevel?.(rowCount, source, arena) ?? tupleColumn([], rowCount);
    case 'tuple':
      return tupleColumn([], rowCount);
    case 'pending':
      throw notSupported(`The type ${layout.type.name} in this kind of file`);
    case 'unsupported':
      throw notSupported(layout.feature);
  }
}

const numbersIn = (level: Column): Uint32Array => (level as FixedColumn<Uint32Array>).data;

/** How many rows a child has, by what `decodeLevel` gave. */
export function childRowCount(layout: Layout, level: Column, index = 0, earlier: readonly Column[] = []): number {
  if (layout.kind === 'composite' && layout.childRowCount) return layout.childRowCount(level, index, earlier);
  return layout.kind === 'array' ? numbersIn(level)[level.length - 1] : level.length;
}

/** Makes the column of what `decodeLevel` gave and the columns of the layout's children. */
export function assembleLevel(
  layout: Layout,
  rowCount: number,
  level: Column,
  children: readonly Column[],
  arena: Arena,
): Column {
  switch (layout.kind) {
    case 'nullable':
      return nullableColumn((level as FixedColumn<Uint8Array>).data, children[0]);
    case 'array':
      return arrayColumn(numbersIn(level), children[0]);
    case 'tuple':
      return tupleColumn(children, rowCount);
    case 'sparse':
      return spreadSparse(layout, rowCount, numbersIn(level), children[0], arena);
    case 'composite':
      return layout.assemble?.(level, children, rowCount, arena) ?? level;
    case 'pending':
    case 'fixed':
    case 'string':
    case 'states':
    case 'empty':
    case 'dictionary':
    case 'unsupported':
      return level;
  }
}

export function decodeColumn(layout: Layout, rowCount: number, source: StreamSource, arena: Arena): Column {
  const level = decodeLevel(layout, rowCount, source, arena);
  const children = childrenOf(layout);
  if (children.length === 0 && layout.kind !== 'composite') return level;
  const columns: Column[] = [];
  for (const child of children)
    columns.push(decodeColumn(child, childRowCount(layout, level, columns.length, columns), source, arena));
  return assembleLevel(layout, rowCount, level, columns, arena);
}

/** A source that takes every stream from one cursor, and has no shared dictionaries. */
export function joinedStreams(cursor: StreamCursor): StreamSource {
  return { cursor: () => cursor, dictionaries: () => pickerOf([]), isJoined: true };
}
