// What the ways of finding quantiles share.
import {
  type ArrayColumn,
  arrayType,
  type Column,
  type DataType,
  type FixedColumn,
  type FixedType,
  flatten,
  isDateOrTime,
  isInteger,
  isSigned,
  maskToRows,
  repeatValue,
  takeRows,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Accumulator, AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { illegalArgument, levelsOf } from '../arguments.js';
import { evenArrays, filterItems } from '../arrays.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { addRows } from '../grouping.js';

/** One way to find quantiles. `resultType` is that of one. */
export interface QuantileMethod extends Omit<AggregateFunction, 'finish'> {
  /** A value for each level, group after group. The levels never fall. */
  pick(partial: Column, levels: readonly number[], arena: Arena): Column;
}

function bindMethod({ pick, ...method }: QuantileMethod, levels: readonly number[], many: boolean): AggregateFunction {
  if (!many) return { ...method, finish: (partial, arena) => pick(partial, levels, arena) };
  const rising = levels.toSorted((left, right) => left - right);
  const places = levels.map((level) => rising.indexOf(level));
  function finish(partial: Column, arena: Arena): Column {
    const rows = arena.array(Uint32Array, partial.length * levels.length);
    for (let first = 0; first < rows.length; first += levels.length)
      for (let place = 0; place < places.length; place++) rows[first + place] = first + places[place];
    return evenArrays(takeRows(pick(partial, rising, arena), rows, arena), levels.length, partial.length, arena);
  }
  return { ...method, resultType: arrayType(method.resultType), finish };
}

/** A function for one level, and another for several. `skipped` parameters come before the levels. */
export function quantileFamily(
  suffix: string,
  what: string,
  argumentCount: number,
  method: (call: AggregateCall) => QuantileMethod,
  skipped = 0,
): AggregateDefinition[] {
  const bind = (call: AggregateCall, many: boolean): AggregateFunction =>
    bindMethod(method(call), levelsOf({ ...call, parameters: call.parameters.slice(skipped) }, many), many);
  const shared = { arity: [argumentCount, argumentCount], takesParameters: true } as const;
  return [
    {
      ...shared,
      name: `quantile${suffix}`,
      aliases: [`median${suffix}`],
      description: `The quantile ${what}`,
      bind: (call) => bind(call, false),
    },
    {
      ...shared,
      name: `quantiles${suffix}`,
      description: `\`quantile${suffix}\` at several levels, as an array`,
      bind: (call) => bind(call, true),
    },
  ];
}

export function weightArgument({ name, argumentTypes: [, weight] }: AggregateCall): FixedType | undefined {
  if (weight && !(isInteger(weight) && !isSigned(weight)))
    throw illegalArgument(name, weight, 'an unsigned integer second');
  return weight;
}

/** The type of a result that may lie between two values. */
export function betweenType(type: FixedType, float: FixedType = types.Float64): FixedType {
  return isDateOrTime(type) || type.kind === 'Decimal' ? type : float;
}

/** One row with the quantile of no values. */
export function noQuantile(type: DataType, arena: Arena): Column {
  return flatten(type.kind === 'Float' ? repeatValue(type, 1, Number.NaN) : repeatValue(type, 1), arena);
}

/** 1 for each NaN. */
export function maskOfNaN(column: Column, type: FixedType, arena: Arena): Uint8Array {
  if (type.element !== 'f32' && type.element !== 'f64') return arena.zeros(Uint8Array, column.length);
  const mask = arena.array(Uint8Array, column.length);
  kernels.maskOfNaN[type.element](
    arena.address((flatten(column, arena) as FixedColumn).data),
    mask.length,
    mask.byteOffset,
  );
  return mask;
}

/** Passes over the rows whose first argument is NaN. */
export function skippingNaN(accumulator: Accumulator, type: FixedType): Accumulator {
  if (type.kind !== 'Float') return accumulator;
  return accumulatorWithAdd(accumulator, (inner, args, grouping) => {
    const { scratch } = grouping;
    addRows(inner, args, grouping, maskToRows(maskOfNaN(args[0], type, scratch), scratch, true));
  });
}

/** A stored state may hold NaN, which has no rank. */
export function withoutNaN(arrays: ArrayColumn, type: FixedType, arena: Arena): ArrayColumn {
  return type.kind === 'Float' ? filterItems(arrays, maskOfNaN(arrays.items, type, arena), arena, true) : arrays;
}
