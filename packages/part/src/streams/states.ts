// Aggregate states lie end to end with no lengths, so only their function can tell where each one ends.
import { aggregates, partialToStates, statesToPartial } from '@mt/aggregates';
import { withContext } from '@mt/bytes/internal';
import { type AggregateFunctionType, type StringColumn, stringColumn } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { parsing } from '../damage.js';
import type { Cursor } from './cursor.js';
import { lengthsOf } from './lengths.js';

function functionOf(type: AggregateFunctionType, file: string): ReturnType<typeof aggregates.forState> {
  try {
    return aggregates.forState(type);
  } catch (error) {
    throw withContext(error, `States of ${type.name} in ${file}`);
  }
}

export function decodeStates(
  cursor: Cursor,
  type: AggregateFunctionType,
  rowCount: number,
  arena: Arena,
): StringColumn {
  const aggregate = functionOf(type, cursor.file);
  cursor.require(rowCount);
  const offsets = arena.zeros(Uint32Array, rowCount + 1);
  const start = cursor.offset;
  parsing(cursor.file, `states of ${type.name}`, () => {
    for (let row = 1; row <= rowCount; row++) {
      aggregate.readState(cursor);
      offsets[row] = cursor.offset - start;
    }
  });
  return stringColumn(offsets, cursor.source.subarray(start, cursor.offset));
}

/** In a column, no bytes at all stand for the state of no rows. In a stream that state must be spelled out. */
export function encodeStates(column: StringColumn, type: AggregateFunctionType, arena: Arena): Uint8Array {
  if (!lengthsOf(column.offsets, arena).includes(0n)) return column.bytes;
  const aggregate = aggregates.forState(type);
  return (partialToStates(aggregate, statesToPartial(aggregate, column)) as StringColumn).bytes;
}
