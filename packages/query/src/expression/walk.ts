import { type DataType, findCommonType, isNullable, unwrapType } from '@mt/columns';
import { type Compound, compound, type Expression, type Input, type SubqueryCall } from './expression.js';

/** The expressions directly inside this one, a lambda's body among them. */
export function childrenOf(expression: Expression): readonly Expression[] {
  if (!('args' in expression)) return [];
  return expression.kind === 'call' && expression.lambda
    ? [...expression.args, expression.lambda.body]
    : expression.args;
}

export function findNode(expression: Expression, test: (node: Expression) => boolean): Expression | undefined {
  if (test(expression)) return expression;
  for (const child of childrenOf(expression)) {
    const found = findNode(child, test);
    if (found) return found;
  }
  return undefined;
}

export function dependsOnChance(expression: Expression): boolean {
  return findNode(expression, (node) => node.kind === 'call' && node.dependsOn === 'chance') !== undefined;
}

/** Whether every value of one type is a value of the other, as when only NULL or a wider range is added. */
function isWidening(outerFrom: DataType, outerTo: DataType): boolean {
  const from = unwrapType(outerFrom);
  const to = unwrapType(outerTo);
  if (isNullable(outerFrom) && !isNullable(outerTo)) return false;
  if (from.name === to.name) return true;
  return (
    from.kind === 'Integer' &&
    (to.kind === 'Float' || (to.kind === 'Integer' && findCommonType([from, to])?.name === to.name))
  );
}

export function canThrow(expression: Expression): boolean {
  const throws = (node: Expression): boolean =>
    node.kind === 'conversion' ? !isWidening(node.args[0].type, node.type) : node.kind === 'call' && node.canThrow;
  return findNode(expression, throws) !== undefined;
}

/** The inputs that the expressions need from outside, each once. */
export function inputsOf(expressions: readonly Expression[]): Input[] {
  const found = new Map<string, Input>();
  const visit = (node: Expression): void => {
    if (node.kind === 'input') found.set(node.name, node);
    if ('args' in node) node.args.forEach(visit);
    if (node.kind !== 'call' || !node.lambda) return;
    const { parameters, body } = node.lambda;
    inputsOf([body])
      .filter(({ name }) => !parameters.some((parameter) => parameter.name === name))
      .forEach(visit);
  };
  expressions.forEach(visit);
  return [...found.values()];
}

export function inputNames(expressions: readonly Expression[]): string[] {
  return inputsOf(expressions).map(({ name }) => name);
}

/** The same node over other children, each of the same type as the one it replaces. */
export function mapChildren(expression: Expression, map: (child: Expression) => Expression): Expression {
  if (!('args' in expression)) return expression;
  const args = expression.args.map((child) => map(child));
  if (expression.kind !== 'call' || !expression.lambda) return compound({ ...expression, args }) as Compound;
  return compound({ ...expression, args, lambda: { ...expression.lambda, body: map(expression.lambda.body) } });
}

/** Puts expressions in the place of the named inputs. */
export function substitute(expression: Expression, replacements: ReadonlyMap<string, Expression>): Expression {
  if (expression.kind === 'input') return replacements.get(expression.name) ?? expression;
  return mapChildren(expression, (child) => substitute(child, replacements));
}

/** The operands of an AND, however it is nested. */
export function conjunctsOf(expression: Expression): Expression[] {
  return expression.kind === 'call' && expression.name === 'and' ? expression.args.flatMap(conjunctsOf) : [expression];
}

export function isCorrelated(node: Expression): node is SubqueryCall & { readonly isOpen: true } {
  return node.kind === 'subquery' && node.subquery.outerFields.length > 0;
}

export function holdsCorrelated(expression: Expression): boolean {
  return expression.isOpen === true && findNode(expression, isCorrelated) !== undefined;
}

/** Whether it holds a call that looks at other rows, or makes more of them. */
export function needsOperator(expression: Expression): boolean {
  const isOperator = (node: Expression): boolean =>
    node.kind === 'aggregate' || node.kind === 'arrayJoin' || node.kind === 'window' || isCorrelated(node);
  return findNode(expression, isOperator) !== undefined;
}

/** Whether it is no constant yet, but will be once its subqueries and parameters are bound. */
export function isOpenConstant(expression: Expression): boolean {
  const variesByRow = (): boolean =>
    inputsOf([expression]).length > 0 || needsOperator(expression) || dependsOnChance(expression);
  return expression.isOpen === true && !variesByRow();
}

export function isConstantOnceBound(expression: Expression): boolean {
  return expression.kind === 'constant' || isOpenConstant(expression);
}

export function findAggregate(expression: Expression): Expression | undefined {
  return findNode(expression, ({ kind }) => kind === 'aggregate');
}

const PLAIN_KINDS: readonly string[] = ['input', 'constant', 'call', 'conversion', 'membership'];

/** Whether it can be evaluated as it stands, and gives the same for the same row each time. */
export function isClosed(expression: Expression): boolean {
  return !dependsOnChance(expression) && !findNode(expression, ({ kind }) => !PLAIN_KINDS.includes(kind));
}
