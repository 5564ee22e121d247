// Holds GROUP BY and DISTINCT to the limits on their rows.
import { rowBytes } from '../execute/cost.js';
import type { Plan } from '../plan/plan.js';
import type { SizeLimit } from '../size-limits.js';
import type { Demand } from './demand.js';
import { type Lowering, stepOver } from './lowering.js';
import type { PhysicalPlan } from './physical-plan.js';

// ClickHouse looks at a limit only between blocks, so with up to a block more its result may well be whole.
const BLOCK_ROWS = 65_409;

export function lowerWithinLimit(
  plan: Plan & { kind: 'aggregate' | 'limitBy' },
  limit: SizeLimit,
  demand: Demand,
  { lower }: Lowering,
): PhysicalPlan {
  const input = { ...plan, sizeLimit: undefined };
  const keyBytes = plan.kind === 'limitBy' ? rowBytes(plan.keys) : 1;
  if (limit.mode !== 'throw') {
    const keptRows = Math.min(limit.maxRows, Math.ceil(limit.maxBytes / keyBytes)) + BLOCK_ROWS;
    return lower({ kind: 'limit', input, offset: 0, limit: keptRows }, demand);
  }
  const counter = new BigInt64Array(new SharedArrayBuffer(8));
  return stepOver(lower(input, demand), { kind: 'sizeCheck', limit, rowBytes: keyBytes, counter }, demand.fields);
}
