// Streams to columns. Fixed-width values and the bytes of strings are not copied: the column is a view of the stream.
import { notSupported } from '@mt/bytes';
import {
  arrayColumn,
  type Column,
  type FixedType,
  fixedColumn,
  type NullableColumn,
  nullableColumn,
  type StringColumn,
  stringColumn,
  tupleColumn,
} from '@mt/columns';
import { arrayClassFor } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { heapView, kernels } from '@mt/kernels/internal';
import type { Cursor } from './cursor.js';
import { decodeDictionary } from './decode-dictionary.js';
import type { DictionaryLayout, Layout, Stream } from './layout.js';
import { lengthsOf } from './lengths.js';
import { decodeSparse } from './sparse.js';
import { decodeStates } from './states.js';

/** The bytes of some granules. */
export interface StreamSource {
  /** Asked once for each stream, in the order in which they were written. */
  cursor(stream: Stream): Cursor;
  dictionaries(layout: DictionaryLayout): DictionaryPicker;
}

/** Gives the shared dictionary of each run in turn: the one before, or the next. */
export type DictionaryPicker = (startsNew: boolean) => Column | undefined;

/** Picks from the dictionaries that some granules use. After a seek, the first run has the first whether or not it started it. */
export function pickerOf(dictionaries: readonly Column[]): DictionaryPicker {
  let index = -1;
  return (startsNew) => dictionaries[startsNew || index < 0 ? ++index : index];
}

function decodeFixed(cursor: Cursor, type: FixedType, rowCount: number, arena: Arena): Column {
  const bytes = cursor.bytes(rowCount * type.width);
  const arrayClass = arrayClassFor(type);
  const aligned = bytes.byteOffset % arrayClass.BYTES_PER_ELEMENT === 0 ? bytes : arena.copy(bytes);
  return fixedColumn(heapView(arrayClass, aligned.byteOffset, bytes.length / arrayClass.BYTES_PER_ELEMENT), type.width);
}

function decodeOffsets(cursor: Cursor, rowCount: number, arena: Arena): Uint32Array {
  const lengths = cursor.bytes(rowCount * 8);
  const offsets = arena.array(Uint32Array, rowCount + 1);
  if (kernels.streamLengthsToOffsets(lengths.byteOffset, rowCount, offsets.byteOffset) < 0) {
    throw cursor.damage('total of the lengths', 'less than 2^32', 'more');
  }
  return offsets;
}

function decodePrefixedStrings(cursor: Cursor, rowCount: number, arena: Arena): Column {
  cursor.require(rowCount);
  const offsets = arena.array(Uint32Array, rowCount + 1);
  // Find the size first: many small dictionaries may share one long stream.
  const takenBytes = kernels.measurePrefixedStrings(cursor.address, cursor.remaining, rowCount, offsets.byteOffset);
  if (takenBytes < 0) throw cursor.damage('decoded data ends early', `${rowCount} strings`, 'fewer');
  const bytes = arena.array(Uint8Array, offsets[rowCount]);
  kernels.stripStringPrefixes(cursor.bytes(takenBytes).byteOffset, offsets.byteOffset, rowCount, bytes.byteOffset);
  return stringColumn(offsets, bytes);
}

/** ClickHouse takes any byte but 0 for NULL, and columns here must have 1. */
function decodeNulls(cursor: Cursor, rowCount: number, arena: Arena): Uint8Array {
  const flags = cursor.bytes(rowCount);
  const nulls = arena.array(Uint8Array, rowCount);
  kernels.maskOfNonZero.u8(flags.byteOffset, rowCount, nulls.byteOffset);
  return nulls;
}

export function decodeColumn(layout: Layout, rowCount: number, source: StreamSource, arena: Arena): Column {
  const decode = (inner: Layout, count: number = rowCount): Column => decodeColumn(inner, count, source, arena);
  switch (layout.kind) {
    case 'fixed':
      return decodeFixed(source.cursor(layout.data), layout.type, rowCount, arena);
    case 'string': {
      if (!layout.lengths) return decodePrefixedStrings(source.cursor(layout.data), rowCount, arena);
      const offsets = decodeOffsets(source.cursor(layout.lengths), rowCount, arena);
      return stringColumn(offsets, source.cursor(layout.data).bytes(offsets[rowCount]));
    }
    case 'states':
      return decodeStates(source.cursor(layout.data), layout.type, rowCount, arena);
    case 'nullable':
      return nullableColumn(decodeNulls(source.cursor(layout.nulls), rowCount, arena), decode(layout.values));
    case 'array': {
      const offsets = decodeOffsets(source.cursor(layout.lengths), rowCount, arena);
      return arrayColumn(offsets, decode(layout.items, offsets[rowCount]));
    }
    case 'tuple':
      return tupleColumn(layout.elements.map((element) => decode(element)));
    case 'empty':
      source.cursor(layout.data).skip(rowCount);
      return tupleColumn([], rowCount);
    case 'dictionary':
      return decodeDictionary(layout, rowCount, source, arena);
    case 'sparse':
      return decodeSparse(layout, rowCount, source.cursor(layout.index), decode, arena);
    case 'lengthsOf':
      return fixedColumn(lengthsOf((decode(layout.source) as StringColumn).offsets, arena));
    case 'nullsOf':
      return fixedColumn((decode(layout.source) as NullableColumn).nulls);
    case 'unsupported':
      throw notSupported(layout.feature);
  }
}

/** A source that takes every stream from one cursor, and has no shared dictionaries. */
export function joinedStreams(cursor: Cursor): StreamSource {
  return { cursor: () => cursor, dictionaries: () => pickerOf([]) };
}
