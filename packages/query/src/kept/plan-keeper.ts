import type { Query } from '@mt/sql';
import { planQuery } from '../analyze/query.js';
import type { QueryContext } from '../context.js';
import type { QueryPlan } from '../plan/plan.js';
import { KeptPlan, unlessRefused } from './kept-plan.js';

// Text without a year is read by today's date. In every zone, a day begins at a multiple of this.
const PERIOD_MS = 15 * 60_000;
const MAX_WAITED_RUNS = 256;

const shapeOf = ({ outputs }: QueryPlan): string =>
  JSON.stringify(outputs.map(({ name, expression }) => [name, expression.type.name]));

/** Plans one text again and again. A text that is run once pays nothing for this. */
export class PlanKeeper {
  #kept: KeptPlan | undefined;
  #period = 0;
  #runsToWait = 1;
  /** It doubles while plans fail to serve, so that a text which cannot gain soon stops paying. */
  #nextWait = 1;

  async plan(query: Query, context: QueryContext): Promise<QueryPlan> {
    const period = Math.floor((context.environment.context.heldTimeMs ?? Date.now()) / PERIOD_MS);
    const kept = period === this.#period ? this.#kept : undefined;
    const reused = await kept?.planFor(context);
    if (reused) {
      this.#nextWait = 1;
      return reused;
    }
    const plan = await planQuery(query, context);
    if (this.#runsToWait-- > 0) return plan;
    this.#runsToWait = this.#nextWait;
    this.#nextWait = Math.min(this.#nextWait * 2, MAX_WAITED_RUNS);
    const made = await unlessRefused(() => KeptPlan.of(query, context));
    const trial = await unlessRefused(() => made?.planFor(context));
    this.#kept = trial && shapeOf(trial) === shapeOf(plan) ? made : undefined;
    this.#period = period;
    return plan;
  }
}
