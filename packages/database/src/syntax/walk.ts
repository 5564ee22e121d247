// Walks over the expressions in a definition or a statement.

import { decodeUtf8 } from '@mt/bytes';
import type { Call, Expression, Identifier, Lambda } from '@mt/sql';

const EXPRESSION_KINDS = new Set(['literal', 'identifier', 'call', 'lambda', 'matcher', 'subquery', 'parameter']);

/** Rebuilds any piece of syntax. Where `replace` gives an expression, that is not looked into. */
export function mapSyntax<Syntax>(node: Syntax, replace: (expression: Expression) => Expression | undefined): Syntax {
  if (Array.isArray(node)) return node.map((item) => mapSyntax(item, replace)) as Syntax;
  if (typeof node !== 'object' || node === null || node instanceof Uint8Array) return node;
  const replaced =
    'kind' in node && EXPRESSION_KINDS.has(node.kind as string) ? replace(node as unknown as Expression) : undefined;
  return (replaced ??
    Object.fromEntries(Object.entries(node).map(([key, child]) => [key, mapSyntax(child, replace)]))) as Syntax;
}

/** The outermost expressions that pass the test. */
export function findSyntax(node: unknown, test: (expression: Expression) => boolean): Expression[] {
  const found: Expression[] = [];
  mapSyntax(node, (expression) => (test(expression) && found.push(expression) ? expression : undefined));
  return found;
}

/** A name like `taken` that appears nowhere in the syntax. */
function unusedName(taken: string, node: unknown): string {
  const text = JSON.stringify(node, (_, value) => (typeof value === 'bigint' ? 0 : value));
  let number = 1;
  while (text.includes(JSON.stringify(`${taken}${number}`))) number++;
  return `${taken}${number}`;
}

/** A lambda's parameter that has the new name is renamed too, or it would capture the column. */
export function withColumnRenamed<Syntax>(node: Syntax, from: string, to: string): Syntax {
  const renamed = (identifier: Identifier): Identifier => {
    const length = identifier.parts.findIndex((_, last) => identifier.parts.slice(0, last + 1).join('.') === from) + 1;
    return length > 0 ? { ...identifier, parts: [to, ...identifier.parts.slice(length)] } : identifier;
  };
  const inLambda = (lambda: Lambda): Lambda => {
    const { parameters, body } = lambda;
    if (
      parameters.includes(from) ||
      findSyntax(body, (each) => each.kind === 'identifier' && renamed(each) !== each).length === 0
    )
      return lambda;
    if (!parameters.includes(to)) return { ...lambda, body: withColumnRenamed(body, from, to) };
    const free = unusedName(to, lambda);
    return inLambda({
      ...lambda,
      parameters: parameters.map((name) => (name === to ? free : name)),
      body: withColumnRenamed(body, to, free),
    });
  };
  return mapSyntax(node, (expression) => {
    if (expression.kind === 'identifier') return renamed(expression);
    if (expression.kind === 'lambda') return inLambda(expression);
    return expression.kind === 'subquery' ? expression : undefined;
  });
}

export const isCall = (node: Expression, ...names: string[]): node is Call =>
  node.kind === 'call' && names.includes(node.name);

/** The text of a string, or of a bare name. */
export function writtenText(node: Expression | undefined): string | undefined {
  if (node?.kind === 'identifier') return node.parts.join('.');
  return node?.kind === 'literal' && node.value instanceof Uint8Array ? decodeUtf8(node.value) : undefined;
}

/** The names that an expression may mean as columns. */
export function namesIn(node: Expression | undefined, shadowed: readonly string[] = []): string[] {
  if (node?.kind === 'lambda') return namesIn(node.body, [...shadowed, ...node.parameters]);
  if (node?.kind === 'call') return node.args.flatMap((argument) => namesIn(argument, shadowed));
  if (node?.kind !== 'identifier' || shadowed.includes(node.parts[0])) return [];
  return node.parts.map((_, index) => node.parts.slice(0, index + 1).join('.'));
}

/** Every node of a piece of syntax, outer ones first. */
export function* nodesIn(node: unknown): Generator<Readonly<Record<string, unknown>>> {
  if (typeof node !== 'object' || node === null || node instanceof Uint8Array) return;
  yield node as Record<string, unknown>;
  for (const child of Object.values(node)) yield* nodesIn(child);
}
