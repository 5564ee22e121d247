import type { ComputeStep } from './plan.js';

/** A step that only names columns and constants does no work. */
export function isRenaming({ outputs }: Pick<ComputeStep, 'outputs'>): boolean {
  return outputs.every(({ expression }) => expression.kind === 'input' || expression.kind === 'constant');
}
