// A state is the least and the greatest value, as f64, and a list of bins that are each an f64 mean and an f64 weight.
import { MergeTreeError } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  fixedStringType,
  sequence,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { Sketches } from '../accumulators/sketches.js';
import type { Accumulator, AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { badParameter, countParameter, numberArgument } from '../arguments.js';
import { toFloats } from '../numbers.js';
import { storedAs } from '../states/forms.js';
import { array, elementsOf, fixed, tuple } from '../states/layout.js';

const { Float64 } = types;
const MAX_BINS = 250;
const HISTOGRAM_BYTES = 32;
const BOUND_OFFSETS_BYTES = [16, 24];
const BIN = fixedStringType(16);

type Histograms = [leasts: FixedColumn<Float64Array>, mosts: FixedColumn<Float64Array>, bins: ArrayColumn];

/** Its partial state has at most `keptBins`. */
function histograms(call: AggregateCall, limit: number, keptBins: number, arena: Arena): Accumulator {
  const sketches = new Sketches(HISTOGRAM_BYTES, arena);
  return {
    add([column], grouping) {
      const values = grouping.scratch.inHeap(toFloats(column, call.argumentTypes[0] as FixedType, grouping.scratch));
      sketches.update(grouping, (pool, groups, count) => {
        const row = kernels.addToHistograms(pool, values.byteOffset, groups, count, limit);
        if (row < count)
          throw new MergeTreeError('INCORRECT_DATA', `${call.name} cannot take the value ${values[row]}`);
      });
    },
    merge(partial, grouping) {
      const [least, most, lists] = elementsOf(partial) as Histograms;
      const [leasts, mosts, offsets, bins] = [
        least.data,
        most.data,
        lists.offsets,
        (lists.items as FixedColumn).data,
      ].map((each) => grouping.scratch.address(each));
      sketches.update(grouping, (pool, groups, count) =>
        kernels.mergeHistograms(pool, leasts, mosts, offsets, bins, groups, count, limit),
      );
    },
    partial(groupCount, target) {
      sketches.change(groupCount, (pool) => kernels.reduceHistograms(pool, groupCount, keptBins));
      const bounds = BOUND_OFFSETS_BYTES.map((offset) => sketches.field(Float64, offset, groupCount, target));
      return tupleColumn([...bounds, sketches.vectors(BIN, groupCount, target)]);
    },
  };
}

/** Joins the bins that have one mean, in place, and gives the new offsets. */
function joinEqualBins(offsets: Uint32Array, bins: Float64Array, arena: Arena): Uint32Array {
  const ends = arena.zeros(Uint32Array, offsets.length);
  for (let row = 0, kept = 0; row + 1 < offsets.length; row++) {
    for (let bin = offsets[row]; bin < offsets[row + 1]; bin++) {
      if (kept > ends[row] && bins[kept * 2 - 2] === bins[bin * 2]) bins[kept * 2 - 1] += bins[bin * 2 + 1];
      else bins.copyWithin(kept++ * 2, bin * 2, bin * 2 + 2);
    }
    ends[row + 1] = kept;
  }
  return ends;
}

function barsOf([leasts, mosts, lists]: Histograms, arena: Arena): Column {
  const { buffer, byteOffset } = (lists.items as FixedColumn).data;
  const bins = new Float64Array(buffer, byteOffset, lists.items.length * 2);
  const offsets = joinEqualBins(lists.offsets, bins, arena);
  const [starts, ends, heights] = [0, 1, 2].map(() => arena.array(Float64Array, offsets[lists.length]));
  for (let row = 0; row < lists.length; row++) {
    for (let bin = offsets[row]; bin < offsets[row + 1]; bin++) {
      const before = Math.max(bin - 1, offsets[row]);
      const after = Math.min(bin + 1, offsets[row + 1] - 1);
      const own = bins[bin * 2 + 1] * 3;
      starts[bin] = before < bin ? (bins[bin * 2] + bins[before * 2]) / 2 : leasts.data[row];
      ends[bin] = after > bin ? (bins[bin * 2] + bins[after * 2]) / 2 : mosts.data[row];
      heights[bin] = ((bins[before * 2 + 1] + own) / 4 + (bins[after * 2 + 1] + own) / 4) / 2;
    }
  }
  return arrayColumn(offsets, tupleColumn([starts, ends, heights].map((values) => fixedColumn(values))));
}

function bindHistogram(call: AggregateCall): AggregateFunction {
  numberArgument(call);
  const limit = countParameter(call, 0);
  if (limit > MAX_BINS) throw badParameter(call, `there may be ${MAX_BINS} bins at most`, 'PARAMETER_OUT_OF_BOUND');
  return {
    ...storedAs(tuple([fixed(Float64), fixed(Float64), array(fixed(BIN))])),
    resultType: arrayType(tupleType([Float64, Float64, Float64])),
    create: (arena) => histograms(call, limit, limit * 2, arena),
    finish(partial, arena) {
      const { length } = partial;
      const reduced = histograms(call, limit, limit, arena);
      reduced.merge(partial, { rowCount: length, groups: sequence(length, arena), groupCount: length, scratch: arena });
      return barsOf(elementsOf(reduced.partial(length, arena)) as Histograms, arena);
    },
  };
}

export const histogram: AggregateDefinition = {
  name: 'histogram',
  description: 'Bins that adapt to the values, each with its bounds and height',
  takesParameters: true,
  dependsOnOrder: true,
  bind: bindHistogram,
};
