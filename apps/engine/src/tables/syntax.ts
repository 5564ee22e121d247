// Walks over the expressions in a definition or a statement.
import type { Call, Expression, Identifier } from '@mt/sql';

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

export function withColumnRenamed<Syntax>(node: Syntax, from: string, to: string): Syntax {
  const renamed = (identifier: Identifier): Identifier => {
    const length = identifier.parts.findIndex((_, last) => identifier.parts.slice(0, last + 1).join('.') === from) + 1;
    return length > 0 ? { ...identifier, parts: [to, ...identifier.parts.slice(length)] } : identifier;
  };
  return mapSyntax(node, (expression) => {
    if (expression.kind === 'identifier') return renamed(expression);
    return expression.kind === 'subquery' || (expression.kind === 'lambda' && expression.parameters.includes(from))
      ? expression
      : undefined;
  });
}

export const isCall = (node: Expression, ...names: string[]): node is Call =>
  node.kind === 'call' && names.includes(node.name);
