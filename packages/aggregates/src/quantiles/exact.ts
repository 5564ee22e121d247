// Quantiles from every value. A state is their list, in RowBinary.
import { MergeTreeError } from '@mt/bytes';
import { type ArrayColumn, type Column, type FixedType, fixedColumn, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { ValueList } from '../accumulators/lists.js';
import type { AggregateCall, AggregateDefinition } from '../aggregate-function.js';
import { timeOrNumberArgument } from '../arguments.js';
import { toFloats } from '../numbers.js';
import { storedAs } from '../states/forms.js';
import { array, fixed } from '../states/layout.js';
import { type QuantileMethod, quantileFamily, skippingNaN, withoutNaN } from './family.js';
import { itemsAtPlaces, neighboursOfPlaces, type Placing } from './ranks.js';

type Picking = (values: ArrayColumn, type: FixedType, levels: readonly number[], arena: Arena) => Column;

function fromAllValues(call: AggregateCall, resultType: FixedType | undefined, pick: Picking): QuantileMethod {
  const type = timeOrNumberArgument(call);
  return {
    ...storedAs(array(fixed(type))),
    resultType: resultType ?? type,
    create: (arena) => skippingNaN(new ValueList(type, arena), type),
    pick: (partial, levels, arena) =>
      pick(
        call.isStored ? withoutNaN(partial as ArrayColumn, type, arena) : (partial as ArrayColumn),
        type,
        levels,
        arena,
      ),
  };
}

/** Takes the value at or before each place. */
export function exactly(placeOf: Placing): (call: AggregateCall) => QuantileMethod {
  return (call) =>
    fromAllValues(call, undefined, (values, type, levels, arena) =>
      itemsAtPlaces(values, type, levels, placeOf, arena),
    );
}

function linearly(placeOf: Placing): (call: AggregateCall) => QuantileMethod {
  return (call) =>
    fromAllValues(call, types.Float64, (values, type, levels, arena) => {
      const { lower, upper, fractions } = neighboursOfPlaces(values, type, levels, placeOf, arena);
      const lows = toFloats(lower, type, arena);
      const highs = toFloats(upper, type, arena);
      for (let index = 0; index < fractions.length; index++) {
        const fraction = fractions[index];
        fractions[index] = fraction === 0 ? lows[index] : lows[index] + fraction * (highs[index] - lows[index]);
      }
      return fixedColumn(fractions);
    });
}

const higher: Placing = (level, size) => level * size;
const lower: Placing = (level, size) => (level === 0.5 ? (size - 1) / 2 : level * size);
/** ClickHouse counts from 1, and so rounds as this does. */
const inclusive: Placing = (level, size) => level * (size - 1) + 1 - 1;

function exclusive(level: number, size: number): number {
  if (size > 0 && (level === 0 || level === 1))
    throw new MergeTreeError('BAD_ARGUMENTS', 'An exclusive quantile cannot have the level 0 or 1');
  return level * (size + 1) - 1;
}

export const exactQuantiles: readonly AggregateDefinition[] = [
  ...quantileFamily('Exact', 'that is one of the values, found from all of them', 1, exactly(higher)),
  ...quantileFamily('ExactLow', 'that takes the lower of two middle values', 1, exactly(lower)),
  ...quantileFamily('ExactHigh', 'that takes the higher of two middle values', 1, exactly(higher)),
  ...quantileFamily('ExactInclusive', "by Excel's PERCENTILE.INC", 1, linearly(inclusive)),
  ...quantileFamily('ExactExclusive', "by Excel's PERCENTILE.EXC", 1, linearly(exclusive)),
];
