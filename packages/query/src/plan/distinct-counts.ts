// A set of distinct values is one state, which one thread must finish and hold in memory. Grouping by the values too,
// and then counting the groups, spreads that work over all threads, and lets it spill.
import { isListedInSets } from '@mt/aggregates/internal';
import { types } from '@mt/columns';
import { type AggregateCall, compound, type Expression, input } from '../expression/expression.js';
import { dependsOnChance } from '../expression/walk.js';
import type { Aggregation } from './plan.js';

const VALUE = '\0distinct value';
const ROW_COUNT = '\0row count';

const countOf = (name: string, args: Expression[]): AggregateCall =>
  compound({ kind: 'aggregate', name, args, parameters: [], type: types.UInt64 });

const isRowCount = ({ name, args }: AggregateCall): boolean => name.toLowerCase() === 'count' && args.length === 0;

const isDistinctCount = ({ name, args, type }: AggregateCall): boolean =>
  /^(uniqExact|countDistinct)$/i.test(name) && args.length === 1 && type.name === 'UInt64' && !dependsOnChance(args[0]);

/** What is known of an aggregation's input. */
export interface InputSize {
  readonly isOneLane: boolean;
  /** Whether it cannot outgrow memory. States cannot be spilled, and groups can. */
  readonly fitsMemory: boolean;
}

/** One or two that stand for an aggregation. Two need one exact count of distinct values, and otherwise only row counts. */
export function inTwoGroupings(given: Aggregation, { isOneLane, fitsMemory }: InputSize): Aggregation[] {
  const others = given.aggregates.filter(({ call }) => !isRowCount(call));
  if (given.keepsStates || others.length !== 1 || !isDistinctCount(others[0].call)) return [given];
  const [value] = others[0].call.args;
  // Sets of numbers are quick, and with keys there is one for each group, so threads can share them out.
  const suitsSets = isListedInSets(value.type) && fitsMemory && (isOneLane || given.keys.length > 0);
  if (value.kind === 'constant' || suitsSets) return [given];
  const byValue = {
    keys: [...given.keys, { name: VALUE, expression: value }],
    aggregates: [{ name: ROW_COUNT, call: countOf('count', []) }],
    alwaysHasRow: false,
  };
  const byKeys = {
    ...given,
    keys: given.keys.map(({ name, expression }) => ({ name, expression: input({ name, type: expression.type }) })),
    aggregates: given.aggregates.map(({ name, call }) => ({
      name,
      call: isRowCount(call)
        ? countOf('sum', [input({ name: ROW_COUNT, type: types.UInt64 })])
        : countOf('count', [input({ name: VALUE, type: value.type })]),
    })),
  };
  return [byValue, byKeys];
}
