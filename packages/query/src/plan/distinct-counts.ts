// A set of distinct values is one state, which one thread must finish. Grouping by the values too, and then counting
// the groups, spreads that work over all threads.
import { types } from '@mt/columns';
import { type AggregateCall, compound, type Expression, input } from '../expression/expression.js';
import { dependsOnChance } from '../expression/walk.js';
import type { AggregatePlan } from './plan.js';

const [VALUE, ROW_COUNT] = ['\0distinct value', '\0row count'];

const countOf = (name: string, args: Expression[]): AggregateCall =>
  compound({ kind: 'aggregate', name, args, parameters: [], type: types.UInt64 });

const isRowCount = ({ name, args }: AggregateCall): boolean => name.toLowerCase() === 'count' && args.length === 0;

const isDistinctCount = ({ name, args, type }: AggregateCall): boolean =>
  /^(uniqExact|countDistinct)$/i.test(name) && args.length === 1 && type.name === 'UInt64' && !dependsOnChance(args[0]);

/** For an aggregation that has one exact count of distinct values, and otherwise at most counts rows. */
export function inTwoGroupings(plan: AggregatePlan): AggregatePlan {
  const others = plan.aggregates.filter(({ call }) => !isRowCount(call));
  if (plan.keepsStates || others.length !== 1 || !isDistinctCount(others[0].call)) return plan;
  const [value] = others[0].call.args;
  if (value.kind === 'constant') return plan;
  return {
    ...plan,
    keys: plan.keys.map(({ name, expression }) => ({ name, expression: input({ name, type: expression.type }) })),
    aggregates: plan.aggregates.map(({ name, call }) => ({
      name,
      call: isRowCount(call)
        ? countOf('sum', [input({ name: ROW_COUNT, type: types.UInt64 })])
        : countOf('count', [input({ name: VALUE, type: value.type })]),
    })),
    input: {
      kind: 'aggregate',
      input: plan.input,
      keys: [...plan.keys, { name: VALUE, expression: value }],
      aggregates: [{ name: ROW_COUNT, call: countOf('count', []) }],
      alwaysHasRow: false,
    },
  };
}
