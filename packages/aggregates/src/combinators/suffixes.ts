// A combinator is a suffix that makes one aggregate function from another: sumIf, uniqState, avgMerge.

import { MergeTreeError } from '@mt/bytes';
import {
  canBeNullable,
  concatColumns,
  type FixedColumn,
  flatten,
  makeCast,
  maskToRows,
  nonZeroMask,
  nullableType,
  parseType,
  repeatValue,
  sequence,
  type TupleColumn,
  takeNumbers,
  takeRows,
  truthMask,
  types,
  unwrapType,
  withoutLowCardinality,
} from '@mt/columns';
import { sparseFormOf } from '@mt/columns/internal';
import { addItems } from '../accumulators/lists.js';
import { together } from '../accumulators/together.js';
import { countAccumulator } from '../accumulators/totals.js';
import { illegalArgument } from '../arguments.js';
import { addMaskedRows, addRows } from '../grouping.js';
import { partialToStates, statesToPartial } from '../states/columns.js';
import { layoutOf, storedAs } from '../states/forms.js';
import { FLAG, rearranged } from '../states/layout.js';
import type { Combinator, Combine } from './combinator.js';
import { alignedArrays, itemTypesOf, lastArgument } from './combinator.js';
import { atExtreme, forEachPlace, overDistinct, overMaps, resampled } from './splitting.js';
import { withAdd } from './wrapping.js';

const SIMPLE_FUNCTIONS =
  /^(any(Last)?(_respect_nulls)?|(min|max|sum)(Map)?|sumWithOverflow|groupBit(And|Or|Xor)|group(Uniq)?Array(Last)?Array(Map)?)$/;

const withCondition: Combine = (call, bindInner) => {
  const conditionType = lastArgument(call);
  if (!['UInt8', 'Bool', 'Nothing'].includes(unwrapType(conditionType).name))
    throw illegalArgument(call.name, conditionType, 'a UInt8 last');
  return withAdd(bindInner({ argumentTypes: call.argumentTypes.slice(0, -1) }), (accumulator, args, grouping) => {
    const { scratch } = grouping;
    const values = args.slice(0, -1);
    const condition = args[args.length - 1];
    const sparse = sparseFormOf(condition);
    const mask = truthMask(sparse?.values ?? condition, conditionType, scratch);
    if (sparse) addRows(accumulator, values, grouping, takeNumbers(sparse.rows, maskToRows(mask, scratch), scratch));
    else addMaskedRows(accumulator, values, grouping, mask);
  });
};

const overArrays: Combine = (call, bindInner) =>
  withAdd(bindInner({ argumentTypes: itemTypesOf(call) }), (accumulator, args, grouping) =>
    addItems(accumulator, alignedArrays(call, args, grouping.scratch), grouping),
  );

const givingSimpleState: Combine = (call, bindInner) => {
  const inner = bindInner({});
  const { functionName, parameters } = inner.stateType;
  if (!SIMPLE_FUNCTIONS.test(functionName))
    throw new MergeTreeError('BAD_ARGUMENTS', `The result of ${call.name} cannot serve as its state`);
  return {
    ...inner,
    resultType: parseType(
      `SimpleAggregateFunction(${functionName}${parameters.length > 0 ? `(${parameters.join(', ')})` : ''}, ${inner.resultType.name})`,
    ),
  };
};

const givingState: Combine = (_, bindInner) => {
  const inner = bindInner({ isStored: true });
  if (inner.resultType.name === 'Nullable(Nothing)') return inner;
  return { ...inner, resultType: inner.stateType, finish: (partial, arena) => partialToStates(inner, partial, arena) };
};

const takingStates: Combine = (call, bindInner) => {
  const type = lastArgument(call);
  if (call.argumentTypes.length > 1 || type.kind !== 'AggregateFunction')
    throw illegalArgument(call.name, type, 'one aggregate state');
  const parameters = call.parameters.length > 0 ? call.parameters : type.parameters;
  const inner = bindInner({ argumentTypes: type.argumentTypes.map(withoutLowCardinality), parameters, isStored: true });
  // The quantile functions share a state whatever their levels.
  const family = (name: string): string => name.replace(/^quantiles/, 'quantile');
  if (family(inner.stateType.functionName) !== family(type.functionName))
    throw illegalArgument(call.name, type, `a state of ${inner.stateType.functionName}`);
  return withAdd(inner, (accumulator, [states], grouping) =>
    accumulator.merge(statesToPartial(inner, states, grouping.scratch), grouping),
  );
};

/** The state is the inner one, and then a byte that says whether there were any rows. */
function orFallback(isNull: boolean): Combine {
  return (_, bindInner) => {
    const inner = bindInner({});
    const resultType = isNull && canBeNullable(inner.resultType) ? nullableType(inner.resultType) : inner.resultType;
    const cast = makeCast(inner.resultType, resultType, { timeZone: 'UTC' });
    return {
      ...inner,
      ...storedAs(rearranged([1, 0], [layoutOf(inner), FLAG])),
      resultType,
      create: (arena) => together([countAccumulator(arena), inner.create(arena)]),
      finish(partial, arena) {
        const [counts, states] = (partial as TupleColumn).elements;
        const hasRows = nonZeroMask(counts as FixedColumn, types.UInt64, arena);
        const choices = [
          flatten(cast(inner.finish(states, arena), arena), arena),
          flatten(repeatValue(resultType, 1), arena),
        ];
        return takeRows(
          concatColumns(choices, arena),
          sequence(partial.length, arena).map((group) => (hasRows[group] ? group : partial.length)),
          arena,
        );
      },
    };
  };
}

const ON_STATES = { keepsStateType: true, passesNulls: true } as const;

export const COMBINATORS: readonly Combinator[] = [
  { suffix: 'If', description: 'Only the rows where a last argument holds', passesNulls: true, combine: withCondition },
  { suffix: 'Array', description: 'The items of arrays, as if they were rows', combine: overArrays },
  {
    ...ON_STATES,
    suffix: 'SimpleState',
    description: 'The result, as a SimpleAggregateFunction',
    combine: givingSimpleState,
  },
  { ...ON_STATES, suffix: 'State', description: 'The state, instead of the result', combine: givingState },
  { ...ON_STATES, suffix: 'Merge', description: 'The result of states', combine: takingStates },
  { suffix: 'OrNull', description: 'NULL if there are no rows', combine: orFallback(true) },
  { suffix: 'OrDefault', description: "The type's default if there are no rows", combine: orFallback(false) },
  { suffix: 'Distinct', description: 'Each different row once', combine: overDistinct },
  { suffix: 'ForEach', description: 'A result for each position of arrays', combine: forEachPlace },
  { suffix: 'Map', description: 'A result for each key of a Map', combine: overMaps },
  { suffix: 'Resample', description: 'A result for each bucket of a last argument', combine: resampled },
  { suffix: 'ArgMin', description: 'Only the rows where a last argument is least', combine: atExtreme(-1) },
  { suffix: 'ArgMax', description: 'Only the rows where a last argument is greatest', combine: atExtreme(1) },
];
