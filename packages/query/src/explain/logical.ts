import type { QueryContext } from '../context.js';
import { estimateOf } from '../plan/estimate/estimate.js';
import { inputsOfPlan, type Plan, type ScanPlan } from '../plan/plan.js';
import { isRenaming } from '../plan/renaming.js';
import { describeIndexes, estimateScan } from './indexes.js';
import { indented, listed, type Names, ordering, withAggregation, withOutputs, withWindowCalls } from './names.js';
import {
  type Description,
  describeAggregation,
  describeFilter,
  describeJoin,
  describeLimit,
  describeLimitBy,
  describeRead,
  describeRegroup,
  describeWindow,
  isEmptyFilter,
  namesOver,
} from './operators.js';

function describeNode(plan: Exclude<Plan, ScanPlan>, names: Names): string {
  switch (plan.kind) {
    case 'filter':
      return describeFilter(plan, names);
    case 'compute':
      return 'Expression';
    case 'arrayJoin':
      return 'ArrayJoin';
    case 'limitBy':
      return describeLimitBy(plan, names);
    case 'join':
      return describeJoin(plan, names);
    case 'aggregate':
      return describeAggregation(plan, names);
    case 'sort':
      return `Sorting (${ordering(plan.keys, names)})${plan.limit < Infinity ? `, first ${plan.limit}` : ''}`;
    case 'limit':
      return describeLimit(plan);
    case 'regroup':
      return describeRegroup(plan);
    case 'totals':
    case 'defaults':
      return 'Totals';
    case 'window':
      return describeWindow(plan);
    case 'fill':
      return `Filling (${listed(plan.keys, names)})`;
    case 'shared':
      return 'Shared';
    case 'union':
      return 'Union';
  }
}

export interface ExplainOptions {
  /** Adds what each index leaves of each table. */
  readonly indexes?: boolean;
  /** Adds how many rows the planner expects of each operator. */
  readonly estimates?: boolean;
}

export async function describePlan(plan: Plan, options: ExplainOptions, context: QueryContext): Promise<Description> {
  const estimate = options.estimates ? `, about ${Math.round(estimateOf(plan).rowCount)} rows` : '';
  if (plan.kind === 'scan') {
    const report = await estimateScan(plan, context);
    return {
      lines: [describeRead(report) + estimate, ...(report && options.indexes ? describeIndexes(report) : [])],
      names: new Map(),
    };
  }
  const inputs = await Promise.all(inputsOfPlan(plan).map((input) => describePlan(input, options, context)));
  const names = namesOver(inputs, plan.kind === 'join' ? plan.rightFields : undefined);
  const below = inputs.flatMap(({ lines }) => lines);
  const lines = [describeNode(plan, names) + estimate, ...indented(below)];
  if (plan.kind === 'aggregate') return { lines, names: withAggregation(names, plan) };
  if (plan.kind === 'window') return { lines, names: withWindowCalls(names, plan) };
  if (plan.kind === 'filter' && isEmptyFilter(plan)) return { lines: below, names };
  if (plan.kind !== 'compute') return { lines, names };
  return { lines: isRenaming(plan) ? below : lines, names: withOutputs(names, plan.outputs) };
}
