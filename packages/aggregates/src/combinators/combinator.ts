import { type ErrorName, MergeTreeError } from '@mt/bytes';
import type { ArrayColumn, Column, DataType } from '@mt/columns';
import { flatten } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { AggregateCall, BoundAggregate } from '../aggregate-function.js';
import { illegalArgument } from '../arguments.js';
import { areSameBytes } from '../numbers.js';

/** `bindInner` binds the function without the suffix, for a call that differs as given. */
export type Combine = (
  call: AggregateCall,
  bindInner: (changes: Partial<AggregateCall>) => BoundAggregate,
) => BoundAggregate;

export interface Combinator {
  readonly suffix: string;
  readonly description: string;
  /** Whether the state's type is that of the inner function, and so does not name the suffix. */
  readonly keepsStateType?: boolean;
  /** Whether Nullable arguments are passed on to the inner function. Otherwise rows with a NULL never reach it. */
  readonly passesNulls?: boolean;
  readonly combine: Combine;
}

export function lastArgument({ name, argumentTypes }: AggregateCall): DataType {
  const last = argumentTypes.at(-1);
  if (!last)
    throw new MergeTreeError('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', `The aggregate function ${name} needs an argument`);
  return last;
}

export function itemTypesOf(call: AggregateCall): DataType[] {
  lastArgument(call);
  return call.argumentTypes.map((type) => {
    if (type.kind !== 'Array') throw illegalArgument(call.name, type, 'arrays');
    return type.item;
  });
}

export function alignedArrays(
  { name }: AggregateCall,
  args: readonly Column[],
  arena: Arena,
  errorName: ErrorName = 'SIZES_OF_ARRAYS_DONT_MATCH',
): ArrayColumn[] {
  const arrays = args.map((column) => flatten(column, arena) as ArrayColumn);
  const differs = ({ offsets }: ArrayColumn): boolean => !areSameBytes(offsets, arrays[0].offsets, arena);
  if (arrays.slice(1).some(differs))
    throw new MergeTreeError(errorName, `The arrays given to ${name} differ in length`);
  return arrays;
}
