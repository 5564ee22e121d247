import {
  type Column,
  columnFromValues,
  type DataType,
  makeCast,
  repeatValue,
  type Value,
  valueReader,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Call } from './call.js';
import type { Implementation, Input } from './definition.js';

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
      for (let row = 0; row < rowCount; row++) {
        for (let index = 0; index < readers.length; index++) values[index] = readers[index](row);
        results.push(compute(...values));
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

/** A cast keeps a flat column flat, and a constant one constant. */
export function castTo(call: Call, from: DataType, to: DataType): (column: Input, arena: Arena) => Input {
  const cast = makeCast(from, to, { timeZone: call.context.timeZone });
  return (column, arena) => cast(column, arena) as Input;
}

/** Casts the first arguments to `targets`, and binds to those. */
export function afterCasts(
  call: Call,
  targets: readonly DataType[],
  bind: (call: Call) => Implementation,
): Implementation {
  const casts = targets.map((target, index) => castTo(call, call.types[index], target));
  const inner = bind(
    call.with(
      call.args.map((argument, index) =>
        index < targets.length && targets[index].name !== argument.type.name ? { type: targets[index] } : argument,
      ),
    ),
  );
  return {
    ...inner,
    monotonicity: undefined,
    run: (columns, rowCount, arena) =>
      inner.run(
        columns.map((column, index) => casts[index]?.(column, arena) ?? column),
        rowCount,
        arena,
      ),
  };
}
