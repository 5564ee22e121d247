// Columns of state bytes, as tables hold them, to and from partial columns.
import { ByteReader, ByteWriter, MergeTreeError } from '@mt/bytes';
import { type Column, columnFromValues, columnValues, stringColumn, types, valueReader } from '@mt/columns';
import type { AggregateFunction } from './aggregate-function.js';
import { emptyPartial } from './combinators/wrapping.js';

export function partialToStates(aggregate: AggregateFunction, partial: Column): Column {
  const read = valueReader(partial, aggregate.partialType);
  const writer = new ByteWriter();
  const offsets = new Uint32Array(partial.length + 1);
  for (let row = 0; row < partial.length; row++) {
    aggregate.writeState(writer, read(row));
    offsets[row + 1] = writer.length;
  }
  return stringColumn(offsets, writer.written());
}

/** No bytes at all, which is what a column holds by default, stand for the state of no rows. */
export function statesToPartial(aggregate: AggregateFunction, states: Column): Column {
  const values = (columnValues(states, types.String) as Uint8Array[]).map((bytes) => {
    if (bytes.length === 0) return emptyPartial(aggregate);
    const reader = new ByteReader(bytes);
    const value = aggregate.readState(reader);
    if (reader.remaining > 0)
      throw new MergeTreeError('INCORRECT_DATA', `An aggregate state has ${reader.remaining} bytes too many`);
    return value;
  });
  return columnFromValues(aggregate.partialType, values);
}
