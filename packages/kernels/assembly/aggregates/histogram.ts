// Ben-Haim and Tom-Tov's histogram (2010): bins of an f64 mean and an f64 weight, whose closest neighbours are joined.
import { get } from '../memory';
import { extend, Sketches, Vector } from './pool';

const BIN_BYTES: u32 = 16;

@unmanaged
class Histogram extends Vector {
  least: f64;
  most: f64;
}

@inline function histogramOf(sketches: Sketches, group: usize): Histogram {
  const histogram = changetype<Histogram>(sketches.states + group * 32);
  if (histogram.size == 0) {
    histogram.least = f64.MAX_VALUE;
    histogram.most = -f64.MAX_VALUE;
  }
  return histogram;
}

/** Keeps the bins in order, with the new one behind any that has its mean. */
@inline function insertBin(sketches: Sketches, histogram: Histogram, mean: f64, weight: f64): void {
  let at = extend(sketches, histogram, BIN_BYTES);
  for (; at > histogram.data && load<f64>(at - BIN_BYTES) > mean; at -= BIN_BYTES) v128.store(at, v128.load(at - BIN_BYTES));
  store<f64>(at, mean);
  store<f64>(at, weight, 8);
}

function reduceBins(histogram: Histogram, limit: u32): void {
  for (; histogram.size > limit * BIN_BYTES; histogram.size -= BIN_BYTES) {
    const last = histogram.data + histogram.size - BIN_BYTES;
    let closest = histogram.data;
    let gap = Infinity;
    for (let at = closest; at < last; at += BIN_BYTES) {
      const distance = load<f64>(at, BIN_BYTES) - load<f64>(at);
      closest = select<usize>(at, closest, distance < gap);
      gap = f64x2.extract_lane(f64x2.pmin(f64x2.splat(gap), f64x2.splat(distance)), 0);
    }
    const weight = load<f64>(closest, 8) + load<f64>(closest, 24);
    store<f64>(closest, load<f64>(closest) + (load<f64>(closest, 24) * gap) / weight);
    store<f64>(closest, weight, 8);
    for (let at = closest + BIN_BYTES; at < last; at += BIN_BYTES) v128.store(at, v128.load(at, BIN_BYTES));
  }
}

/** Gives the first row whose f64 is not finite, or else `count`. @kernel */
export function addToHistograms(pool: usize, values: usize, groups: usize, count: usize, limit: u32): i32 {
  const sketches = changetype<Sketches>(pool);
  for (let row: usize = 0; row < count; row++) {
    const value = get<f64>(values, row);
    if (!isFinite(value)) return <i32>row;
    const histogram = histogramOf(sketches, get<u32>(groups, row));
    if (value < histogram.least) histogram.least = value;
    if (value > histogram.most) histogram.most = value;
    insertBin(sketches, histogram, value, 1);
    if (histogram.size >= limit * 2 * BIN_BYTES) reduceBins(histogram, limit);
  }
  return <i32>count;
}

/** @kernel */
export function mergeHistograms(pool: usize, leasts: usize, mosts: usize, offsets: usize, bins: usize, groups: usize, count: usize, limit: u32): void {
  const sketches = changetype<Sketches>(pool);
  for (let row: usize = 0; row < count; row++) {
    const histogram = histogramOf(sketches, get<u32>(groups, row));
    histogram.least = min(histogram.least, get<f64>(leasts, row));
    histogram.most = max(histogram.most, get<f64>(mosts, row));
    for (let bin = get<u32>(offsets, row); bin < get<u32>(offsets, row + 1); bin++) {
      insertBin(sketches, histogram, get<f64>(bins, bin * 2), get<f64>(bins, bin * 2 + 1));
      if (histogram.size >= limit * 2 * BIN_BYTES) reduceBins(histogram, limit);
    }
  }
}

/** @kernel */
export function reduceHistograms(pool: usize, count: usize, limit: u32): void {
  for (let group: usize = 0; group < count; group++) reduceBins(histogramOf(changetype<Sketches>(pool), group), limit);
}
