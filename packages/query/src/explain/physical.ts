import type { QueryContext } from '../context.js';
import type { Profile } from '../execute/profile.js';
import {
  type ExchangeNode,
  inputsOfNode,
  type JoinNode,
  type PhysicalPlan,
  type ScanNode,
  type StepNode,
} from '../physical/physical-plan.js';
import { isRenaming } from '../plan/renaming.js';
import { estimateScan } from './indexes.js';
import {
  indented,
  listed,
  type Names,
  ordering,
  shown,
  withAggregation,
  withOutputs,
  withWindowCalls,
} from './names.js';
import {
  type Description,
  describeAggregation,
  describeFilter,
  describeJoin,
  describeLimit,
  describeLimitBy,
  describeRead,
  describeRegroup,
  describeSetOperation,
  describeWindow,
  isEmptyFilter,
  namesOver,
} from './operators.js';

function describeStep({ step, isPartial }: StepNode, names: Names): string {
  switch (step.kind) {
    case 'filter':
      return describeFilter(step, names);
    case 'compute':
      return 'Expression';
    case 'arrayJoin':
      return 'ArrayJoin';
    case 'limitBy':
      return `${isPartial || step.scope === 'partial' ? 'Partial' : ''}${describeLimitBy(step, names)}`;
    case 'sizeCheck':
      return `SizeCheck (${step.limit.holder})`;
    case 'skip':
      return `Skip (${step.rowCount})`;
    case 'sort':
      return `Sorting each unit${step.isOptional ? ', if the rows are few' : ''} (${ordering(step.keys, names)})`;
    case 'window':
      return `${step.isStream ? 'Streaming' : ''}${describeWindow(step)}`;
    case 'partitionTotals':
      return `Hash${describeWindow(step)}`;
    case 'bestOfGroups':
      return `TopRows (${step.limit}${step.keepsTies ? ' with ties' : ''} for each of ${listed(step.groupKeys, names) || 'the frames'})`;
    case 'setOperation':
      return describeSetOperation(step);
    case 'groupingSets':
      return 'GroupingSets';
  }
}

function describeScheme({ scheme }: ExchangeNode, names: Names): string {
  switch (scheme.kind) {
    case 'hash':
      return scheme.keys.length > 0 ? `hash of ${listed(scheme.keys, names)}` : 'buffer';
    case 'range':
      return `ranges of ${ordering(scheme.keys, names)}`;
    case 'roundRobin':
      return 'round robin';
    case 'single':
      return 'gather';
  }
}

function describeHashJoin({ step, buildsLeft, probeFilters, buildFilters }: JoinNode, names: Names): string {
  const filtered = (filters: JoinNode['probeFilters']): string =>
    [...new Set(filters.map(({ expression }) => shown(expression, new Map())))].join(', ');
  const details = [
    buildsLeft && 'builds the left side',
    buildFilters.length > 0 && `probe side read first to filter ${filtered(buildFilters)}`,
    buildFilters.length === 0 && probeFilters.length > 0 && `runtime filter on ${filtered(probeFilters)}`,
  ];
  return [`Hash${describeJoin(step, names)}`, ...details.filter(Boolean)].join('; ');
}

function describeNode(node: Exclude<PhysicalPlan, ScanNode>, names: Names): string {
  switch (node.kind) {
    case 'step':
      return describeStep(node, names);
    case 'gather':
      return 'Exchange (gather)';
    case 'exchange':
      return `Exchange (${describeScheme(node, names)})`;
    case 'join':
      return describeHashJoin(node, names);
    case 'aggregate':
      return describeAggregation(node.aggregation, names);
    case 'regroup':
      return describeRegroup(node.groups);
    case 'topRows':
      return `TopRows (${node.limit}${node.lateOutputs ? ', other columns read late' : ''})`;
    case 'sort':
      return node.wanted ? `Sorting (rows ${node.wanted.start} to ${node.wanted.end})` : 'Sorting';
    case 'limit':
      return describeLimit(node);
    case 'orderedLimitBy':
      return describeLimitBy(node.step, names);
    case 'rowNumbers':
      return 'RowNumbers';
    case 'fill':
      return `Filling (${listed(node.plan.keys, names)})`;
    case 'union':
      return 'Union';
    case 'shared':
      return `Shared (${node.id})`;
    case 'constant':
      return node.rowCount === 0 ? 'NoRows' : 'Defaults';
  }
}

function describeTraits({ partitioning, order }: PhysicalPlan, names: Names): string {
  const spread =
    typeof partitioning === 'object'
      ? `partitioned by ${listed(partitioning.keys, names)}`
      : partitioning === 'single'
        ? 'one lane'
        : 'all lanes';
  return order ? `${spread}, ordered by ${ordering(order, names)}` : spread;
}

function describeWork(node: PhysicalPlan, profile: Profile): string {
  const laneCount = profile.laneCounts.get(node);
  if (laneCount === undefined) return 'not run';
  const { rowCount, elapsedMs } = profile.of(node);
  const note = profile.notes.get(node);
  return `rows: ${rowCount}, time: ${elapsedMs.toFixed(2)} ms, lanes: ${laneCount}${note ? `, ${note}` : ''}`;
}

function doesNoWork({ step }: StepNode): boolean {
  if (step.kind === 'filter') return isEmptyFilter(step);
  return step.kind === 'compute' && isRenaming(step);
}

function namesAfter(node: PhysicalPlan, names: Names): Names {
  if (node.kind === 'aggregate') return withAggregation(names, node.aggregation);
  if (node.kind !== 'step') return names;
  if ('calls' in node.step) return withWindowCalls(names, node.step);
  return node.step.kind === 'compute' ? withOutputs(names, node.step.outputs) : names;
}

/** With a profile, it tells what each node did. Otherwise, how its rows will lie. */
export async function describePipeline(
  node: PhysicalPlan,
  context: QueryContext,
  profile?: Profile,
): Promise<Description> {
  const inputs = await Promise.all(inputsOfNode(node).map((input) => describePipeline(input, context, profile)));
  const given =
    node.kind === 'join'
      ? namesOver(node.buildsLeft ? inputs.toReversed() : inputs, node.step.rightFields)
      : namesOver(inputs);
  const names = namesAfter(node, given);
  const below = inputs.flatMap(({ lines }) => lines);
  if (node.kind === 'step' && doesNoWork(node)) return { lines: below, names };
  const what =
    node.kind === 'scan'
      ? `${describeRead(await estimateScan(node, context))} of ${listed(node.fields, names) || 'no column'}${node.inKeyRanges ? ', in ranges of its key if it is large' : ''}`
      : describeNode(node, given);
  return {
    lines: [`${what} [${profile ? describeWork(node, profile) : describeTraits(node, names)}]`, ...indented(below)],
    names,
  };
}
