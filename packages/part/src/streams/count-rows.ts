// Counting the rows in some granules from the bytes of one stream, for parts whose marks do not say.
import { skipState } from '@mt/aggregates/internal';
import {
  type DictionaryLayout,
  decodeKeys,
  INLINE_KEYS,
  type Layout,
  type Stream,
  WIDTH_BITS,
} from '@mt/columns/internal';
import { withArena } from '@mt/kernels';
import type { Cursor } from './cursor.js';

export interface RowCounter {
  readonly stream: Stream;
  /** Moves past the next item of the stream, and gives the number of rows that it stands for. */
  next(cursor: Cursor): number;
}

function oneRowEach(stream: Stream, skip: (cursor: Cursor) => unknown): RowCounter {
  return {
    stream,
    next(cursor) {
      skip(cursor);
      return 1;
    },
  };
}

function rowsOfRun(layout: DictionaryLayout, cursor: Cursor): number {
  const flags = cursor.size64();
  if (flags & INLINE_KEYS) withArena((arena) => decodeKeys(layout, cursor, false, arena).length);
  const rowCount = cursor.size64();
  cursor.skip(rowCount * 2 ** (flags & WIDTH_BITS));
  return rowCount;
}

/** A gap is followed by a value, unless it ends a granule: that flag is alone in the ninth byte of its varint. */
function rowsOfGap(cursor: Cursor): number {
  let gap = 0;
  for (let index = 0; index < 8; index++) {
    const byte = cursor.uint8();
    gap += (byte & 0x7f) * 128 ** index;
    if (byte < 0x80) return gap + 1;
  }
  cursor.skip(1);
  return gap;
}

export function rowCounterOf(layout: Layout): RowCounter | undefined {
  switch (layout.kind) {
    case 'fixed':
      return oneRowEach(layout.data, (cursor) => cursor.skip(layout.type.width));
    case 'array':
      return oneRowEach(layout.lengths, (cursor) => cursor.skip(8));
    case 'string':
      if (layout.lengths) return oneRowEach(layout.lengths, (cursor) => cursor.skip(8));
      return oneRowEach(layout.data, (cursor) => cursor.string());
    case 'states':
      return oneRowEach(layout.data, (cursor) => skipState(cursor, layout.type));
    case 'nullable':
      return oneRowEach(layout.nulls, (cursor) => cursor.skip(1));
    case 'empty':
      return oneRowEach(layout.data, (cursor) => cursor.skip(1));
    case 'tuple':
      return layout.elements.map(rowCounterOf).find(Boolean);
    case 'dictionary':
      return { stream: layout.runs, next: (cursor) => rowsOfRun(layout, cursor) };
    case 'sparse':
      return { stream: layout.index, next: rowsOfGap };
    case 'pending':
    case 'composite':
    case 'unsupported':
      return undefined;
  }
}
