// Dunning's t-digest: sorted centroids, each a mean and a count, which are small near the ends. Both are Float32.
import { arrayType, tupleType, types } from '@mt/columns';
import type { ValueState } from '../accumulators/by-value.js';
import { byValue } from '../accumulators/by-value.js';
import type { AggregateCall, AggregateDefinition } from '../aggregate-function.js';
import { illegalArgument, timeOrNumberArgument } from '../arguments.js';
import { valueForm } from '../state-forms.js';
import type { QuantileMethod } from './weighted-quantiles.js';
import { asResult, betweenType, quantileFamily, weightArgument } from './weighted-quantiles.js';

const EPSILON = Math.fround(0.01);
const MAX_UNMERGED = 2048;
const CENTROIDS = arrayType(tupleType([types.Float32, types.Float32]));

type Centroid = [mean: number, count: number];

interface Digest {
  centroids: Centroid[];
  unmerged: number;
}

/** Joins neighbours while their count stays within what their place allows. */
function compress(digest: Digest): Centroid[] {
  if (digest.unmerged === 0) return digest.centroids;
  const sorted = digest.centroids.sort((left, right) => left[0] - right[0]);
  const total = sorted.reduce((sum, [, count]) => sum + count, 0);
  const merged: Centroid[] = [];
  let [mean, count] = sorted[0];
  let before = 0;
  for (const [nextMean, nextCount] of sorted.slice(1)) {
    const left = (before + count / 2) / total;
    const right = (before + count + nextCount / 2) / total;
    const fits = count + nextCount <= total * EPSILON * 4 * Math.min(left * (1 - left), right * (1 - right));
    if (fits && (mean === nextMean || Number.isFinite(mean + nextMean))) {
      count += nextCount;
      if (mean !== nextMean) mean += (nextCount * (nextMean - mean)) / count;
    } else {
      merged.push([Math.fround(mean), Math.fround(count)]);
      before += Math.fround(count);
      [mean, count] = [nextMean, nextCount];
    }
  }
  merged.push([Math.fround(mean), Math.fround(count)]);
  Object.assign(digest, { centroids: merged, unmerged: 0 });
  return merged;
}

function addCentroid(digest: Digest, mean: number, count: number): void {
  if (count === 0 || Number.isNaN(mean)) return;
  digest.centroids.push([Math.fround(mean), Math.fround(count)]);
  if (++digest.unmerged > MAX_UNMERGED) compress(digest);
}

/** A centroid of one value is exact, so it holds its mean for half a rank on each side. */
function quantileOf(centroids: readonly Centroid[], level: number): number {
  const rank = level * centroids.reduce((sum, [, count]) => sum + count, 0);
  let before = 0;
  let lastMiddle = 0;
  for (const [index, [mean, count]] of centroids.entries()) {
    const middle = before + count / 2;
    if (middle >= rank) {
      const [lastMean, lastCount] = centroids[Math.max(index - 1, 0)];
      const from = lastMiddle + (lastCount === 1 ? 0.5 : 0);
      const to = middle - (count === 1 ? 0.5 : 0);
      if (rank <= from || rank >= to || lastMean === mean) return rank <= from ? lastMean : mean;
      const share = Math.fround(Math.fround(Math.fround(rank) - from) / Math.fround(to - from));
      return (1 - share) * lastMean + share * mean;
    }
    before += count;
    lastMiddle = middle;
  }
  return centroids.at(-1)?.[0] ?? Number.NaN;
}

function tDigest(call: AggregateCall): QuantileMethod<Centroid[]> {
  const argument = timeOrNumberArgument(call);
  if (argument.kind === 'Decimal') throw illegalArgument(call.name, argument, 'an integer, a float or a time');
  weightArgument(call);
  const type = betweenType(argument, types.Float32);
  const rules: ValueState<Digest> = {
    start: () => ({ centroids: [], unmerged: 0 }),
    add: (digest, [value, weight = 1]) => addCentroid(digest, Number(value), Number(weight)),
    merge(digest, other) {
      // A digest that is only passed on must not be compressed a second time.
      if (digest.centroids.length === 0) digest.centroids = other as Centroid[];
      else for (const [mean, count] of other as Centroid[]) addCentroid(digest, mean, count);
    },
    partial: compress,
  };
  return {
    gathering: { partialType: CENTROIDS, create: (arena) => byValue(call.argumentTypes, CENTROIDS, rules, arena) },
    form: valueForm(CENTROIDS),
    type,
    pick: (centroids) => (level) => asResult(type, quantileOf(centroids, level)),
  };
}

export const digestQuantiles: readonly AggregateDefinition[] = [
  ...quantileFamily('TDigest', 'by a t-digest, which is small and most exact near the ends', 1, tDigest),
  ...quantileFamily('TDigestWeighted', 'by a t-digest of values with weights', 2, tDigest),
];
