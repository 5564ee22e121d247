import type { QueryContext } from '../context.js';
import { Profile } from '../execute/profile.js';
import { runQuery } from '../execute/run-query.js';
import { physicalPlan } from '../physical/lower.js';
import type { PhysicalPlan } from '../physical/physical-plan.js';
import { withStatistics } from '../plan/estimate/gather.js';
import { subqueriesOf } from '../plan/expressions.js';
import { inputsOfPlan, type Plan, type QueryPlan, queryOf, type ScanPlan } from '../plan/plan.js';
import { optimizedPlan } from '../plan/result-plan.js';
import { estimateScan, type ScanEstimate } from './indexes.js';
import { describePlan, type ExplainOptions } from './logical.js';
import { indented } from './names.js';
import type { Description } from './operators.js';
import { describePipeline } from './physical.js';

function scansOf(plan: Plan): ScanPlan[] {
  return plan.kind === 'scan' ? [plan] : inputsOfPlan(plan).flatMap(scansOf);
}

/** A plan after the rules. `title` is that of a subquery, which runs before the plans that use it. */
type Part = Awaited<ReturnType<typeof optimizedPlan>> & { readonly title?: string; readonly context: QueryContext };

/** The query, and then each of its subqueries that is no join, at any depth. */
async function partsOf(query: QueryPlan, outermost: QueryContext): Promise<Part[]> {
  const parts: Part[] = [{ ...(await optimizedPlan(query, outermost)), context: outermost }];
  for (const { plan } of parts) {
    for (const subquery of subqueriesOf(plan)) {
      const { id, settings, rows } = subquery;
      const inner = queryOf(subquery);
      const title = `Subquery (subquery${id})`;
      const context = outermost.withSettings(settings);
      if (!rows && !parts.some((part) => part.title === title))
        parts.push({ ...(await optimizedPlan(inner, context)), title, context });
    }
  }
  return parts;
}

async function describeParts(
  parts: readonly Part[],
  describe: (part: Part) => Promise<Description>,
): Promise<string[]> {
  const described = await Promise.all(parts.map(describe));
  return parts.flatMap(({ title }, place) =>
    title ? [title, ...indented(described[place].lines)] : described[place].lines,
  );
}

/** What the query would read of each table that has parts. */
export async function estimateScans(query: QueryPlan, context: QueryContext): Promise<ScanEstimate[]> {
  const scans = (await partsOf(query, context)).flatMap(({ plan }) => scansOf(plan));
  const estimates = await Promise.all(scans.map((scan) => estimateScan(scan, context)));
  return estimates.filter((estimate) => estimate !== undefined);
}

/** The logical plan after the rules, as an indented tree. */
export async function explainPlan(
  query: QueryPlan,
  options: ExplainOptions,
  outermost: QueryContext,
): Promise<readonly string[]> {
  return describeParts(await partsOf(query, outermost), async ({ plan, context }) =>
    describePlan(options.estimates ? await withStatistics(plan, context.environment) : plan, options, context),
  );
}

/** The physical plan. */
export async function explainPipeline(query: QueryPlan, outermost: QueryContext): Promise<readonly string[]> {
  return describeParts(await partsOf(query, outermost), ({ plan, fields, context }) =>
    describePipeline(physicalPlan(plan, fields, context), context),
  );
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
