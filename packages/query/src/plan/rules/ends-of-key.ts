// `min` and `max` of the first column of the sorting key lie at the ends of the table's parts, so only those are read.
// Of other columns, a table may know them without reading.

import { compound, input } from '../../expression/expression.js';
import { filteredTable } from '../filtered-table.js';
import { type AggregatePlan, computed, type Plan, rewritePlan, type SortPlan } from '../plan.js';
import { storedOrderOf } from '../stored-order.js';
import type { Rule } from './rule.js';

const VALUE = '\0end of key';

function overEnds(plan: AggregatePlan): Plan {
  const [first] = plan.aggregates;
  const names = new Set(plan.aggregates.map(({ call }) => call.name.toLowerCase()));
  const isOfOneValue = plan.aggregates.every(
    ({ call }) => call.args.length === 1 && call.args[0].key === first.call.args[0].key,
  );
  if (!first || plan.keys.length > 0 || !isOfOneValue || ![...names].every((name) => name === 'min' || name === 'max'))
    return plan;
  // Under a filter that few rows meet, each end would read the whole table.
  if (names.size > 1 && filteredTable(plan.input, () => true)?.conditions.length !== 0) return plan;
  const [expression] = first.call.args;
  const field = { name: VALUE, type: expression.type };
  const ends = [...names].map(
    (name): SortPlan => ({
      kind: 'sort',
      input: computed(plan.input, [{ name: VALUE, expression }]),
      keys: [{ ...field, descending: name === 'max', nullsFirst: false }],
      limit: 1,
    }),
  );
  if (!ends.every(storedOrderOf)) return plan;
  const aggregates = plan.aggregates.map(({ name, call }) => ({
    name,
    call: compound({ ...call, args: [input(field)] }),
  }));
  return { ...plan, aggregates, input: ends.length === 1 ? ends[0] : { kind: 'union', inputs: ends } };
}

function overExtremes(plan: AggregatePlan): Plan {
  const table = filteredTable(plan.input, ({ final }) => !final);
  const isExtreme = ({ call }: AggregatePlan['aggregates'][number]): boolean =>
    ['min', 'max'].includes(call.name.toLowerCase()) && table?.inline(call.args[0]).kind === 'input';
  if (
    table?.conditions.length !== 0 ||
    plan.keys.length > 0 ||
    plan.aggregates.length === 0 ||
    !plan.aggregates.every(isExtreme)
  )
    return plan;
  return rewritePlan(plan, (node) => (node.kind === 'scan' ? { ...node, onlyExtremes: true } : node));
}

function shortened(plan: AggregatePlan): Plan {
  const ends = overEnds(plan);
  return ends === plan ? overExtremes(plan) : ends;
}

export const endsOfKey: Rule = {
  name: 'ends-of-key',
  apply: (plan) => rewritePlan(plan, (node) => (node.kind === 'aggregate' ? shortened(node) : node)),
};
