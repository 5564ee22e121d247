// Chooses which side of a join is built into the table. A rule has done so for plain inner joins, with their order.
import type { Field } from '@mt/columns';
import { input, type Named } from '../expression/expression.js';
import { canThrow, inputsOf, isClosed } from '../expression/walk.js';
import { estimateOf } from '../plan/estimate/estimate.js';
import { containsNode, isPlainInnerJoin, type JoinPlan, type Plan } from '../plan/plan.js';
import { through } from '../plan/push-hints.js';
import type { QuerySettings } from '../settings.js';
import type { Demand } from './demand.js';
import type { JoinOutput } from './hash-join.js';

// Below this the choice gains nothing, and rows come in the order of the left side, as people expect of few.
const MIN_LARGE_ROWS = 20_000;
// A row costs more to build than to probe with, but building the left side costs a pass over its marks too.
const MIN_SWAPPED_RATIO = 2;
const MIN_FILTERING_RATIO = 4;

export interface Sides {
  readonly buildsLeft: boolean;
  readonly output: JoinOutput;
  readonly matchedValues: readonly Named[];
  /** The left side is small but cannot be built, so it is read first, and its keys filter the right one. */
  readonly readsProbeFirst: boolean;
}

function outputAsWritten({ type, strictness, nearest }: JoinPlan): JoinOutput {
  return {
    pairs: strictness === 'anti' ? 'none' : strictness === 'all' && !nearest ? 'all' : 'first',
    keepsUnmatchedProbe: strictness === 'anti' || (strictness !== 'semi' && (type === 'left' || type === 'full')),
    keepsMatchedBuild: false,
    keepsUnmatchedBuild: type === 'right' || type === 'full',
  };
}

function mirrored({ pairs, keepsUnmatchedProbe, keepsUnmatchedBuild }: JoinOutput): JoinOutput {
  return {
    pairs: pairs === 'all' ? 'all' : 'none',
    keepsUnmatchedProbe: keepsUnmatchedBuild,
    keepsMatchedBuild: pairs === 'first',
    keepsUnmatchedBuild: keepsUnmatchedProbe,
  };
}

/** The values of some columns, if each is the same in all the rows. */
function constantsOf(plan: Plan, columns: readonly Named[]): readonly Named[] | undefined {
  const expressions = columns.map(({ expression }) => expression);
  if (inputsOf(expressions).length === 0)
    return expressions.every((each) => isClosed(each) && !canThrow(each)) ? columns : undefined;
  if (plan.kind === 'filter') return constantsOf(plan.input, columns);
  if (plan.kind !== 'compute') return undefined;
  const below = through(plan.outputs, expressions);
  return constantsOf(
    plan.input,
    columns.map(({ name }, place) => ({ name, expression: below[place] })),
  );
}

/** Whether the query has put the rows in an order, which a join must keep. `oneLane` asks for that of `numbers` too. */
export function hasPromisedOrder(plan: Plan, demand: Demand): boolean {
  const { oneLane, anyOrder } = demand;
  if (oneLane === 'always') return true;
  if (anyOrder || plan.kind === 'aggregate') return false;
  if (plan.kind === 'sort' || plan.kind === 'fill') return true;
  if (plan.kind === 'window' && plan.partitionKeys.length === 0 && plan.orderKeys.length > 0) return true;
  if (plan.kind === 'scan') return oneLane === 'ifOrdered' && !plan.relation.sortedBy;
  if (plan.kind === 'union') return plan.inputs.some((each) => hasPromisedOrder(each, demand));
  return 'input' in plan && hasPromisedOrder(plan.input, demand);
}

function isLeftSmaller({ input: left, right }: JoinPlan, ratio: number): boolean {
  const [small, large] = [left, right].map(estimateOf);
  // A side with few rows is large too if it is made of many, since a filter may save reading those.
  const isLarge = containsNode(
    right,
    (node) => estimateOf(node).isInformed && estimateOf(node).rowCount >= MIN_LARGE_ROWS,
  );
  return small.isInformed && isLarge && large.rowCount >= small.rowCount * ratio;
}

/** `rightFields` are the right side's columns that are read above the join. */
export function chooseSides(
  join: JoinPlan,
  rightFields: readonly Field[],
  demand: Demand,
  { query_plan_join_swap_table: setting }: QuerySettings,
): Sides {
  const output = outputAsWritten(join);
  const asWritten = { buildsLeft: false, output, matchedValues: [], readsProbeFirst: false };
  if (['false', '0'].includes(setting)) return asWritten;
  const isForced = ['true', '1'].includes(setting);
  // A row that takes one match would take another if the sides were swapped, unless all look alike.
  const columns = rightFields.map((field) => ({ name: field.name, expression: input(field) }));
  const matchedValues = output.pairs === 'first' ? constantsOf(join.right, columns) : [];
  const canSwap = matchedValues && !join.nearest && !isPlainInnerJoin(join) && !hasPromisedOrder(join.input, demand);
  if (canSwap && (isForced || isLeftSmaller(join, MIN_SWAPPED_RATIO)))
    return { ...asWritten, buildsLeft: true, output: mirrored(output), matchedValues };
  const readsProbeFirst = !output.keepsUnmatchedBuild && (isForced || isLeftSmaller(join, MIN_FILTERING_RATIO));
  return { ...asWritten, readsProbeFirst };
}
