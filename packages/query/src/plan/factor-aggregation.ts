// Moves work from each row to each group, where arithmetic allows.
import { isNativeInteger, types } from '@mt/columns';
import type { Environment } from '../environment.js';
import { convert, makeCall } from '../expression/build.js';
import { type Call, compound, type Expression, input, type Named } from '../expression/expression.js';
import { dependsOnChance, findNode, inputNames } from '../expression/walk.js';
import type { QuerySettings } from '../settings.js';
import { withDivisionLast } from './decimal-division.js';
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

const isConstant = ({ kind }: Expression): boolean => kind === 'constant';

/**
 * Whether the sum of a term is the same operation on the sums of its operands. Integers wrap at 64 bits and nowhere
 * sooner, so that is exact. With keys, two sums for each group would cost more than adding each row's operands.
 */
function isLinear(term: Expression, hasKeys: boolean): term is Call {
  if (term.kind !== 'call' || !term.args.every(({ type }) => isNativeInteger(type)) || term.args.every(isConstant))
    return false;
  if (term.name === 'multiply') return term.args.some(isConstant);
  return (term.name === 'plus' || term.name === 'minus') && (!hasKeys || term.args.some(isConstant));
}

export function factorAggregation(plan: AggregatePlan, environment: Environment, settings: QuerySettings): Factored {
  if (plan.keepsStates) return { aggregation: plan, outputs: [] };
  const outputs = dependentKeys(plan.keys);

  const added = new Map<string, AggregatePlan['aggregates'][number]>();
  function aggregate(name: string, args: Expression[]): Expression {
    const { resultType } = environment.library.aggregates.bind(
      name,
      args.map(({ type }) => type),
      [],
    );
    const call = compound({ kind: 'aggregate', name, args, parameters: [], type: resultType });
    const written = plan.aggregates.find(
      (each) => each.call.key === call.key && each.call.type.name === call.type.name,
    );
    const staysAsWritten = name !== 'avg' && args.every(({ kind }) => kind === 'input');
    if (written && staysAsWritten) return input({ name: written.name, type: call.type });
    added.set(call.key, { name: `\0${call.key}`, call });
    return input({ name: `\0${call.key}`, type: call.type });
  }
  const hasKeys = plan.keys.length > 0;
  function sumOf(term: Expression): Expression {
    if (isConstant(term)) return makeCall('multiply', [term, aggregate('count', [])], environment);
    if (!isLinear(term, hasKeys)) return aggregate('sum', [term]);
    const operands = term.args.map((each) => (term.name === 'multiply' && isConstant(each) ? each : sumOf(each)));
    return makeCall(term.name, operands, environment);
  }
  function factored(name: string, [term]: readonly Expression[]): Expression | undefined {
    if (name === 'sum' && isLinear(term, hasKeys)) return sumOf(term);
    // Several averages then share one count, and each its sum with a `sum` of the same column.
    if (name === 'avg' && term.kind === 'input' && term.type.kind === 'Decimal')
      return makeCall(
        'divide',
        [convert(aggregate('sum', [term]), types.Float64, environment), aggregate('count', [])],
        environment,
      );
    if (!term || !settings.optimize_arithmetic_operations_in_aggregate_functions) return undefined;
    return withDivisionLast(name, term, (operand) => aggregate(name, [operand]), environment);
  }
  for (const { name, call } of plan.aggregates) {
    const expression = factored(call.name.toLowerCase(), call.args);
    if (expression) outputs.push({ name, expression: convert(expression, call.type, environment) });
  }
  const isKept = ({ name }: { name: string }): boolean => !outputs.some((output) => output.name === name);
  const aggregates = [...plan.aggregates.filter(isKept), ...added.values()];
  return { aggregation: { ...plan, keys: plan.keys.filter(isKept), aggregates }, outputs };
}
