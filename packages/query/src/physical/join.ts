import type { Field } from '@mt/columns';
import type { JoinPlan } from '../plan/plan.js';
import { type Demand, fieldsBelow } from './demand.js';
import type { Lowering } from './lowering.js';
import type { PhysicalPlan } from './physical-plan.js';

export function lowerJoin(
  { input, right, ...step }: JoinPlan,
  { fields, oneLane }: Demand,
  { lower }: Lowering,
): PhysicalPlan {
  const nearest = step.nearest ? [step.nearest.left, step.nearest.right] : [];
  const wanted = fieldsBelow(fields, [], [...step.leftKeys, ...step.rightKeys, ...step.conditions, ...nearest]);
  const isRight = ({ name }: Field): boolean => step.rightFields.some((field) => field.name === name);
  // Only a lane that sees every left row knows which right rows had no match, or have had theirs.
  const tracksRight =
    step.type === 'right' || step.type === 'full' || (step.type === 'inner' && step.strictness === 'any');
  const buildFields = wanted.filter(isRight);
  const build = lower(right, { fields: buildFields });
  const probe = lower(input, {
    fields: wanted.filter((field) => !isRight(field)),
    oneLane: tracksRight ? 'always' : oneLane,
  });
  return { kind: 'join', step, input: probe, build, buildFields, fields, partitioning: probe.partitioning };
}
