import type { Field } from '@mt/columns';
import type { Plan } from '../plan/plan.js';
import type { RuleContext } from '../plan/rules/rule.js';
import type { Demand } from './demand.js';
import { exchangedInKeyRanges } from './key-ranges.js';
import type { ExchangeNode, PhysicalPlan, StepNode } from './physical-plan.js';

/** What the lowering of each kind of node is given. */
export interface Lowering extends RuleContext {
  /** Whether every row before an ORDER BY must be counted, which rules some shortcuts out. */
  readonly countsRows: boolean;
  /** Whether a LIMIT above may stop reading the rows of the node's inputs before they end. */
  readonly isUnderLimit: boolean;
  /** By id, those that are lowered already. */
  readonly sharedInputs: Map<number, PhysicalPlan>;
  lower(plan: Plan, demand: Demand): PhysicalPlan;
  /** The same, for the inputs of a node further down, which its caller lowers together with its own. */
  within(plan: Plan): Lowering;
}

export function stepOver(
  input: PhysicalPlan,
  step: StepNode['step'],
  fields: readonly Field[],
  isPartial = false,
): StepNode {
  const order = step.kind === 'sort' ? undefined : input.order;
  return { kind: 'step', step, isPartial, input, fields, partitioning: input.partitioning, order };
}

export function exchanged(input: PhysicalPlan, scheme: ExchangeNode['scheme'], fields: readonly Field[]): ExchangeNode {
  const isSingle = scheme.kind === 'single' || (scheme.kind === 'hash' && scheme.keys.length === 0);
  const partitioning = isSingle ? 'single' : scheme.kind === 'hash' ? { keys: scheme.keys } : 'any';
  const order = isSingle || scheme.kind === 'roundRobin' ? input.order : undefined;
  return { kind: 'exchange', scheme, ...exchangedInKeyRanges(input, { scheme, fields }), fields, partitioning, order };
}

export function gathered(input: PhysicalPlan): PhysicalPlan {
  return input.partitioning === 'single'
    ? input
    : { kind: 'gather', input, fields: input.fields, partitioning: 'single' };
}
