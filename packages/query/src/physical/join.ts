import { type Field, types } from '@mt/columns';
import { type Expression, fieldOf, input, type Named } from '../expression/expression.js';
import { estimateOf } from '../plan/estimate/estimate.js';
import { computed, type JoinPlan, numbered, type Plan } from '../plan/plan.js';
import { type Demand, distinctFields, fieldsBelow } from './demand.js';
import type { HashJoin } from './hash-join.js';
import { chooseSides, hasPromisedOrder } from './join-sides.js';
import { type Lowering, stepOver } from './lowering.js';
import type { PhysicalPlan } from './physical-plan.js';
import { runtimeFiltersFor } from './runtime-filters.js';

// Dropping repeated keys on each lane costs a table there, which pays if it leaves this share of many rows, or less.
const MAX_DISTINCT_SHARE = 1 / 4;
const MIN_THINNED_ROWS = 2 ** 17;
// A lane's table for that cannot spill.
const MAX_THINNING_KEYS = 2 ** 18;

/** One input of a join, with a column for each value that is compared. */
interface Side {
  readonly plan: Plan;
  readonly keys: readonly Field[];
  readonly nearest?: Field;
}

function sideOf(plan: Plan, keys: readonly Expression[], nearest: Expression | undefined, label: string): Side {
  const columns = (nearest ? [...keys, nearest] : keys).map(
    (expression, place): Named => ({
      name: expression.kind === 'input' ? expression.name : `\0${label} key${place}`,
      expression,
    }),
  );
  const fields = columns.map(fieldOf);
  return { plan: computed(plan, columns), keys: fields.slice(0, keys.length), nearest: fields[keys.length] };
}

const comparedFields = ({ keys, nearest }: Side): Field[] => (nearest ? [...keys, nearest] : [...keys]);

/** An inner ANY join is a semi join that then keeps the first left row for each right one. */
function asSemiJoin(join: JoinPlan): Plan {
  const semi = { ...join, type: 'left', strictness: 'semi' } as const;
  const firstOfEach = (plan: Plan, keys: Field[]): Plan => ({
    kind: 'limitBy',
    input: plan,
    keys,
    offset: 0,
    limit: 1,
  });
  if (join.conditions.length === 0) {
    const keys = join.leftKeys.map((expression, place) => ({ name: `\0any key${place}`, expression }));
    return firstOfEach(computed(semi, keys), keys.map(fieldOf));
  }
  const number = { name: '\0any row', type: types.UInt64 };
  return firstOfEach({ ...semi, right: numbered(join.right, number), rightFields: [...join.rightFields, number] }, [
    number,
  ]);
}

function distinctKeyCount({ plan, keys }: Side): number {
  const { rowCount, distinctCount } = estimateOf(plan);
  return Math.min(
    keys.reduce((count, key) => count * distinctCount(input(key)), 1),
    rowCount,
  );
}

/** Where only the first row of a key can be a match, the lanes need not send the others. */
function lowerBuildSide(side: Side, join: HashJoin, { lower, settings }: Lowering): PhysicalPlan {
  const { buildFields: fields, pairs, conditions, nearest, keepsMatchedBuild, keepsUnmatchedBuild } = join;
  const all = lower(side.plan, { fields });
  const { rowCount } = estimateOf(side.plan);
  const wantsOne = pairs !== 'all' && conditions.length === 0 && !nearest && !keepsMatchedBuild && !keepsUnmatchedBuild;
  if (
    !wantsOne ||
    rowCount < MIN_THINNED_ROWS ||
    (settings.max_memory_usage > 0 && settings.max_memory_usage < 2 ** 30)
  )
    return all;
  if (distinctKeyCount(side) > Math.min(rowCount * MAX_DISTINCT_SHARE, MAX_THINNING_KEYS)) return all;
  return stepOver(all, { kind: 'limitBy', keys: side.keys, offset: 0, limit: 1 }, fields, true);
}

export function lowerJoin(plan: JoinPlan, demand: Demand, lowering: Lowering): PhysicalPlan {
  const { input: leftPlan, right: rightPlan, ...step } = plan;
  const { fields, oneLane } = demand;
  const { lower, settings } = lowering;
  if (step.type === 'inner' && step.strictness === 'any') return lower(asSemiJoin(plan), demand);
  const isRight = ({ name }: Field): boolean => step.rightFields.some((field) => field.name === name);
  const { buildsLeft, output, matchedValues, readsProbeFirst } = chooseSides(
    plan,
    fields.filter(isRight),
    oneLane,
    settings,
  );
  const left = sideOf(leftPlan, step.leftKeys, step.nearest?.left, 'left');
  const right = sideOf(rightPlan, step.rightKeys, step.nearest?.right, 'right');
  const [probeSide, buildSide] = buildsLeft ? [right, left] : [left, right];
  const read = fieldsBelow(fields, [], step.conditions);
  const carriedFields = read.filter((field) => isRight(field) !== buildsLeft);
  const join: HashJoin = {
    ...output,
    probeKeys: probeSide.keys,
    buildKeys: buildSide.keys,
    conditions: step.conditions,
    nearest: step.nearest && {
      comparison: step.nearest.comparison,
      probe: left.nearest as Field,
      build: right.nearest as Field,
    },
    probeFields: distinctFields([
      ...read.filter((field) => isRight(field) === buildsLeft),
      ...comparedFields(probeSide),
    ]),
    buildFields: distinctFields([...carriedFields, ...comparedFields(buildSide)]),
    carriedFields,
    matchedValues,
  };
  const build = lowerBuildSide(buildSide, join, lowering);
  const probe = lower(probeSide.plan, { fields: join.probeFields, oneLane });
  const filters = settings.enable_join_runtime_filters;
  const buildFilters = filters && readsProbeFirst ? runtimeFiltersFor(build, join.buildKeys) : [];
  const keepsOrder = hasPromisedOrder(probeSide.plan, oneLane);
  const staysOnOneLane = oneLane !== undefined && keepsOrder;
  return {
    kind: 'join',
    step,
    buildsLeft,
    join,
    input: probe,
    build,
    probeFilters: filters && !join.keepsUnmatchedProbe ? runtimeFiltersFor(probe, join.probeKeys) : [],
    buildFilters,
    keepsOrder,
    staysOnOneLane,
    fields,
    partitioning: staysOnOneLane && probe.partitioning === 'single' ? 'single' : 'any',
  };
}
