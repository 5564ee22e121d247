// Other ways to write a filter, in forms that indexes know. Each is true, false or NULL wherever the original is.
import { containsType, isInteger, isNullable, isNumber, types, unwrapType, type Value } from '@mt/columns';
import type { Environment } from '../environment.js';
import { convert, makeCall } from '../expression/build.js';
import { type Call, constant, type Expression } from '../expression/expression.js';
import { mapChildren } from '../expression/walk.js';

type Apply = (name: string, ...args: Expression[]) => Expression;

const COMPARISON = /^(equals|notEquals|(less|greater)(OrEquals)?)$/;
/** These give only 0, 1 or NULL. */
const PREDICATE = /^(and|or|not|like|notLike|isNull|isNotNull|has|startsWith|match)$/;

const isCall = (node: Expression, name: RegExp): node is Call => node.kind === 'call' && name.test(node.name);

/** `(a, b).1` is `a`. */
export function withoutTuples(expression: Expression): Expression {
  const node = mapChildren(expression, withoutTuples);
  if (!isCall(node, /^tupleElement$/)) return node;
  const [tuple, place] = node.args;
  const isPicked = isCall(tuple, /^tuple$/) && place.kind === 'constant' && isNumber(place.type);
  const element = isPicked ? tuple.args[Number(place.value) - 1] : undefined;
  return element?.type.name === node.type.name ? element : node;
}

/** An operand that is wrapped in a call which changes none of its values. */
function unwrapped(node: Expression): Expression {
  if (!isCall(node, /^(assumeNotNull|ifNull|coalesce)$/)) return node;
  return !isNullable(node.args[0].type) && node.args[0].type.name === node.type.name ? unwrapped(node.args[0]) : node;
}

/** `(a, b) = (1, 2)` is `a = 1 AND b = 2`. */
function byElements({ name, args: [tuple, other] }: Call, apply: Apply): Expression | undefined {
  if ((name !== 'equals' && name !== 'notEquals') || !isCall(tuple, /^tuple$/) || other.kind !== 'constant')
    return undefined;
  const { type, value } = other;
  if (type.kind !== 'Tuple' || tuple.args.length === 0 || (value as Value[]).includes(null)) return undefined;
  const tests = tuple.args.map((element, place) =>
    apply(name, element, constant((value as Value[])[place], type.elements[place])),
  );
  return tests.length > 1 ? apply(name === 'equals' ? 'and' : 'or', ...tests) : tests[0];
}

/** `(a < b) = 0` is `NOT a < b`. */
function byTruth({ name, args: [test, other] }: Call, apply: Apply): Expression | undefined {
  const isTest = test.kind === 'membership' || isCall(test, PREDICATE) || isCall(test, COMPARISON);
  if (!isTest || other.kind !== 'constant' || !(isInteger(other.type) && other.type.width === 1)) return undefined;
  if ((name !== 'equals' && name !== 'notEquals') || (other.value !== 0 && other.value !== 1)) return undefined;
  return (name === 'equals') === (other.value === 1) ? test : apply('not', test);
}

/** `ifNull(a, 0) < 5` tests `a` where it has a value, and a constant where it has none. */
function byNullness(
  { name, args: [operand, other] }: Call,
  apply: Apply,
  environment: Environment,
): Expression | undefined {
  if (!isCall(operand, /^(ifNull|coalesce)$/) || operand.args.length !== 2 || other.kind !== 'constant')
    return undefined;
  const [value, fallback] = operand.args;
  if (fallback.kind !== 'constant' || unwrapType(value.type).name !== operand.type.name) return undefined;
  return apply(
    'or',
    apply('and', apply('isNotNull', value), apply(name, value, other)),
    apply('and', apply('isNull', value), apply(name, convert(fallback, operand.type, environment), other)),
  );
}

function bySameness({ args }: Call, apply: Apply): Expression | undefined {
  const [operand, other] = args[0].kind === 'constant' ? args.toReversed() : args;
  if (other.kind !== 'constant' || containsType(operand.type, ({ kind }) => kind === 'Tuple')) return undefined;
  if (other.value === null) return apply('isNull', operand);
  const equality = apply('equals', operand, other);
  return isNullable(operand.type) ? apply('and', apply('isNotNull', operand), equality) : equality;
}

export function equivalentOf(call: Call, environment: Environment): Expression | undefined {
  const apply: Apply = (name, ...args) => makeCall(name, args, environment);
  if (call.name === 'isNotDistinctFrom') return bySameness(call, apply);
  if (call.name === 'isDistinctFrom') return apply('not', apply('isNotDistinctFrom', ...call.args));
  if (!COMPARISON.test(call.name)) return undefined;
  const args = call.args.map(unwrapped);
  if (args.some((argument, place) => argument !== call.args[place])) return apply(call.name, ...args);
  return byElements(call, apply) ?? byTruth(call, apply) ?? byNullness(call, apply, environment);
}

/** A test that is true wherever the call is, and perhaps elsewhere. */
export function consequenceOf(call: Call, environment: Environment): Expression | undefined {
  const apply: Apply = (name, ...args) => makeCall(name, args, environment);
  const [first, second] = call.args;
  if (call.name === 'startsWithUTF8') return apply('startsWith', first, second);
  if (COMPARISON.test(call.name) && isCall(first, /^indexOf$/) && second.kind === 'constant') {
    const ifAbsent = apply(call.name, constant(0n, types.UInt64), second);
    return ifAbsent.kind === 'constant' && !ifAbsent.value ? apply('has', ...first.args) : undefined;
  }
  if (call.name !== 'arrayExists' || call.args.length !== 1 || !call.lambda) return undefined;
  const { body, parameters } = call.lambda;
  if (!isCall(body, /^equals$/) || body.args[0].key !== parameters[0].key) return undefined;
  const [item, sought] = body.args;
  const isAlike = unwrapType(item.type).kind === unwrapType(sought.type).kind && unwrapType(item.type).kind !== 'Tuple';
  return sought.kind === 'constant' && isAlike ? apply('has', first, sought) : undefined;
}
