// Columns of state bytes, as tables hold them, to and from partial columns.
import { ByteReader, ByteWriter } from '@mt/bytes';
import {
  type Column,
  columnFromValues,
  columnValues,
  flatten,
  inArena,
  type StringColumn,
  stringColumn,
  types,
  valueReader,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import type { AggregateFunction } from '../aggregate-function.js';
import { layoutOf } from './forms.js';
import type { Layout } from './layout.js';
import { decodeStates, encodeStates, hasBoxedPart, skipOneState, surplusBytes } from './program.js';

const emptyStates = new WeakMap<AggregateFunction, Uint8Array>();

/** The function's layout, if kernels can run it. */
export function flatLayoutOf(aggregate: AggregateFunction): Layout | undefined {
  const layout = layoutOf(aggregate);
  return hasBoxedPart(layout) ? undefined : layout;
}

function writeEach(aggregate: AggregateFunction, partial: Column): Column {
  const read = valueReader(partial, aggregate.partialType);
  const writer = new ByteWriter();
  const offsets = new Uint32Array(partial.length + 1);
  for (let row = 0; row < partial.length; row++) {
    aggregate.writeState(writer, read(row));
    offsets[row + 1] = writer.length;
  }
  return stringColumn(offsets, writer.written());
}

/** With an arena the result may be a view of it, and without one it is the caller's to keep. */
export function partialToStates(aggregate: AggregateFunction, partial: Column, arena?: Arena): Column {
  const layout = flatLayoutOf(aggregate);
  return layout ? inArena(arena, (target) => encodeStates(layout, partial, target)) : writeEach(aggregate, partial);
}

/** The bytes of the state of no rows. */
export function emptyState(aggregate: AggregateFunction): Uint8Array {
  const bytes =
    emptyStates.get(aggregate) ??
    withArena((arena) => (partialToStates(aggregate, aggregate.create(arena).partial(1, arena)) as StringColumn).bytes);
  emptyStates.set(aggregate, bytes);
  return bytes;
}

function readEach(aggregate: AggregateFunction, states: Column): Column {
  const values = (columnValues(states, types.String) as Uint8Array[]).map((bytes) => {
    const reader = new ByteReader(bytes.length > 0 ? bytes : emptyState(aggregate));
    const value = aggregate.readState(reader);
    if (reader.remaining > 0) throw surplusBytes(reader.remaining);
    return value;
  });
  return columnFromValues(aggregate.partialType, values);
}

/** No bytes at all, which is what a column holds by default, stand for the state of no rows. The result shares nothing with `states`. */
export function statesToPartial(aggregate: AggregateFunction, states: Column, arena?: Arena): Column {
  const layout = flatLayoutOf(aggregate);
  if (!layout) return readEach(aggregate, states);
  const empty = emptyState(aggregate);
  return inArena(arena, (target) => decodeStates(layout, flatten(states, target) as StringColumn, empty, target));
}

/** Moves a reader past one state, since that has no length of its own. */
export function skipStateOf(aggregate: AggregateFunction, reader: ByteReader): void {
  const layout = flatLayoutOf(aggregate);
  if (layout) skipOneState(layout, reader);
  else aggregate.readState(reader);
}
