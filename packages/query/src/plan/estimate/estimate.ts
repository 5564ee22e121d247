import { inputsOfPlan, type Plan } from '../plan.js';

/** What is guessed of a plan's rows, before it runs. */
export interface Estimate {
  readonly rowCount: number;
}

const UNKNOWN_ROW_COUNT = 1000;

export function estimateOf(plan: Plan): Estimate {
  return { rowCount: Math.max(UNKNOWN_ROW_COUNT, ...inputsOfPlan(plan).map((each) => estimateOf(each).rowCount)) };
}
