import { type Column, type DataType, repeatValue, type Value, valueReader } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Call } from './call.js';
import type { Implementation, Input } from './definition.js';
import type { Result } from './results.js';
import { computeRows } from './results.js';

export function constantResult(type: DataType, constant: Value): Implementation {
  return { type, constant, run: (_, rowCount) => repeatValue(type, rowCount, constant) };
}

/** The slow and simple way: `compute` is called for each row, with a value for each argument. */
export function rowByRow<Values extends (Value | undefined)[]>(
  call: Call,
  type: DataType,
  compute: (...values: Values) => Result,
  readerOf: (column: Column, type: DataType) => (row: number) => unknown = valueReader,
): Implementation {
  return {
    type,
    isRowByRow: true,
    run(columns, rowCount) {
      const readers = call.types.map((argumentType, index) => readerOf(columns[index], argumentType));
      return computeRows(type, columns, readers, rowCount, compute as () => Result);
    },
  };
}

/** Tries `fast` on each block, and leaves the block to `general` when that gives nothing. */
export function withFastPath(
  general: Implementation,
  fast: (columns: readonly Input[], rowCount: number, arena: Arena) => Column | undefined,
): Implementation {
  return {
    ...general,
    isRowByRow: false,
    run: (columns, rowCount, arena) => fast(columns, rowCount, arena) ?? general.run(columns, rowCount, arena),
  };
}
