import { type Column, columnFromValues, type DataType, repeatValue, type Value, valueReader } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { checkColumnBytes } from '../vectors/strings.js';
import type { Call } from './call.js';
import type { Implementation, Input } from './definition.js';

/** About what an array's item takes while it is a JavaScript value. */
const BYTES_PER_ITEM = 32;

export function constantResult(type: DataType, constant: Value): Implementation {
  return { type, constant, run: (_, rowCount) => repeatValue(type, rowCount, constant) };
}

/** The slow and simple way: `compute` is called for each row, with a value for each argument. */
export function rowByRow<Values extends (Value | undefined)[]>(
  call: Call,
  type: DataType,
  compute: (...values: Values) => Value,
): Implementation {
  return {
    type,
    run(columns, rowCount) {
      const readers = call.types.map((argumentType, index) => valueReader(columns[index], argumentType));
      const values = [] as Value[] as Values;
      const results: Value[] = [];
      let resultBytes = 0;
      for (let row = 0; row < rowCount; row++) {
        for (let index = 0; index < readers.length; index++) values[index] = readers[index](row);
        const result = compute(...values);
        if (typeof result === 'object' && result) {
          resultBytes += result.length * (result instanceof Uint8Array ? 1 : BYTES_PER_ITEM);
          checkColumnBytes(resultBytes);
        }
        results.push(result);
      }
      return columnFromValues(type, results);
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
    run: (columns, rowCount, arena) => fast(columns, rowCount, arena) ?? general.run(columns, rowCount, arena),
  };
}
