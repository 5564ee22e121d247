// Settles each shared plan: it is computed once, with the columns that any use needs, or else anew for each use.
// Unlike the other rules it sees a whole statement, since a subquery may share a table with the query around it.

import type { Field } from '@mt/columns';
import { rowBytes } from '../../execute/cost.js';
import { type Expression, fieldOf } from '../../expression/expression.js';
import { canThrow, dependsOnChance, inputNames } from '../../expression/walk.js';
import { distinctFields, expressionsFor } from '../../physical/demand.js';
import { estimateAhead, maxHeldBytes } from '../estimate/size.js';
import { expressionsOf, mapWithSubqueries, nodesOf, subqueriesOf } from '../expressions.js';
import { NO_PREDICATES } from '../filters/predicates.js';
import { pushDown } from '../filters/push-down.js';
import { containsNode, inputsOfPlan, type Plan, queryOf, type SharedPlan } from '../plan.js';
import { through } from '../push-hints.js';
import { requiredFields } from '../required-fields.js';
import type { RuleContext } from './rule.js';

export const SHARE_TABLES = 'share-tables';
/** Tables that each use the one before twice would otherwise make a plan of any size. */
const MAX_COPIES = 256;

interface Uses {
  readonly node: SharedPlan;
  readonly count: number;
  readonly fields: readonly Field[];
}

/** Whether it costs no more to read the tables again than to read a copy of their rows. */
function onlyReads(plan: Plan): boolean {
  return ['scan', 'filter', 'compute', 'union'].includes(plan.kind) && inputsOfPlan(plan).every(onlyReads);
}

/** Whether it gives the same rows each time, in whatever order threads end. */
function isRepeatable(plan: Plan): boolean {
  return [...nodesOf(plan)].every((node) => {
    if (expressionsOf(node).some(dependsOnChance)) return false;
    if (node.kind === 'scan') return node.relation.seeksRows === true;
    if (node.kind === 'join') return node.strictness !== 'any' && !node.nearest;
    return ['filter', 'compute', 'arrayJoin', 'union', 'shared'].includes(node.kind);
  });
}

/** A column is computed only for the rows that a use's filter leaves. For all rows it may fail. */
function mayFailForOtherRows(plan: Plan, fields: readonly Field[]): boolean {
  if (plan.kind === 'aggregate' || plan.kind === 'regroup') return false;
  if (plan.kind === 'shared')
    return containsNode(plan, (node) => node.kind === 'compute' && expressionsOf(node).some(canThrow));
  if (plan.kind === 'compute' && expressionsFor(plan.outputs, fields).some(canThrow)) return true;
  const required = requiredFields(plan, fields);
  return inputsOfPlan(plan).some((input, place) => mayFailForOtherRows(input, required[place]));
}

/** Whether the plan would do less work, were it told of the condition. */
function narrows(condition: Expression, plan: Plan): boolean {
  switch (plan.kind) {
    case 'compute':
      return narrows(through(plan.outputs, [condition])[0], plan.input);
    case 'aggregate':
      return inputNames([condition]).every((name) => plan.keys.map(fieldOf).some((key) => key.name === name));
    case 'filter':
    case 'union':
      return inputsOfPlan(plan).some((input) => narrows(condition, input));
    default:
      return plan.kind === 'scan' || plan.kind === 'join';
  }
}

/** The shared plans of which some use needs all the work to be done. */
function neededWhole(plans: readonly Plan[], { environment }: RuleContext): Set<number> {
  const ids = new Set<number>();
  for (const plan of plans) {
    const top = pushDown(plan, NO_PREDICATES, environment);
    if (top.kind === 'shared') ids.add(top.id);
    for (const node of nodesOf(top)) {
      const conditions = node.kind === 'filter' ? node.conditions : [];
      for (const input of inputsOfPlan(node))
        if (input.kind === 'shared' && !conditions.some((each) => narrows(each, input.input))) ids.add(input.id);
    }
  }
  return ids;
}

async function isWorthKeeping({ node: { input }, fields }: Uses, context: RuleContext): Promise<boolean> {
  if (onlyReads(input) || mayFailForOtherRows(input, fields)) return false;
  const { rowCount } = await estimateAhead(input, context.environment);
  return rowCount * rowBytes(fields) <= maxHeldBytes(context.settings);
}

/** The plan and those of its subqueries, at any depth, each with the columns that are asked of it. */
function withSubqueries(plan: Plan, fields: readonly Field[], found = new Map<Plan, readonly Field[]>()) {
  found.set(plan, fields);
  for (const subquery of subqueriesOf(plan)) {
    const query = queryOf(subquery);
    const outputs = query.outputs.map((output, place) => ({ ...output, name: `\0result${place}` }));
    const whole: Plan = { kind: 'compute', input: query.plan, outputs };
    if (!subquery.rows) withSubqueries(whole, outputs.map(fieldOf), found);
  }
  return found;
}

/** With `isEnabled` off, it shares only what must be the same rows for each use. */
export async function shareTables(
  given: Plan,
  givenFields: readonly Field[],
  context: RuleContext,
  isEnabled: boolean,
): Promise<Plan> {
  const plans = withSubqueries(given, givenFields);
  const isUnsettled = (node: Plan): node is SharedPlan => node.kind === 'shared' && !node.fields;
  if (![...plans.keys()].some((plan) => [...nodesOf(plan)].some(isUnsettled))) return given;

  const pending = new Map<number, Uses>();
  function findUses(plan: Plan, fields: readonly Field[], count: number): void {
    if (plan.kind !== 'shared') {
      const required = requiredFields(plan, fields);
      for (const [place, input] of inputsOfPlan(plan).entries()) findUses(input, required[place], count);
      return;
    }
    const uses = pending.get(plan.id) ?? { node: plan, count: 0, fields: [] };
    pending.set(plan.id, { ...uses, count: uses.count + count, fields: distinctFields([...uses.fields, ...fields]) });
  }
  for (const [plan, fields] of plans) findUses(plan, fields, 1);

  const whole = neededWhole([...plans.keys()], context);
  const kept = new Map<number, readonly Field[]>();
  while (pending.size > 0) {
    // One that holds another has the higher id, so all the uses of this one are known by now.
    const id = Math.max(...pending.keys());
    const uses = pending.get(id) as Uses;
    const { node, count, fields } = uses;
    pending.delete(id);
    const isNeeded = count > MAX_COPIES || (!node.isOptional && !isRepeatable(node.input));
    if (count > 1 && (isNeeded || (isEnabled && whole.has(id) && (await isWorthKeeping(uses, context)))))
      kept.set(id, fields);
    findUses(node.input, fields, kept.has(id) ? 1 : count);
  }
  return mapWithSubqueries(given, (node) => {
    if (node.kind !== 'shared') return node;
    return kept.has(node.id) ? { ...node, fields: kept.get(node.id) } : node.input;
  });
}
