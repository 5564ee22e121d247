// Quantiles of milliseconds up to 30,000. A state, which is the partial one too, is a byte for its kind and then:
//   1   u16 count | up to 31 u16 values
//   2   u64 count | up to 5,672 u16 values
//   3   u64 count | a u64 for each of 2,835 slots; or for a count of under half that, each u16 slot in use with its u64, and 30000
import { type FixedColumn, fixedColumn, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels, MAX_FEW_TIMINGS, MAX_LISTED_TIMINGS } from '@mt/kernels/internal';
import { Sketches, stringAddresses } from '../accumulators/sketches.js';
import type { Accumulator, AggregateCall, AggregateDefinition } from '../aggregate-function.js';
import { timeOrNumberArgument } from '../arguments.js';
import { resized, toFloats } from '../numbers.js';
import { storedAs } from '../states/forms.js';
import { array, choice, fixed, opaque, TIMINGS } from '../states/layout.js';
import { type QuantileMethod, quantileFamily, weightArgument } from './family.js';

const STATE_BYTES = 16;

function timing(call: AggregateCall): QuantileMethod {
  const type = timeOrNumberArgument(call);
  const weightType = weightArgument(call);
  // Weighted rows make a histogram as soon as they are not few, and must do so however threads share them.
  const maxListed = weightType && !call.isStored ? MAX_FEW_TIMINGS : MAX_LISTED_TIMINGS;
  function create(arena: Arena): Accumulator {
    const sketches = new Sketches(STATE_BYTES, arena);
    return {
      add([column, weight], grouping) {
        const { scratch } = grouping;
        const values = scratch.allocate(column.length * 4);
        kernels.timingsOfFloats(scratch.address(toFloats(column, type, scratch)), column.length, values);
        const weights = weightType ? scratch.address(resized(weight, weightType, types.UInt64, scratch).data) : 0;
        sketches.update(grouping, (pool, groups, count) => kernels.addTimings(pool, values, weights, groups, count));
      },
      merge(partial, grouping) {
        const [offsets, bytes] = stringAddresses(partial, grouping.scratch);
        sketches.update(grouping, (pool, groups, count) =>
          kernels.mergeTimings(pool, offsets, bytes, groups, count, maxListed),
        );
      },
      partial: (groupCount, target) =>
        sketches.written(groupCount, target, (pool, offsets) => kernels.writeTimings(pool, groupCount, offsets)),
    };
  }
  const time = fixed(types.UInt16);
  return {
    ...storedAs(opaque(choice(1, [array(time, 'uint16'), array(time, 'uint64'), TIMINGS]))),
    resultType: types.Float32,
    create,
    pick(partial, levels, arena): FixedColumn {
      const [offsets, bytes] = stringAddresses(partial, arena);
      const results = arena.array(Float32Array, partial.length * levels.length);
      kernels.timingQuantiles(
        offsets,
        bytes,
        partial.length,
        arena.address(Float64Array.from(levels)),
        levels.length,
        results.byteOffset,
      );
      return fixedColumn(results);
    },
  };
}

export const timingQuantiles: readonly AggregateDefinition[] = [
  ...quantileFamily('Timing', 'of milliseconds up to 30,000', 1, timing),
  ...quantileFamily('TimingWeighted', 'of milliseconds with weights', 2, timing),
];
