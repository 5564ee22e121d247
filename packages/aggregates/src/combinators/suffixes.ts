// A combinator is a suffix that makes one aggregate function from another: sumIf, uniqState, avgMerge.
import { MergeTreeError } from '@mt/bytes';
import {
  type ArrayColumn,
  canBeNullable,
  type DataType,
  flatten,
  isNullable,
  maskToRows,
  truthMask,
  unwrapType,
} from '@mt/columns';
import { addItems } from '../accumulators/lists.js';
import type { AggregateCall, BoundAggregate } from '../aggregate-function.js';
import { illegalArgument } from '../arguments.js';
import { addRows } from '../grouping.js';
import { partialToStates, statesToPartial } from '../states.js';
import { nullWhenEmpty } from './nullable.js';
import { withAdd } from './wrapping.js';

/** `bindInner` binds the function without the suffix, for a call that differs as given. */
type Combine = (call: AggregateCall, bindInner: (changes: Partial<AggregateCall>) => BoundAggregate) => BoundAggregate;

export interface Combinator {
  readonly suffix: string;
  /** Whether the state's type is that of the inner function, and so does not name the suffix. */
  readonly keepsStateType?: boolean;
  readonly combine: Combine;
}

function lastArgument({ name, argumentTypes }: AggregateCall): DataType {
  const last = argumentTypes.at(-1);
  if (!last)
    throw new MergeTreeError('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', `The aggregate function ${name} needs an argument`);
  return last;
}

const withCondition: Combine = (call, bindInner) => {
  const conditionType = lastArgument(call);
  if (!['UInt8', 'Bool', 'Nothing'].includes(unwrapType(conditionType).name))
    throw illegalArgument(call.name, conditionType, 'a UInt8 last');
  return withAdd(bindInner({ argumentTypes: call.argumentTypes.slice(0, -1) }), (accumulator, args, grouping) => {
    const mask = truthMask(args[args.length - 1], conditionType, grouping.scratch);
    addRows(accumulator, args.slice(0, -1), grouping, maskToRows(mask, grouping.scratch));
  });
};

const overArrays: Combine = (call, bindInner) => {
  lastArgument(call);
  const argumentTypes = call.argumentTypes.map((type) => {
    if (type.kind !== 'Array') throw illegalArgument(call.name, type, 'arrays');
    return type.item;
  });
  return withAdd(bindInner({ argumentTypes }), (accumulator, args, grouping) => {
    const arrays = args.map((column) => flatten(column, grouping.scratch) as ArrayColumn);
    const differs = ({ offsets }: ArrayColumn): boolean =>
      offsets.some((offset, row) => offset !== arrays[0].offsets[row]);
    if (arrays.slice(1).some(differs))
      throw new MergeTreeError('SIZES_OF_ARRAYS_DONT_MATCH', `The arrays given to ${call.name} differ in length`);
    addItems(accumulator, arrays, grouping);
  });
};

const givingState: Combine = (_, bindInner) => {
  const inner = bindInner({ isStored: true });
  return { ...inner, resultType: inner.stateType, finish: (partial) => partialToStates(inner, partial) };
};

const takingStates: Combine = (call, bindInner) => {
  const type = lastArgument(call);
  if (call.argumentTypes.length > 1 || type.kind !== 'AggregateFunction')
    throw illegalArgument(call.name, type, 'one aggregate state');
  const parameters = call.parameters.length > 0 ? call.parameters : type.parameters;
  const inner = bindInner({ argumentTypes: type.argumentTypes, parameters, isStored: true });
  // The quantile functions share a state whatever their levels.
  const family = (name: string): string => name.replace(/^quantiles/, 'quantile');
  if (family(inner.stateType.functionName) !== family(type.functionName))
    throw illegalArgument(call.name, type, `a state of ${inner.stateType.functionName}`);
  return withAdd(inner, (accumulator, [states], grouping) =>
    accumulator.merge(statesToPartial(inner, states), grouping),
  );
};

const orNull: Combine = (call, bindInner) => {
  const inner = bindInner({});
  if (call.isStored) throw new MergeTreeError('NOT_IMPLEMENTED', `The state of ${call.name} is not supported`);
  if (!canBeNullable(inner.resultType))
    throw illegalArgument(call.name, inner.resultType, 'a function whose result can be NULL');
  return isNullable(inner.resultType) ? inner : { ...inner, ...nullWhenEmpty(inner) };
};

export const COMBINATORS: readonly Combinator[] = [
  { suffix: 'If', combine: withCondition },
  { suffix: 'Array', combine: overArrays },
  { suffix: 'State', keepsStateType: true, combine: givingState },
  { suffix: 'Merge', keepsStateType: true, combine: takingStates },
  { suffix: 'OrNull', combine: orNull },
];
