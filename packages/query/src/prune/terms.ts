import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { columnFromValues, copyValue, exactConverter, repeatValue, unwrapType, type Value, valueAt } from '@mt/columns';
import type { Term, TermFunction } from '@mt/index';
import { withArena } from '@mt/kernels';
import type { Environment } from '../environment.js';
import { bindCall } from '../expression/compile.js';
import { type Call, type Expression, input } from '../expression/expression.js';
import { mapChildren } from '../expression/walk.js';

function termFunction(call: Call, environment: Environment): TermFunction {
  const bound = bindCall(call, environment);
  const constants = call.args.map(
    (argument) => argument.kind === 'constant' && repeatValue(argument.type, 1, argument.value),
  );
  function apply(value: Value): Value | undefined {
    const columns = constants.map((column, index) => column || columnFromValues(call.args[index].type, [value]));
    try {
      return withArena((arena) => copyValue(valueAt(bound.execute(columns, 1, arena), call.type, 0)));
    } catch (error) {
      if (error instanceof MergeTreeError) return undefined;
      throw error;
    }
  }
  if (!bound.monotonicity) return { apply };
  return {
    apply,
    monotonicity(low, high) {
      const found = bound.monotonicity?.(low, high);
      return found && (found.increasing ? 'increasing' : 'decreasing');
    },
  };
}

function mapElementOf({ name, args: [map, key] }: Call, environment: Environment): Term['mapElement'] {
  if (name !== 'arrayElement' || map.type.kind !== 'Map' || key.kind !== 'constant') return undefined;
  const value = exactConverter(key.type, unwrapType(map.type.key), environment.context.timeZone)(key.value);
  return value === undefined ? undefined : { map: termOf(map, environment), key: value };
}

/** The name by which conditions and indexes know an expression. */
export function termName(expression: Expression): string {
  return expression.kind === 'input'
    ? expression.name
    : (subcolumnName(expression) ?? bySubcolumnNames(expression).key);
}

/** The same expression, with each subcolumn in it as the input that a query reads. */
export function bySubcolumnNames(node: Expression): Expression {
  if (!/(tupleElement|getSubcolumn)\(/.test(node.key)) return node;
  const name = subcolumnName(node);
  return name === undefined ? mapChildren(node, bySubcolumnNames) : input({ name, type: node.type });
}

/** A query reads an element of a stored tuple as the column `point.x`, where a key computes it. */
function subcolumnName(expression: Expression): string | undefined {
  if (
    expression.kind !== 'call' ||
    !['tupleElement', 'getSubcolumn'].includes(expression.name) ||
    expression.args.length !== 2
  )
    return undefined;
  const [tuple, element] = expression.args;
  const owner = tuple.kind === 'input' ? tuple.name : subcolumnName(tuple);
  if (owner === undefined || element.kind !== 'constant') return undefined;
  const { value } = element;
  if (expression.name === 'getSubcolumn') return `${owner}.${decodeUtf8(value as Uint8Array)}`;
  if (tuple.type.kind !== 'Tuple') return undefined;
  return `${owner}.${value instanceof Uint8Array ? decodeUtf8(value) : (tuple.type.names?.[Number(value) - 1] ?? value)}`;
}

/** An expression as indexes see it: a name, and the chain of functions that leads to it from a column. */
export function termOf(expression: Expression, environment: Environment): Term {
  const term = { name: termName(expression), type: expression.type };
  if (expression.kind !== 'call' || expression.lambda || expression.dependsOn === 'chance') return term;
  const variables = expression.args.filter((argument) => argument.kind !== 'constant');
  if (variables.length !== 1) return term;
  const derivation = { argument: termOf(variables[0], environment), function: termFunction(expression, environment) };
  return { ...term, derivation, mapElement: mapElementOf(expression, environment) };
}
