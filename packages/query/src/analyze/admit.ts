import { borrowMemory, yieldIfDue } from '@mt/bytes';
import type { Scope } from './scope.js';

/** About what the plan of one SELECT takes. */
const PLAN_BYTES = 2 ** 12;

/** With common tables and views, a short text may stand for any number of queries. */
export async function admitQueries(count: number, { analysis, context }: Scope): Promise<void> {
  analysis.queryCount += count;
  await yieldIfDue();
  context.checkCancelled();
  borrowMemory(count * PLAN_BYTES);
}
