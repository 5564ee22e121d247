// Quantiles by a t-digest. A state is a varint count, and then each centroid's f32 mean and f32 count.
import { type ArrayColumn, type Column, type FixedColumn, type FixedType, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels, MAX_UNMERGED, WORD_SORT_BYTES } from '@mt/kernels/internal';
import { Sketches } from '../accumulators/sketches.js';
import type { Accumulator, AggregateCall, AggregateDefinition } from '../aggregate-function.js';
import { illegalArgument, timeOrNumberArgument } from '../arguments.js';
import { fromUnscaledFloats, resized, unscaledFloats } from '../numbers.js';
import { storedAs } from '../states/forms.js';
import { array, fixed } from '../states/layout.js';
import { betweenType, type QuantileMethod, quantileFamily, weightArgument } from './family.js';

const DIGEST_BYTES = 24;
/** Only its width matters. */
const CENTROID = types.UInt64;

const spareIn = (arena: Arena): number => arena.allocate(WORD_SORT_BYTES + (MAX_UNMERGED + 1) * CENTROID.width * 2);

function singlesOf(column: Column, type: FixedType, arena: Arena): number {
  const { Float32, Float64 } = types;
  const singles = type.element
    ? resized(column, type, Float32, arena)
    : resized(fromUnscaledFloats(unscaledFloats(column, type, arena), Float64, arena), Float64, Float32, arena);
  return arena.address(singles.data);
}

/** `centroids` has means and counts in turn. A centroid of one value is exact, so it holds its mean for half a rank on each side. */
function quantileOf(centroids: Float32Array, start: number, end: number, rank: number): number {
  let before = 0;
  let lastMiddle = 0;
  for (let at = start; at < end; at += 2) {
    const mean = centroids[at];
    const count = centroids[at + 1];
    const middle = before + count / 2;
    if (middle >= rank) {
      const last = Math.max(at - 2, start);
      const from = lastMiddle + (centroids[last + 1] === 1 ? 0.5 : 0);
      const to = middle - (count === 1 ? 0.5 : 0);
      if (rank <= from || rank >= to || centroids[last] === mean) return rank <= from ? centroids[last] : mean;
      const { fround } = Math;
      const share = fround(fround(fround(rank) - fround(from)) / fround(fround(to) - fround(from)));
      return fround((1 - share) * centroids[last] + share * mean);
    }
    before = Math.fround(before + count);
    lastMiddle = middle;
  }
  return end > start ? centroids[end - 2] : Number.NaN;
}

function quantilesOf({ offsets, items, length }: ArrayColumn, levels: readonly number[], arena: Arena): Float64Array {
  const { buffer, byteOffset } = (items as FixedColumn).data;
  const centroids = new Float32Array(buffer, byteOffset, items.length * 2);
  const results = arena.array(Float64Array, length * levels.length);
  for (let row = 0, next = 0; row < length; row++) {
    const start = offsets[row] * 2;
    const end = offsets[row + 1] * 2;
    let total = 0;
    for (let at = start; at < end; at += 2) total += centroids[at + 1];
    for (const level of levels) results[next++] = quantileOf(centroids, start, end, level * total);
  }
  return results;
}

function tDigest(call: AggregateCall): QuantileMethod {
  const type = timeOrNumberArgument(call);
  if (type.kind === 'Decimal') throw illegalArgument(call.name, type, 'an integer, a float or a time');
  const weightType = weightArgument(call);
  const resultType = betweenType(type, types.Float32);
  function create(arena: Arena): Accumulator {
    const sketches = new Sketches(DIGEST_BYTES, arena);
    return {
      add([column, weight], grouping) {
        const { scratch } = grouping;
        const values = singlesOf(column, type, scratch);
        const weights = weightType ? singlesOf(weight, weightType, scratch) : 0;
        const spare = spareIn(scratch);
        sketches.update(grouping, (pool, groups, count) =>
          kernels.addToDigests(pool, values, weights, groups, count, spare),
        );
      },
      merge(partial, grouping) {
        const { scratch } = grouping;
        const offsets = scratch.address((partial as ArrayColumn).offsets);
        const centroids = scratch.address(((partial as ArrayColumn).items as FixedColumn).data);
        const spare = spareIn(scratch);
        sketches.update(grouping, (pool, groups, count) =>
          kernels.mergeDigests(pool, offsets, centroids, groups, count, Number(!call.isStored), spare),
        );
      },
      partial(groupCount, target) {
        const spare = spareIn(target);
        sketches.change(groupCount, (pool) => kernels.compressDigests(pool, groupCount, spare));
        return sketches.vectors(CENTROID, groupCount, target);
      },
    };
  }
  return {
    ...storedAs(array(fixed(CENTROID))),
    resultType,
    create,
    pick: (partial, levels, arena) =>
      fromUnscaledFloats(quantilesOf(partial as ArrayColumn, levels, arena), resultType, arena),
  };
}

export const digestQuantiles: readonly AggregateDefinition[] = [
  ...quantileFamily('TDigest', 'by a t-digest, which is small and most exact near the ends', 1, tDigest),
  ...quantileFamily('TDigestWeighted', 'by a t-digest of values with weights', 2, tDigest),
];
