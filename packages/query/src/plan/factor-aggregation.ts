// Moves work from each row to each group, where arithmetic allows.
import { types } from '@mt/columns';
import type { Environment } from '../environment.js';
import { convert, makeCall } from '../expression/build.js';
import { type AggregateCall, compound, type Expression, input, type Named } from '../expression/expression.js';
import { dependsOnChance, findNode, inputNames } from '../expression/walk.js';
import type { AggregatePlan } from './plan.js';
import { through } from './push-hints.js';

export interface Factored {
  readonly aggregation: AggregatePlan;
  /** Make the columns that the aggregation no longer does. */
  readonly outputs: readonly Named[];
}

/** A key that is a function of other keys, such as `ip - 1` beside `ip`, divides no group. */
function dependentKeys(keys: readonly Named[]): Named[] {
  const columns = keys.flatMap(({ name, expression }) =>
    expression.kind === 'input' ? [{ name: expression.name, expression: input({ name, type: expression.type }) }] : [],
  );
  const follows = ({ expression }: Named): boolean =>
    expression.kind !== 'input' &&
    !dependsOnChance(expression) &&
    !findNode(expression, (node) => node.kind === 'call' && node.lambda !== undefined) &&
    inputNames([expression]).every((name) => columns.some((column) => column.name === name));
  return columns.length === 0
    ? []
    : keys.filter(follows).map(({ name, expression }) => ({ name, expression: through(columns, [expression])[0] }));
}

const isNativeInteger = ({ type }: Expression): boolean => /^U?Int(8|16|32|64)$/.test(type.name);

/** `sum(x + c)` is `sum(x) + c * count()`. Both sides wrap at 64 bits and nowhere sooner, so that is exact. */
function shiftedSum({
  name,
  args: [term],
}: AggregateCall): { operator: string; values: Expression; shift: Expression } | undefined {
  if (name.toLowerCase() !== 'sum' || term.kind !== 'call' || !['plus', 'minus'].includes(term.name)) return undefined;
  const [values, shift] = term.args;
  return shift.kind === 'constant' && term.args.every(isNativeInteger)
    ? { operator: term.name, values, shift }
    : undefined;
}

export function factorAggregation(plan: AggregatePlan, environment: Environment): Factored {
  if (plan.keepsStates) return { aggregation: plan, outputs: [] };
  const outputs = dependentKeys(plan.keys);
  const added = new Map<string, AggregatePlan['aggregates'][number]>();
  function aggregate(name: string, args: Expression[]): Expression {
    const isSigned = args[0]?.type.name.startsWith('Int');
    const call = compound({
      kind: 'aggregate',
      name,
      args,
      parameters: [],
      type: isSigned ? types.Int64 : types.UInt64,
    });
    added.set(call.key, { name: `\0${call.key}`, call });
    return input({ name: `\0${call.key}`, type: call.type });
  }
  for (const { name, call } of plan.aggregates) {
    const found = shiftedSum(call);
    if (!found) continue;
    const total = makeCall('multiply', [found.shift, aggregate('count', [])], environment);
    const sum = makeCall(found.operator, [aggregate('sum', [found.values]), total], environment);
    outputs.push({ name, expression: convert(sum, call.type, environment) });
  }
  const isKept = ({ name }: { name: string }): boolean => !outputs.some((output) => output.name === name);
  const aggregates = [...plan.aggregates.filter(isKept), ...added.values()];
  return { aggregation: { ...plan, keys: plan.keys.filter(isKept), aggregates }, outputs };
}
