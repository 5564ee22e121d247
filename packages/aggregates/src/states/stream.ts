// In a stream, aggregate states lie end to end with no lengths, so only their function can tell where each one ends.
import type { ByteReader } from '@mt/bytes';
import { type StringColumn, stringColumn } from '@mt/columns';
import { lengthsOf, type StateFormat } from '@mt/columns/internal';
import { type Arena, isInHeap } from '@mt/kernels';
import type { AggregateFunction } from '../aggregate-function.js';
import { type AggregateCatalog, aggregates } from '../catalog.js';
import { flatLayoutOf, partialToStates, skipStateOf, statesToPartial } from './columns.js';
import { splitStates } from './program.js';

function offsetsOfStates(aggregate: AggregateFunction, reader: ByteReader, count: number, arena: Arena): Uint32Array {
  const layout = flatLayoutOf(aggregate);
  if (layout && isInHeap(reader.source)) return splitStates(layout, reader, count, arena);
  const offsets = arena.zeros(Uint32Array, count + 1);
  const start = reader.offset;
  for (let row = 1; row <= count; row++) {
    skipStateOf(aggregate, reader);
    offsets[row] = reader.offset - start;
  }
  return offsets;
}

export function stateFormatOf(catalog: AggregateCatalog): StateFormat {
  return {
    decode(cursor, type, rowCount, arena) {
      cursor.require(rowCount);
      const start = cursor.offset;
      const offsets =
        rowCount > 0 ? offsetsOfStates(catalog.forState(type), cursor, rowCount, arena) : arena.zeros(Uint32Array, 1);
      return stringColumn(offsets, cursor.source.subarray(start, cursor.offset));
    },

    // In a column, no bytes at all stand for the state of no rows. In a stream that state must be spelled out.
    encode(column, type, arena) {
      if (!lengthsOf(column.offsets, arena).includes(0n)) return column.bytes;
      const aggregate = catalog.forState(type);
      return (partialToStates(aggregate, statesToPartial(aggregate, column, arena), arena) as StringColumn).bytes;
    },
  };
}

/** That of the built-in functions. */
export const stateFormat: StateFormat = stateFormatOf(aggregates);
