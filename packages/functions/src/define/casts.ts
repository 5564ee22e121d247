import { type DataType, isDateOrTime, isNumber, makeCast, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { bindTimeConversion } from '../dates/conversion.js';
import type { Call } from './call.js';
import type { Implementation, Input } from './definition.js';

/** A cast keeps a flat column flat, and a constant one constant. */
export function castTo(call: Call, from: DataType, to: DataType): (column: Input, arena: Arena) => Input {
  const { timeZone } = call.context;
  const cast = makeCast(from, to, { timeZone, isToCommonType: true });
  const ofTimes =
    isDateOrTime(from) && isDateOrTime(to) && bindTimeConversion(call.with([{ type: from }]), from, to, timeZone);
  if (ofTimes)
    return (column, arena) =>
      (column.kind === 'constant' ? cast(column, arena) : ofTimes.run([column], column.length, arena)) as Input;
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
    canThrow: inner.canThrow || targets.some(({ kind }) => kind === 'Decimal'),
    run: (columns, rowCount, arena) =>
      inner.run(
        columns.map((column, index) => casts[index]?.(column, arena) ?? column),
        rowCount,
        arena,
      ),
  };
}

/** Checks that the first `count` arguments are numbers, and binds to them as Float64. */
export function afterFloatCasts(call: Call, count: number, bind: (call: Call) => Implementation): Implementation {
  const floats = call.types
    .slice(0, count)
    .map((_, index) => call.expect(index, isNumber, 'a number') && types.Float64);
  return afterCasts(call, floats, bind);
}
