// In a stream, aggregate states lie end to end with no lengths, so only their function can tell where each one ends.
import { type StringColumn, stringColumn } from '@mt/columns';
import { lengthsOf, type StateFormat } from '@mt/columns/internal';
import { type AggregateCatalog, aggregates } from './catalog.js';
import { partialToStates, statesToPartial } from './states.js';

export function stateFormatOf(catalog: AggregateCatalog): StateFormat {
  return {
    decode(cursor, type, rowCount, arena) {
      cursor.require(rowCount);
      const offsets = arena.zeros(Uint32Array, rowCount + 1);
      const start = cursor.offset;
      const aggregate = rowCount > 0 ? catalog.forState(type) : undefined;
      for (let row = 1; row <= rowCount; row++) {
        aggregate?.readState(cursor);
        offsets[row] = cursor.offset - start;
      }
      return stringColumn(offsets, cursor.source.subarray(start, cursor.offset));
    },

    // In a column, no bytes at all stand for the state of no rows. In a stream that state must be spelled out.
    encode(column, type, arena) {
      if (!lengthsOf(column.offsets, arena).includes(0n)) return column.bytes;
      const aggregate = catalog.forState(type);
      return (partialToStates(aggregate, statesToPartial(aggregate, column)) as StringColumn).bytes;
    },
  };
}

/** That of the built-in functions. */
export const stateFormat: StateFormat = stateFormatOf(aggregates);
