import { notSupported } from '@mt/bytes';
import { canBeNullable, isNullable, nullableType } from '@mt/columns';
import type { Environment } from '../environment.js';
import { convert, makeCall, type OpenLambda } from '../expression/build.js';
import { type Call, compound, constant, type Expression, input, type LambdaBody } from '../expression/expression.js';
import { membershipType, withNullableOperand } from '../expression/members.js';
import { childrenOf, isCorrelated, mapChildren } from '../expression/walk.js';
import type { Scope } from './scope.js';
import { rebindWindowCall } from './windows.js';

/** Gives what stands for a node, or nothing if only its children may change. */
type Replace = (node: Expression) => Expression | undefined;

function reopened({ parameters, body }: LambdaBody, replace: Replace, scope: Scope): OpenLambda {
  return {
    parameterCount: parameters.length,
    close(types) {
      const retyped = parameters.map(({ name }, index) => input({ name, type: types[index] }));
      const inBody: Replace = (node) => retyped.find(({ key }) => key === node.key) ?? replace(node);
      return { parameters: retyped, body: replaceNodes(body, inBody, scope) };
    },
  };
}

/** A lookup takes only its keys' own types, so it is given those, and NULL goes round it. */
function lookupOfNullable(node: Call, before: readonly Expression[], environment: Environment): Expression {
  const call = (name: string, ...args: Expression[]): Expression => makeCall(name, args, environment);
  const changed = node.args.filter(({ type }, index) => type.name !== before[index].type.name);
  const args = node.args.map((each, index) =>
    changed.includes(each) ? convert(call('assumeNotNull', each), before[index].type, environment) : each,
  );
  const found: Expression = compound({ ...node, args });
  if (!canBeNullable(node.type)) return found;
  return changed.reduce(
    (result, each) => call('if', call('isNull', each), constant(null, nullableType(node.type)), result),
    found,
  );
}

/** Replaces some nodes, by others that may be Nullable where they were not. The calls around them are bound again. */
export function replaceNodes(expression: Expression, replace: Replace, scope: Scope): Expression {
  const replaced = replace(expression);
  if (replaced) return replaced;
  const { environment, settings } = scope.context;
  const node = mapChildren(expression, (child) => replaceNodes(child, replace, scope));
  const before = childrenOf(expression);
  if (childrenOf(node).every(({ type }, index) => type.name === before[index].type.name)) return node;
  switch (node.kind) {
    case 'call': {
      if (node.lookup) return lookupOfNullable(node, before, environment);
      const lambda = expression.kind === 'call' ? expression.lambda : undefined;
      return makeCall(node.name, node.args, environment, lambda && reopened(lambda, replace, scope));
    }
    case 'conversion':
      return convert(node.args[0], isNullable(node.type) ? node.type : nullableType(node.type), environment);
    case 'membership':
      return withNullableOperand(node, before[0].type, { environment, matchesNull: settings.transform_null_in });
    case 'openMembership':
      return compound({ ...node, type: membershipType(node.args[0], node.matchesNull, true) });
    case 'subquery':
      if (isCorrelated(expression)) throw notSupported('A correlated subquery over a key that grouping makes Nullable');
      return compound({ ...node, type: membershipType(node.args[0], node.matchesNull === true) });
    case 'window':
      return rebindWindowCall(node, node.args, scope);
    case 'arrayJoin':
      return 'item' in node.args[0].type ? { ...node, type: node.args[0].type.item } : node;
    default:
      return node;
  }
}
