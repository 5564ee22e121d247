// The one place where aggregate functions meet NULL: a row with a NULL argument is passed over.
import {
  type Column,
  canBeNullable,
  type FixedColumn,
  fixedColumn,
  flatten,
  maskToRows,
  type NullableColumn,
  nonZeroMask,
  nullableColumn,
  nullableType,
  repeatValue,
  type TupleColumn,
  tupleColumn,
  types,
} from '@mt/columns';
import type { Arena, TypedArrayClass } from '@mt/kernels';
import { together } from '../accumulators/together.js';
import { countAccumulator } from '../accumulators/totals.js';
import type { AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { addRows } from '../grouping.js';
import { emptyState } from '../states/columns.js';
import { layoutOf, storedAs } from '../states/forms.js';
import { adapted, elementsOf, fixed, optional } from '../states/layout.js';
import { withAdd } from './wrapping.js';

function unionOfNulls(columns: readonly NullableColumn[], arena: Arena): Uint8Array {
  if (columns.length === 1) return columns[0].nulls;
  const nulls = arena.copy(columns[0].nulls);
  for (const column of columns.slice(1)) for (let row = 0; row < nulls.length; row++) nulls[row] |= column.nulls[row];
  return nulls;
}

function skippingNulls(inner: AggregateFunction, isNullable: readonly boolean[]): AggregateFunction {
  return withAdd(inner, (accumulator, args, grouping) => {
    const { scratch } = grouping;
    const flat = args.map((column, index) => (isNullable[index] ? flatten(column, scratch) : column));
    const nulls = unionOfNulls(
      flat.filter((column) => column.kind === 'nullable'),
      scratch,
    );
    const values = flat.map((column) => (column.kind === 'nullable' ? column.values : column));
    addRows(accumulator, values, grouping, maskToRows(nulls, scratch, true));
  });
}

/** Gives NULL for a group with no rows. Its partial state is the number of rows, then the inner one. */
export function nullWhenEmpty(inner: AggregateFunction): AggregateFunction {
  return {
    stateType: inner.stateType,
    resultType: nullableType(inner.resultType),
    ...storedAs(optional(layoutOf(inner), () => emptyState(inner), 'present', types.UInt64)),
    create: (arena) => together([countAccumulator(arena), inner.create(arena)]),
    finish(partial: Column, arena) {
      const [counts, states] = (partial as TupleColumn).elements;
      const nulls = nonZeroMask(counts as FixedColumn, types.UInt64, arena);
      for (let group = 0; group < nulls.length; group++) nulls[group] ^= 1;
      const results = flatten(inner.finish(states, arena), arena);
      if (results.kind !== 'nullable') return nullableColumn(nulls, results);
      return nullableColumn(unionOfNulls([nullableColumn(nulls, results), results], arena), results.values);
    },
  };
}

/** The state gains a flag byte that is always set. */
function flagged(inner: AggregateFunction): AggregateFunction {
  const layout = adapted(
    optional(layoutOf(inner), () => emptyState(inner)),
    inner.partialType,
    (partial, arena) => tupleColumn([fixedColumn(arena.array(Uint8Array, partial.length).fill(1)), partial]),
    (stored) => elementsOf(stored)[1],
  );
  return { ...inner, ...storedAs(layout) };
}

/** `inner` is bound to the types inside the Nullables. */
export function overNullable(
  inner: AggregateFunction,
  { nullableAdds }: Pick<AggregateDefinition, 'nullableAdds'>,
  isNullable: readonly boolean[],
): AggregateFunction {
  if (nullableAdds === 'nothing') return skippingNulls(inner, isNullable);
  const isFlagOnly = nullableAdds === 'flag' || !canBeNullable(inner.resultType);
  return skippingNulls(isFlagOnly ? flagged(inner) : nullWhenEmpty(inner), isNullable);
}

/** A function of a bare NULL, which has no type to bind it to. A count gives 0, and anything else NULL. */
export function overBareNull(isCount: boolean): AggregateFunction {
  const zeros = (arrayClass: TypedArrayClass) => (column: Column, arena: Arena) =>
    fixedColumn(arena.zeros(arrayClass, column.length));
  const resultType = isCount ? types.UInt64 : nullableType(types.Nothing);
  return {
    resultType,
    create: countAccumulator,
    finish: (partial) => repeatValue(resultType, partial.length),
    ...storedAs(adapted(fixed(types.UInt8), types.UInt64, zeros(Uint8Array), zeros(BigUint64Array))),
  };
}
