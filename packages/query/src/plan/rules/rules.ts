import { MergeTreeError } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { QuerySettings } from '../../settings.js';
import { withStatistics } from '../estimate/gather.js';
import { withSetSizes } from '../estimate/set-sizes.js';
import { containsNode, type Plan } from '../plan.js';
import { pushHints } from '../push-hints.js';
import { endsOfKey } from './ends-of-key.js';
import { factorOr } from './factor-or.js';
import { fixedKeys } from './fixed-keys.js';
import { inAsJoin } from './in-as-join.js';
import { limitRanks } from './limit-ranks.js';
import { nearestRows } from './nearest-rows.js';
import { ORDER_FILTERS, orderFilters } from './order-filters.js';
import { orderJoins } from './order-joins.js';
import { pushFilters } from './push-filters.js';
import { pushSubcolumns } from './push-subcolumns.js';
import type { Rule, RuleContext } from './rule.js';
import { SHARE_TABLES, shareTables } from './share-tables.js';

const tellScans: Rule = { name: 'push-hints', apply: (plan) => pushHints(plan) };

/** The rules that need no estimates, in the order in which they are applied. */
const SIMPLIFYING: readonly Rule[] = [
  // First, so that the others see the subquery as a part of the plan, and before its test is copied across a join.
  inAsJoin,
  // Before the filters move, so that one on a path comes to rest on the table, where indexes see it.
  pushSubcolumns,
  // What it frees from an OR, the next rule can move.
  factorOr,
  // Among other things it makes keys of the equalities above a comma join, without which no order can be chosen.
  pushFilters,
  // These two see whether a filter has come to rest on the table.
  endsOfKey,
  fixedKeys,
  // It sees the filters that have come to rest on a window.
  limitRanks,
];

/** Those that go by estimates, and those that come after. */
const CHOOSING: readonly Rule[] = [
  orderJoins,
  // After the estimates, which go by a table's own columns.
  nearestRows,
  // Last, as it tells each scan of the filters where they finally are.
  tellScans,
];

export const RULE_NAMES: readonly string[] = [
  SHARE_TABLES,
  ...[...SIMPLIFYING, ...CHOOSING].map(({ name }) => name),
  ORDER_FILTERS,
];

function disabledRules({ disabled_plan_rules: text }: QuerySettings): string[] {
  const names = text
    .split(',')
    .map((name) => name.trim())
    .filter(Boolean);
  const unknown = names.find((name) => !RULE_NAMES.includes(name));
  if (unknown)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `disabled_plan_rules names ${unknown}. The rules are ${RULE_NAMES.join(', ')}`,
    );
  return names;
}

/** `fields` are the columns that are asked of the plan. */
export async function optimize(given: Plan, fields: readonly Field[], context: RuleContext): Promise<Plan> {
  const disabled = disabledRules(context.settings);
  const applied = (rules: readonly Rule[], start: Plan): Plan =>
    rules.reduce((plan, rule) => (disabled.includes(rule.name) ? plan : rule.apply(plan, context, fields)), start);
  const settled = await shareTables(given, fields, context, !disabled.includes(SHARE_TABLES));
  const simple = applied(SIMPLIFYING, await withSetSizes(settled, context.environment));
  const hasChoices = containsNode(simple, ({ kind }) => kind === 'join');
  // The indexes are asked how many rows they leave, so the scans must know their filters by then.
  const chosen = applied(
    CHOOSING,
    hasChoices ? await withStatistics(applied([tellScans], simple), context.environment) : simple,
  );
  return disabled.includes(ORDER_FILTERS) ? chosen : orderFilters(chosen, context.environment);
}
