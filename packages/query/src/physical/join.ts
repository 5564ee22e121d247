import { type Field, types } from '@mt/columns';
import { type Expression, fieldOf, input, type Named } from '../expression/expression.js';
import { estimateOf } from '../plan/estimate/estimate.js';
import { computed, containsNode, type JoinPlan, numbered, type Plan } from '../plan/plan.js';
import { type Demand, distinctFields, fieldsBelow } from './demand.js';
import { type HashJoin, marksBuildRows } from './hash-join.js';
import { chooseSides, hasPromisedOrder, type Sides } from './join-sides.js';
import { type Lowering, stepOver } from './lowering.js';
import type { PhysicalPlan } from './physical-plan.js';
import { runtimeFiltersFor } from './runtime-filters.js';
import { isEndless } from './spread.js';

// Dropping repeated keys on each lane costs a table there, which pays only where there are many of them.
const MIN_THINNED_ROWS = 2 ** 17;
const MAX_DISTINCT_SHARE = 1 / 4;
// Fewer rows are read sooner than a filter is made.
const MIN_FILTERED_ROWS = 8192;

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

type LoweredJoin = JoinPlan & Pick<HashJoin, 'mayDropRepeats'>;

/** An inner ANY join is a semi join that then keeps the first left row for each right one. */
function asSemiJoin(join: JoinPlan): Plan {
  const semi: LoweredJoin = { ...join, type: 'left', strictness: 'semi', mayDropRepeats: true };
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

function isWorthFiltering({ plan }: Side): boolean {
  return containsNode(plan, (node) => node.kind === 'scan' && estimateOf(node).rowCount >= MIN_FILTERED_ROWS);
}

/** Where nothing is known of the keys, the lanes try, and soon give up if it gains nothing. */
function mayRepeatKeys({ plan, keys }: Side): boolean {
  const { rowCount, isInformed, distinctCount, domainOf } = estimateOf(plan);
  const distinct = keys.map(input).reduce((count, key) => count * (domainOf(key) ? distinctCount(key) : 1), 1);
  return !isInformed || (rowCount >= MIN_THINNED_ROWS && distinct <= rowCount * MAX_DISTINCT_SHARE);
}

/** Where only the first row of a key can be a match, the lanes need not send the others. */
function lowerBuildSide(side: Side, join: HashJoin, anyOrder: boolean | undefined, { lower }: Lowering): PhysicalPlan {
  const { buildFields: fields, pairs, conditions, nearest } = join;
  const all = lower(side.plan, { fields, anyOrder: anyOrder && pairs !== 'first' });
  const wantsOne = pairs !== 'all' && conditions.length === 0 && !nearest && !marksBuildRows(join);
  if (!wantsOne || !mayRepeatKeys(side)) return all;
  return stepOver(all, { kind: 'limitBy', keys: side.keys, offset: 0, limit: 1, scope: 'partial' }, fields);
}

function hashJoinOf(
  { conditions, nearest, mayDropRepeats }: LoweredJoin,
  { output, matchedValues }: Sides,
  [probe, build]: readonly Side[],
  fields: readonly Field[],
  isOfBuild: (field: Field) => boolean,
): HashJoin {
  const read = fieldsBelow(fields, [], conditions);
  const carriedFields = read.filter(isOfBuild);
  return {
    ...output,
    probeKeys: probe.keys,
    buildKeys: build.keys,
    conditions,
    nearest: nearest && {
      comparison: nearest.comparison,
      probe: probe.nearest as Field,
      build: build.nearest as Field,
    },
    probeFields: distinctFields([...read.filter((field) => !isOfBuild(field)), ...comparedFields(probe)]),
    buildFields: distinctFields([...carriedFields, ...comparedFields(build)]),
    carriedFields,
    matchedValues,
    mayDropRepeats: mayDropRepeats && output.pairs === 'first',
  };
}

export function lowerJoin(plan: JoinPlan, demand: Demand, lowering: Lowering): PhysicalPlan {
  const { input: leftPlan, right: rightPlan, ...step } = plan;
  const { fields, oneLane, anyOrder } = demand;
  const { lower, settings } = lowering;
  if (step.type === 'inner' && step.strictness === 'any') return lower(asSemiJoin(plan), demand);
  const isRight = ({ name }: Field): boolean => step.rightFields.some((field) => field.name === name);
  const choice = chooseSides(plan, fields.filter(isRight), demand, settings);
  const { buildsLeft, readsProbeFirst } = choice;
  const left = sideOf(leftPlan, step.leftKeys, step.nearest?.left, 'left');
  const right = sideOf(rightPlan, step.rightKeys, step.nearest?.right, 'right');
  const [probeSide, buildSide] = buildsLeft ? [right, left] : [left, right];
  const join = hashJoinOf(plan, choice, [probeSide, buildSide], fields, (field) => isRight(field) !== buildsLeft);
  const build = lowerBuildSide(buildSide, join, anyOrder, lowering);
  const probe = lower(probeSide.plan, { fields: join.probeFields, oneLane, anyOrder });
  const filters = settings.enable_join_runtime_filters;
  const keepsOrder = hasPromisedOrder(probeSide.plan, demand);
  const staysOnOneLane = oneLane !== undefined && keepsOrder;
  return {
    kind: 'join',
    step,
    buildsLeft,
    join,
    input: probe,
    build,
    probeFilters:
      filters && !join.keepsUnmatchedProbe && isWorthFiltering(probeSide)
        ? runtimeFiltersFor(probe, join.probeKeys)
        : [],
    buildFilters: filters && readsProbeFirst ? runtimeFiltersFor(build, join.buildKeys) : [],
    keepsOrder,
    staysOnOneLane,
    canPartition: !isEndless(plan),
    fields,
    partitioning: staysOnOneLane && probe.partitioning === 'single' ? 'single' : 'any',
  };
}
