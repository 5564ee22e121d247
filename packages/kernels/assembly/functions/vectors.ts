// Distances between arrays of floats, in the arrays' own precision.
import { set } from '../memory';

/** @shared */
export const enum Metric { l1, l2, l2Squared, linf, lp, dot, cosine }

/** One step of a sum, or of a maximum, in each lane. */
@inline
function addLanes<T>(metric: Metric, total: v128, left: v128, right: v128): v128 {
  if (metric == Metric.dot) return v128.add<T>(total, v128.mul<T>(left, right));
  const difference = v128.sub<T>(left, right);
  if (metric == Metric.l2) return v128.add<T>(total, v128.mul<T>(difference, difference));
  return metric == Metric.l1 ? v128.add<T>(total, v128.abs<T>(difference)) : v128.pmax<T>(total, v128.abs<T>(difference));
}

@inline
function joinLanes<T>(metric: Metric, left: v128, right: v128): v128 {
  return metric == Metric.linf ? v128.pmax<T>(left, right) : v128.add<T>(left, right);
}

/** `metric` is a constant, so that each use keeps only its own arithmetic. `kept` is zero to measure from the origin. */
@inline
function fold<T>(metric: Metric, left: usize, right: usize, size: usize, kept: v128): T {
  let first = i8x16.splat(0);
  let at: usize = 0;
  if (size >= 64) {
    let second = first;
    let third = first;
    let fourth = first;
    for (; at + 64 <= size; at += 64) {
      first = addLanes<T>(metric, first, v128.load(left + at), v128.and(v128.load(right + at), kept));
      second = addLanes<T>(metric, second, v128.load(left + at, 16), v128.and(v128.load(right + at, 16), kept));
      third = addLanes<T>(metric, third, v128.load(left + at, 32), v128.and(v128.load(right + at, 32), kept));
      fourth = addLanes<T>(metric, fourth, v128.load(left + at, 48), v128.and(v128.load(right + at, 48), kept));
    }
    first = joinLanes<T>(metric, joinLanes<T>(metric, first, second), joinLanes<T>(metric, third, fourth));
    first = joinLanes<T>(metric, first, v128.shuffle<u64>(first, first, 1, 0));
    if (sizeof<T>() == 4) first = joinLanes<T>(metric, first, v128.shuffle<u32>(first, first, 1, 0, 3, 2));
  }
  // Only the first lane counts from here on.
  for (; at < size; at += sizeof<T>()) {
    first = addLanes<T>(metric, first, v128.load_splat<T>(left + at), v128.and(v128.load_splat<T>(right + at), kept));
  }
  return v128.extract_lane<T>(first, 0);
}

function dot<T>(left: usize, right: usize, size: usize): T {
  return fold<T>(Metric.dot, left, right, size, i8x16.splat(-1));
}

function powerDistance<T>(left: usize, right: usize, size: usize, isNorm: bool, power: f64): T {
  let total: f64 = 0;
  for (let at: usize = 0; at < size; at += sizeof<T>()) {
    total += Math.pow(<f64>abs<T>(load<T>(left + at) - (isNorm ? <T>0 : load<T>(right + at))), power);
  }
  return <T>Math.pow(total, 1 / power);
}

/**
 * Each array's distance from its row's other one, or with `isNorm` from the origin. A step is 0 for a constant, and
 * otherwise 1. Gives false if two differ in size. @kernel T=float
 */
export function measureVectors<T>(
  metric: Metric,
  leftOffsets: usize,
  leftItems: usize,
  leftStep: usize,
  rightOffsets: usize,
  rightItems: usize,
  rightStep: usize,
  count: usize,
  isNorm: bool,
  power: f64,
  target: usize,
): bool {
  const kept = i8x16.splat(isNorm ? 0 : -1);
  let rightSquare = <T>0;
  for (let row: usize = 0; row < count; row++, leftOffsets += leftStep * 4, rightOffsets += rightStep * 4) {
    const length = load<u32>(leftOffsets, 4) - load<u32>(leftOffsets);
    if (length != load<u32>(rightOffsets, 4) - load<u32>(rightOffsets)) return false;
    const left = leftItems + <usize>load<u32>(leftOffsets) * sizeof<T>();
    const right = rightItems + <usize>load<u32>(rightOffsets) * sizeof<T>();
    const size = <usize>length * sizeof<T>();
    let result: T;
    if (metric == Metric.l2 || metric == Metric.l2Squared) {
      result = fold<T>(Metric.l2, left, right, size, kept);
      if (metric == Metric.l2) result = sqrt<T>(result);
    } else if (metric == Metric.cosine) {
      if (row == 0 || rightStep != 0) rightSquare = dot<T>(right, right, size);
      result = <T>1 - dot<T>(left, right, size) / sqrt<T>(dot<T>(left, left, size) * rightSquare);
    } else if (metric == Metric.dot) result = dot<T>(left, right, size);
    else if (metric == Metric.l1) result = fold<T>(Metric.l1, left, right, size, kept);
    else if (metric == Metric.linf) result = fold<T>(Metric.linf, left, right, size, kept);
    else result = powerDistance<T>(left, right, size, isNorm, power);
    set<T>(target, row, result);
  }
  return true;
}
