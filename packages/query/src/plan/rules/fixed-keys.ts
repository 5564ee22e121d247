// Under `WHERE service = 'api'`, `ORDER BY time` is `ORDER BY service, time`. Written so, it meets the table's own order.
import { unwrapType } from '@mt/columns';
import type { Expression } from '../../expression/expression.js';
import { filteredTable } from '../filtered-table.js';
import { computed, type Plan, rewritePlan, type SortPlan } from '../plan.js';
import { storedOrderOf } from '../stored-order.js';
import type { Rule } from './rule.js';

/** Several values may equal one float, once rounded, or one FixedString, once padded. */
function fixes(condition: Expression, { key }: Expression): boolean {
  if (condition.kind !== 'call' || condition.name !== 'equals') return false;
  const isExact = (side: Expression): boolean =>
    side.kind === 'constant' && !['Float', 'BFloat16', 'FixedString'].includes(unwrapType(side.type).kind);
  return condition.args.some((side) => side.key === key) && condition.args.some(isExact);
}

function withFixedKeys(plan: SortPlan): Plan {
  const table = filteredTable(plan.input, ({ relation }) => relation.sortedBy !== undefined);
  const sortedBy = table?.scan.relation.sortedBy ?? [];
  const count = sortedBy.findIndex(({ expression }) => !table?.conditions.some((each) => fixes(each, expression)));
  if (count < 1 || storedOrderOf(plan)?.keys.length === plan.keys.length) return plan;
  const isReversed = plan.keys[0].descending !== sortedBy[count].descending;
  const fixed = sortedBy.slice(0, count).map(({ expression }, place) => ({ name: `\0fixed key ${place}`, expression }));
  const keys = fixed.map(({ name, expression: { type } }, place) => ({
    name,
    type,
    descending: sortedBy[place].descending !== isReversed,
    nullsFirst: false,
    isFixed: true,
  }));
  const longer = { ...plan, input: computed(plan.input, fixed), keys: [...keys, ...plan.keys] };
  // This also fails if a computed column hides one of the table's.
  return (storedOrderOf(longer)?.keys.length ?? 0) > count ? longer : plan;
}

export const fixedKeys: Rule = {
  name: 'fixed-keys',
  apply: (plan) =>
    rewritePlan(plan, (node) => (node.kind === 'sort' && node.limit < Infinity ? withFixedKeys(node) : node)),
};
