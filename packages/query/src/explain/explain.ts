import type { QueryContext } from '../context.js';
import { Profile } from '../execute/profile.js';
import { runQuery } from '../execute/run-query.js';
import { physicalPlan } from '../physical/lower.js';
import type { PhysicalPlan } from '../physical/physical-plan.js';
import { withStatistics } from '../plan/estimate/gather.js';
import { inputsOfPlan, type Plan, type QueryPlan, type ScanPlan } from '../plan/plan.js';
import { optimizedPlan } from '../plan/result-plan.js';
import { estimateScan, type ScanEstimate } from './indexes.js';
import { describePlan, type ExplainOptions } from './logical.js';
import { indented } from './names.js';
import { describePipeline } from './physical.js';

function scansOf(plan: Plan): ScanPlan[] {
  return plan.kind === 'scan' ? [plan] : inputsOfPlan(plan).flatMap(scansOf);
}

/** What the query would read of each table that has parts. */
export async function estimateScans(query: QueryPlan, context: QueryContext): Promise<ScanEstimate[]> {
  const { plan } = await optimizedPlan(query, context);
  const estimates = await Promise.all(scansOf(plan).map((scan) => estimateScan(scan, context)));
  return estimates.filter((estimate) => estimate !== undefined);
}

/** The logical plan after the rules, as an indented tree. */
export async function explainPlan(
  query: QueryPlan,
  options: ExplainOptions,
  context: QueryContext,
): Promise<readonly string[]> {
  const { plan } = await optimizedPlan(query, context);
  return (
    await describePlan(options.estimates ? await withStatistics(plan, context.environment) : plan, options, context)
  ).lines;
}

/** The physical plan. */
export async function explainPipeline(query: QueryPlan, context: QueryContext): Promise<readonly string[]> {
  const { plan, fields } = await optimizedPlan(query, context);
  return (await describePipeline(physicalPlan(plan, fields, context), context)).lines;
}

/** Runs the query, and gives its physical plan with each operator's rows and time. */
export async function explainAnalyzed(query: QueryPlan, context: QueryContext): Promise<readonly string[]> {
  const profiles: { plan: PhysicalPlan; profile: Profile }[] = [];
  function profileOf(plan: PhysicalPlan): Profile {
    profiles.push({ plan, profile: new Profile(plan) });
    return profiles[0].profile;
  }
  const startMs = performance.now();
  let rowCount = 0;
  for await (const block of runQuery(query, context, { profileOf })) rowCount += block.rowCount;
  const total = `Query [rows: ${rowCount}, elapsed: ${(performance.now() - startMs).toFixed(2)} ms]`;
  const [{ plan, profile }] = profiles;
  return [total, ...indented((await describePipeline(plan, context, profile)).lines)];
}
