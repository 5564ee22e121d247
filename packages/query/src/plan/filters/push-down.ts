// Moves conditions down a plan, as far as they give the same rows.

import { containsType, type Field, isFloatingPoint } from '@mt/columns';
import type { Environment } from '../../environment.js';
import { type Expression, fieldOf, type Named } from '../../expression/expression.js';
import { dependsOnChance, inputNames } from '../../expression/walk.js';
import { mapInputs, type Plan, rewriteShared } from '../plan.js';
import { through } from '../push-hints.js';
import { allOf, mapPredicates, NO_PREDICATES, type Predicates, parted, withPredicates } from './predicates.js';
import { throughJoin } from './through-join.js';

/** Aliases that use each other could make a condition grow without bound. */
const MAX_NODES = 2000;

const sharedInputs = new WeakMap<Plan, Plan>();

/** Columns are computed only for the rows that are left, so nothing is gained by passing those over a table. */
const liesOnTable = (plan: Plan): boolean =>
  plan.kind === 'scan' || ((plan.kind === 'compute' || plan.kind === 'filter') && liesOnTable(plan.input));

/** Equal floats may still differ, as 0 and -0 do, so a condition on one may split a group. */
function usesOnly(keys: readonly Field[]): (condition: Expression) => boolean {
  const names = keys.filter(({ type }) => !containsType(type, isFloatingPoint)).map(({ name }) => name);
  return (condition) => keys.length > 0 && inputNames([condition]).every((name) => names.includes(name));
}

/** Where conditions stop, the plan below has its own to move. */
export function pushDown(plan: Plan, predicates: Predicates, environment: Environment): Plan {
  const into = (input: Plan, below: Predicates = NO_PREDICATES): Plan => pushDown(input, below, environment);
  const stop = (): Plan =>
    withPredicates(
      mapInputs(plan, (each) => into(each)),
      predicates,
    );
  function past(mayPass: (condition: Expression) => boolean, outputs: readonly Named[] = []): Plan {
    const { above, below } = parted(predicates, mayPass);
    return withPredicates(
      mapInputs(plan, (each) =>
        into(
          each,
          mapPredicates(below, (condition) => through(outputs, [condition])[0]),
        ),
      ),
      above,
    );
  }
  if (liesOnTable(plan)) return withPredicates(plan, predicates);
  switch (plan.kind) {
    case 'filter': {
      const pushed = into(
        plan.input,
        allOf({ conditions: plan.conditions, tentative: plan.tentative ?? [] }, predicates),
      );
      return plan.hints ? { kind: 'filter', input: pushed, conditions: [], hints: plan.hints } : pushed;
    }
    case 'compute': {
      if (plan.outputs.some(({ expression }) => dependsOnChance(expression))) return stop();
      const below = mapPredicates(predicates, (condition) => through(plan.outputs, [condition])[0]);
      const grew = (each: Expression, place: number): boolean =>
        (each.nodeCount ?? 1) > (predicates.conditions[place].nodeCount ?? 1) + MAX_NODES;
      return below.conditions.some(grew) ? stop() : mapInputs(plan, (each) => into(each, below));
    }
    case 'union':
      return mapInputs(plan, (each) => into(each, predicates));
    case 'sort':
      return plan.limit === Infinity ? mapInputs(plan, (each) => into(each, predicates)) : stop();
    case 'arrayJoin':
      return past(
        (condition) => !inputNames([condition]).some((name) => plan.arrays.some((array) => array.name === name)),
      );
    case 'aggregate':
      return plan.alwaysHasRow || plan.keys.some(({ expression }) => dependsOnChance(expression))
        ? stop()
        : past(usesOnly(plan.keys.map(fieldOf)), plan.keys);
    case 'limitBy':
      return past(usesOnly(plan.keys));
    case 'window':
      return past(usesOnly(plan.partitionKeys));
    case 'join': {
      const { join, above, left, right } = throughJoin(plan, predicates, environment);
      return withPredicates({ ...join, input: into(join.input, left), right: into(join.right, right) }, above);
    }
    case 'shared':
      return withPredicates(rewriteShared(plan, sharedInputs, into), predicates);
    default:
      return stop();
  }
}
