import type { Column, ConstantColumn, DataType, FlatColumn } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { BoundFunction } from '../scalar-function.js';
import type { Call } from './call.js';

/** What an implementation is given: never a dictionary, and never only constants. */
export type Input = FlatColumn | ConstantColumn;

export type Run = (columns: readonly Input[], rowCount: number, arena: Arena) => Column;

export interface Implementation extends Partial<Omit<BoundFunction, 'execute'>> {
  readonly type: DataType;
  /** Called with one row or more. */
  readonly run: Run;
  /** Whether `run` costs so much for each row that finding a block's distinct values first pays. */
  readonly isRowByRow?: boolean;
}

/** A function, less all that `defineFunction` does for every function alike. */
export interface FunctionDefinition {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** True if the name may be written in any case. Aliases in `sqlAliases` always may. */
  readonly anyCase?: boolean;
  readonly sqlAliases?: readonly string[];
  readonly description: string;
  /** The number of arguments, or the least and the most. A lambda is not counted. */
  readonly arity: number | readonly [least: number, most: number];
  readonly takesLambda?: boolean;
  /** Without this, `bind` sees no Nullable argument, and a NULL in any argument gives NULL. */
  readonly seesNulls?: boolean;
  /** Without this or `seesNulls`, `bind` sees no Variant or Dynamic, but in turn each type that its rows hold. */
  readonly seesTagged?: boolean | 'Variant';
  /**
   * By default `bind` sees no LowCardinality, and the result is LowCardinality if the one argument that varies is.
   * With `dropped` the result never is, and with `seen` the types are left to `bind`.
   */
  readonly lowCardinality?: 'dropped' | 'seen';
  bind(call: Call): Implementation;
}

export const MANY = Number.POSITIVE_INFINITY;
