import type { QueryContext } from './context.js';
import type { Expression } from './expression/expression.js';
import { inputsOfPlan, type Plan, type QueryPlan, type ScanPlan } from './plan/plan.js';
import { pushHints } from './plan/push-hints.js';
import { conditionOf } from './prune/condition.js';
import type { ScanReport } from './relation.js';

export type ScanEstimate = ScanReport & { readonly rowCount: number };

async function estimateScan(
  { relation, hints, final }: ScanPlan,
  context: QueryContext,
): Promise<ScanEstimate | undefined> {
  const scan = await relation.scan({ condition: conditionOf(hints, context.environment), final });
  scan.release();
  return scan.report && { ...scan.report, rowCount: scan.rowCount };
}

function scansOf(plan: Plan): ScanPlan[] {
  return plan.kind === 'scan' ? [plan] : inputsOfPlan(plan).flatMap(scansOf);
}

/** What the query would read of each table that has parts. */
export async function estimateScans({ plan }: QueryPlan, context: QueryContext): Promise<ScanEstimate[]> {
  const estimates = await Promise.all(scansOf(pushHints(plan)).map((scan) => estimateScan(scan, context)));
  return estimates.filter((estimate) => estimate !== undefined);
}

/** A key without the types of its constants, and without the marks of generated names. */
function shown({ key }: Pick<Expression, 'key'>): string {
  return key.replace(/::\w+(\([^()]*\))?|\\0(group )?|\0(group )?|`/g, '');
}

function describeNode(plan: Exclude<Plan, ScanPlan>): string {
  const names = (named: readonly { name: string }[]): string =>
    named.map(({ name }) => shown({ key: name })).join(', ');
  switch (plan.kind) {
    case 'filter':
      return `Filter (${plan.conditions.map(shown).join(' AND ')})`;
    case 'compute':
      return 'Expression';
    case 'arrayJoin':
      return 'ArrayJoin';
    case 'limitBy':
      return `${plan.offset === 0 && plan.limit === 1 ? 'Distinct' : 'LimitBy'} (${names(plan.keys)})`;
    case 'join':
      return `Join (${plan.strictness} ${plan.type})`;
    case 'aggregate':
      return `Aggregating (${names([...plan.keys, ...plan.aggregates])})`;
    case 'sort':
      return `Sorting (${names(plan.keys)})`;
    case 'limit':
      return `Limit (${plan.limit}${plan.offset > 0 ? ` after ${plan.offset}` : ''})`;
    case 'regroup':
      return plan.sets.length > 1 ? 'GroupingSets' : 'TotalsHaving';
    case 'totals':
    case 'defaults':
      return 'Totals';
    case 'window':
      return `Window (${plan.calls.map(({ functionName }) => functionName).join(', ')})`;
    case 'fill':
      return `Filling (${names(plan.keys)})`;
    case 'shared':
      return 'Shared';
    case 'union':
      return 'Union';
  }
}

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

function describeIndexes({ steps, totalPartCount, totalGranuleCount }: ScanReport): string[] {
  const lines = steps.flatMap((step, index) => {
    const before = steps[index - 1] ?? { partCount: totalPartCount, granuleCount: totalGranuleCount };
    const details = [
      ...(step.name === undefined ? [] : [`Name: ${step.name}`]),
      ...(step.keys.length === 0 ? [] : ['Keys:', ...indented(step.keys.map((key) => shown({ key })))]),
      `Parts: ${step.partCount}/${before.partCount}`,
      `Granules: ${step.granuleCount}/${before.granuleCount}`,
    ];
    return [step.kind, ...indented(details)];
  });
  return ['Indexes:', ...indented(lines)];
}

async function describe(plan: Plan, withIndexes: boolean, context: QueryContext): Promise<string[]> {
  if (plan.kind !== 'scan') {
    const below = await Promise.all(inputsOfPlan(plan).map((input) => describe(input, withIndexes, context)));
    return [describeNode(plan), ...indented(below.flat())];
  }
  const report = await estimateScan(plan, context);
  if (!report) return ['ReadFromStorage'];
  return [`ReadFromMergeTree (${report.database}.${report.table})`, ...(withIndexes ? describeIndexes(report) : [])];
}

/** The plan as an indented tree; `withIndexes` adds what each index leaves of each table. */
export function explainPlan({ plan }: QueryPlan, withIndexes: boolean, context: QueryContext): Promise<string[]> {
  return describe(pushHints(plan), withIndexes, context);
}
