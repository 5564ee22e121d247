import { rowBytes } from '../execute/cost.js';
import type { Expression } from '../expression/expression.js';
import { canThrow, inputsOf } from '../expression/walk.js';

const UNKNOWN_SHARE = 0.5;
const MIN_DROPPED_SHARE = 1e-3;

/**
 * First those that read the least for each row that they drop. A condition that can fail keeps its place after all that
 * were written before it.
 */
export function inOrderOfCost(conditions: readonly Expression[]): Expression[] {
  const cost = (condition: Expression): number =>
    rowBytes(inputsOf([condition])) / Math.max(1 - (condition.share ?? UNKNOWN_SHARE), MIN_DROPPED_SHARE);
  const safe = conditions.filter((condition) => !canThrow(condition)).sort((left, right) => cost(left) - cost(right));
  return [...safe, ...conditions.filter(canThrow)];
}
