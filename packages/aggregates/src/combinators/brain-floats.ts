// A BFloat16 has no arithmetic of its own. A function that refuses one is given the Float64 of the same value.
import { MergeTreeError, notSupported } from '@mt/bytes';
import { makeCast, types, withoutBFloat16 } from '@mt/columns';
import type { AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { withAdd } from './wrapping.js';

/** The functions whose stored state of a BFloat16 is known to be ClickHouse's. */
const KNOWN_STATES =
  /^(count|min|max|any|anyLast|argMin|argMax|uniq|uniqExact|uniqCombined64|groupArray|groupUniqArray|sum|sumCount|avg|(var|stddev)(Pop|Samp))$/;

export function wideningBFloat16(
  { name, bind }: Pick<AggregateDefinition, 'name' | 'bind'>,
  call: AggregateCall,
): AggregateFunction {
  const argumentTypes = call.argumentTypes.map((type) => withoutBFloat16(type, types.Float64));
  if (argumentTypes.every((type, index) => type === call.argumentTypes[index])) return bind(call);
  if (call.isStored && !KNOWN_STATES.test(name)) throw notSupported(`The stored state of ${name} for BFloat16`);
  try {
    return bind(call);
  } catch (error) {
    if (!(error instanceof MergeTreeError) || error.name !== 'ILLEGAL_TYPE_OF_ARGUMENT') throw error;
  }
  const inner = bind({ ...call, argumentTypes });
  const casts = call.argumentTypes.map((from, index) => makeCast(from, argumentTypes[index], { timeZone: 'UTC' }));
  return withAdd(inner, (accumulator, args, grouping) =>
    accumulator.add(
      args.map((column, index) => casts[index](column, grouping.scratch)),
      grouping,
    ),
  );
}
