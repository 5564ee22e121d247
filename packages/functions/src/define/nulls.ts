import {
  type Column,
  canBeNullable,
  type DataType,
  flatten,
  isNullable,
  maskToRows,
  nullableColumn,
  nullableType,
  repeatValue,
  takeRows,
  types,
  unwrapType,
} from '@mt/columns';
import { eitherMask } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { selectRows, valuesOf } from '../vectors/select.js';

import type { Call } from './call.js';
import type { Implementation, Input, Run } from './definition.js';
import { constantResult } from './templates.js';

/** The type of a bare NULL. */
export const NULL_TYPE = nullableType(types.Nothing);

export function isNullType(type: DataType): boolean {
  return type.name === NULL_TYPE.name;
}

export function nullsOf(column: Input, arena: Arena): Uint8Array | undefined {
  if (column.kind === 'nullable') return column.nulls;
  const isNull = column.kind === 'constant' && column.value.kind === 'nullable' && column.value.nulls[0] === 1;
  return isNull ? arena.array(Uint8Array, column.length).fill(1) : undefined;
}

function valuesOrDefaults(column: Input, type: DataType, arena: Arena): Input {
  const nulls = nullsOf(column, arena);
  if (!nulls) return valuesOf(column);
  const defaults = repeatValue(unwrapType(type), column.length) as Input;
  return column.kind === 'constant' ? defaults : selectRows(nulls, defaults, valuesOf(column), arena);
}

export function withNulls(column: Column, nulls: Uint8Array | undefined, arena: Arena): Column {
  const flat = flatten(column, arena);
  if (flat.kind !== 'nullable') return nullableColumn(nulls ?? arena.zeros(Uint8Array, flat.length), flat);
  return nulls ? nullableColumn(eitherMask(nulls, flat.nulls, arena), flat.values) : flat;
}

/** Runs on the rows without a NULL, as what lies under one could make the function fail. */
function runBetweenNulls(
  { type, run }: Implementation,
  values: readonly Input[],
  nulls: Uint8Array,
  arena: Arena,
): Column {
  const rows = maskToRows(nulls, arena, true);
  if (rows.length === nulls.length) return run(values, rows.length, arena);
  if (rows.length === 0) return repeatValue(type, nulls.length);
  const present = run(
    values.map((column) => takeRows(column, rows, arena) as Input),
    rows.length,
    arena,
  );
  const sources = arena.zeros(Uint32Array, nulls.length);
  for (let index = 0; index < rows.length; index++) sources[rows[index]] = index;
  return takeRows(present, sources, arena);
}

/** Binds to the types inside Nullable, and makes the result NULL wherever an argument is. */
export function passingNulls(call: Call, bind: (call: Call) => Implementation): Implementation {
  if (call.types.some(isNullType)) return constantResult(NULL_TYPE, null);
  if (call.types.some(({ kind }) => kind === 'Nothing')) return constantResult(types.Nothing, 0);
  if (!call.types.some(isNullable)) return bind(call);
  const inner = bind(
    call.with(call.args.map(({ type, constant }) => ({ type: unwrapType(type), constant: constant ?? undefined }))),
  );
  // An array cannot be NULL, so it is computed from the default in place of a NULL, as in ClickHouse.
  if (!canBeNullable(inner.type)) {
    const run: Run = (columns, rowCount, arena) =>
      inner.run(
        columns.map((column, index) => valuesOrDefaults(column, call.types[index], arena)),
        rowCount,
        arena,
      );
    return { ...inner, run };
  }
  const type = nullableType(inner.type);
  if (call.args.some(({ constant }) => constant === null)) return constantResult(type, null);
  const run: Run = (columns, rowCount, arena) => {
    const masks = columns.flatMap((column) => nullsOf(column, arena) ?? []);
    const nulls = masks.length > 0 ? masks.reduce((left, right) => eitherMask(left, right, arena)) : undefined;
    const values = columns.map(valuesOf);
    const result =
      nulls && inner.canThrow ? runBetweenNulls(inner, values, nulls, arena) : inner.run(values, rowCount, arena);
    return withNulls(result, nulls, arena);
  };
  return {
    ...inner,
    type,
    run,
    constant: undefined,
    monotonicity:
      inner.monotonicity &&
      ((min, max) => {
        const found = inner.monotonicity?.(min ?? undefined, max ?? undefined);
        // NULL sorts last among the results too, which breaks a falling order.
        return found?.increasing || (max !== null && max !== undefined) ? found : undefined;
      }),
  };
}
