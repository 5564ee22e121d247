// Estimates for the choices that are made before the rules have run.
import type { Environment } from '../../environment.js';
import type { QuerySettings } from '../../settings.js';
import { NO_PREDICATES } from '../filters/predicates.js';
import { pushDown } from '../filters/push-down.js';
import type { Plan } from '../plan.js';
import { pushHints } from '../push-hints.js';
import { type Estimate, estimateOf } from './estimate.js';
import { withStatistics } from './gather.js';

const MAX_HELD_BYTES = 2 ** 27;
const HELD_SHARE = 1 / 8;

/** How much a plan may count on keeping whole in memory. */
export function maxHeldBytes({ max_memory_usage: limitBytes }: QuerySettings): number {
  return Math.min(MAX_HELD_BYTES, limitBytes * HELD_SHARE || Infinity);
}

/** Of a plan as analysis left it. */
export async function estimateAhead(plan: Plan, environment: Environment): Promise<Estimate> {
  return estimateOf(await withStatistics(pushHints(pushDown(plan, NO_PREDICATES, environment)), environment));
}
