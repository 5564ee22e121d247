// The template for a function whose work is a one-value kernel: a `@scalar` function in @mt/kernels.
import {
  type Column,
  type DataType,
  type FlatColumn,
  isNullable,
  maskToRows,
  nullableColumn,
  sliceColumn,
  takeRows,
  types,
  unwrapType,
} from '@mt/columns';
import { invertMask, replaceRows, runScalar } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { RowStatus, type ScalarCall } from '@mt/kernels/internal';
import type { Call } from './call.js';
import { afterCasts } from './casts.js';
import type { FunctionDefinition, Implementation, Input, Run } from './definition.js';
import { arityOf, type BadValue, checkParameters, type Parameter, type Values } from './formula.js';

/** An optional parameter's column is absent if the call leaves it out. */
type Columns<Parameters> = {
  [Index in keyof Parameters]: Parameters[Index] extends Parameter<infer Given>
    ? undefined extends Given
      ? Input | undefined
      : Input
    : never;
};

export interface ScalarOptions<Parameters extends readonly Parameter<unknown>[]> {
  /** The error for a row that the kernel rejects. Without it, such a row is NULL if the type allows, and else zero. */
  readonly failure?: (reason: number, ...values: Values<Parameters>) => BadValue;
  /** Runs on the rows that the kernel declines. */
  readonly general?: Implementation;
  /** Whether a row costs so much that finding a block's distinct values first pays. */
  readonly isCostly?: boolean;
}

function rowsWith(statuses: Uint8Array, status: number, arena: Arena): Uint32Array {
  const mask = arena.array(Uint8Array, statuses.length);
  for (let row = 0; row < mask.length; row++) mask[row] = Number(statuses[row] === status);
  return maskToRows(mask, arena);
}

function withRejectedAsNull(column: FlatColumn, statuses: Uint8Array | undefined, arena: Arena): FlatColumn {
  const nulls = statuses ? invertMask(invertMask(statuses, arena), arena) : arena.zeros(Uint8Array, column.length);
  return nullableColumn(nulls, column);
}

/** Checks the arguments, and runs the call that `kernel` makes of each block's columns. */
export function bindScalar<const Parameters extends readonly Parameter<unknown>[]>(
  call: Call,
  parameters: Parameters,
  type: DataType | ((call: Call) => DataType),
  kernel: (...columns: Columns<Parameters>) => ScalarCall,
  options?: ScalarOptions<Parameters>,
): Implementation {
  return bindLastStep(
    call,
    parameters,
    type,
    (columns) => kernel(...(columns as unknown as Columns<Parameters>)),
    options,
  );
}

/** `bindScalar` for a call whose arguments take some work of their own. */
export function bindLastStep<const Parameters extends readonly Parameter<unknown>[]>(
  call: Call,
  parameters: Parameters,
  type: DataType | ((call: Call) => DataType),
  kernel: (columns: readonly Input[], rowCount: number, arena: Arena) => ScalarCall,
  { failure, general, isCostly }: ScalarOptions<Parameters> = {},
): Implementation {
  const given = checkParameters(call, parameters);
  const resultType = typeof type === 'function' ? type(call) : type;
  const throwFirst = (columns: readonly Column[], statuses: Uint8Array, arena: Arena): void => {
    const row = failure ? statuses.findIndex((status) => status >= RowStatus.rejected) : -1;
    if (!failure || row < 0) return;
    const values = given.map(({ reader }, index) =>
      reader(sliceColumn(columns[index], row, row + 1, arena), call.types[index])(0),
    );
    const { errorName, message } = failure(statuses[row], ...(values as unknown as Values<Parameters>));
    throw call.error(errorName, message);
  };
  const run: Run = (columns, rowCount, arena) => {
    const { column, statuses } = runScalar(kernel(columns, rowCount, arena), unwrapType(resultType), rowCount, arena);
    if (statuses) throwFirst(columns, statuses, arena);
    const result = isNullable(resultType) ? withRejectedAsNull(column, statuses, arena) : column;
    if (!general || !statuses?.includes(RowStatus.declined)) return result;
    const rows = rowsWith(statuses, RowStatus.declined, arena);
    const rest = columns.map((each) => takeRows(each, rows, arena) as Input);
    return replaceRows(result, rows, general.run(rest, rows.length, arena), arena);
  };
  return { type: resultType, canThrow: Boolean(failure || general?.canThrow), isRowByRow: isCostly, run };
}

export function scalar<const Parameters extends readonly Parameter<unknown>[]>(
  name: string,
  description: string,
  parameters: Parameters,
  type: DataType | ((call: Call) => DataType),
  kernel: (...columns: Columns<Parameters>) => ScalarCall,
  options?: ScalarOptions<Parameters>,
): FunctionDefinition {
  const bind = (call: Call): Implementation => bindScalar(call, parameters, type, kernel, options);
  return { name, description, arity: arityOf(parameters), bind };
}

/** For a step within a function, by a kernel that turns no row down. */
export function columnOf(call: ScalarCall, type: DataType, rowCount: number, arena: Arena): FlatColumn {
  return runScalar(call, type, rowCount, arena).column;
}

/** Binds to a first argument that is a FixedString as if it were a String, without the zeros that pad it. */
export function withoutPadding(call: Call, bind: (call: Call) => Implementation): Implementation {
  return call.types[0].kind === 'FixedString' ? afterCasts(call, [types.String], bind) : bind(call);
}
