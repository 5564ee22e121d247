// An outer join adds rows whose missing side is all defaults. Where a filter drops every such row, it is an inner one.

import { defaultValue, type Field, isNullable } from '@mt/columns';
import type { Environment } from '../../environment.js';
import { evaluateConstant } from '../../expression/build.js';
import { type Constant, constant, type Expression } from '../../expression/expression.js';
import { canThrow, inputNames, isClosed, substitute } from '../../expression/walk.js';
import { hasTotals, type JoinPlan } from '../plan.js';

/** These give NULL if an argument is. */
const STRICT = new Set([
  'equals',
  'notEquals',
  'less',
  'lessOrEquals',
  'greater',
  'greaterOrEquals',
  'like',
  'notLike',
  'plus',
  'minus',
  'multiply',
  'divide',
]);

function isNullFor(expression: Expression, missing: ReadonlyMap<string, Constant>): boolean {
  if (expression.kind === 'input') return missing.get(expression.name)?.value === null;
  const isStrict =
    expression.kind === 'conversion'
      ? isNullable(expression.type)
      : expression.kind === 'call' && STRICT.has(expression.name);
  return isStrict && 'args' in expression && expression.args.some((each) => isNullFor(each, missing));
}

function isFalseFor(condition: Expression, missing: ReadonlyMap<string, Constant>, environment: Environment): boolean {
  if (isNullFor(condition, missing)) return true;
  const names = inputNames([condition]);
  if (names.length === 0 || !names.every((name) => missing.has(name)) || !isClosed(condition) || canThrow(condition))
    return false;
  const { value } = evaluateConstant(substitute(condition, missing), environment);
  return value === null || Number(value) === 0;
}

/** The join without the unmatched rows that the conditions above it would drop. */
export function withoutRejectedRows(
  join: JoinPlan,
  conditions: readonly Expression[],
  environment: Environment,
): JoinPlan {
  const { type, strictness } = join;
  if (type === 'inner' || strictness === 'anti' || strictness === 'semi' || join.nearest || conditions.length === 0)
    return join;
  function rejects(fields: readonly Field[]): boolean {
    const used = fields.filter(({ name }) => inputNames(conditions).includes(name));
    const missing = new Map(used.map(({ name, type: each }) => [name, constant(defaultValue(each), each)]));
    return used.length > 0 && conditions.some((each) => isFalseFor(each, missing, environment));
  }
  const keepsLeft = type !== 'right' && !rejects(join.rightFields);
  if (strictness === 'any')
    return type === 'left' && !keepsLeft && !hasTotals(join) ? { ...join, strictness: 'semi' } : join;
  const keepsRight = type !== 'left' && !rejects(join.leftFields);
  const simpler = keepsLeft ? (keepsRight ? 'full' : 'left') : keepsRight ? 'right' : 'inner';
  return simpler === type || hasTotals(join) ? join : { ...join, type: simpler };
}
