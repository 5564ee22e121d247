import { formatExpression, type Select, type Expression as Syntax } from '@mt/sql';
import type { Scope } from './scope.js';

/** The parts of an expression that have aliases, the inner ones first. */
export function aliasedIn(node: Syntax): Syntax[] {
  const inner = node.kind === 'call' ? node.args.flatMap(aliasedIn) : [];
  return node.alias === undefined ? inner : [...inner, node];
}

function collect(node: Syntax, found: Map<string, Syntax>, scope: Scope): void {
  if (node.kind === 'call') for (const argument of node.args) collect(argument, found, scope);
  if (node.alias === undefined) return;
  const other = found.get(node.alias);
  const bare = (syntax: Syntax): string => formatExpression({ ...syntax, parenthesized: false });
  if (other && bare(other) !== bare(node)) {
    throw scope.error(
      'MULTIPLE_EXPRESSIONS_FOR_ALIAS',
      `The alias ${node.alias} is given to two different expressions`,
      node,
    );
  }
  found.set(node.alias, other ?? node);
}

/** In ClickHouse an alias may be given anywhere in a SELECT, even inside a call, and is visible everywhere in it. */
export function declareAliases(select: Select, scope: Scope): void {
  scope.keepsConstants = !select.withTotals && !(select.groupBy?.kind === 'sets' || select.groupBy?.modifier);
  scope.isRecursive = select.recursive;
  for (const { name, window } of select.windows) {
    if (scope.windows.has(name)) throw scope.error('BAD_ARGUMENTS', `Two windows are named ${name}`, select);
    scope.windows.set(name, window);
  }
  for (const item of select.with) {
    if (item.kind === 'commonTable') scope.commonTables.set(item.name, item);
    else collect(item, scope.withAliases, scope);
  }
  const clauses = [
    ...select.columns,
    ...select.joins.map((join) => (join.kind === 'join' ? join.on : undefined)),
    ...(select.groupBy?.kind === 'keys' ? select.groupBy.keys : []),
    ...(select.groupBy?.kind === 'sets' ? select.groupBy.sets.flat() : []),
    ...select.orderBy.map(({ expression }) => expression),
    ...(select.limitBy?.keys ?? []),
    ...[select.prewhere, select.where, select.having, select.qualify],
  ];
  for (const clause of clauses) if (clause) collect(clause, scope.aliases, scope);
  // `* REPLACE (a + 1 AS a)` changes what `a` means in the other clauses too.
  const transformers = select.columns.flatMap((column) => (column.kind === 'matcher' ? column.transformers : []));
  for (const replacement of transformers.flatMap((each) => (each.kind === 'replace' ? each.replacements : [])))
    if (!scope.aliases.has(replacement.alias as string))
      scope.replacements.set(replacement.alias as string, replacement);
  for (const [name, node] of scope.withAliases) if (!scope.aliases.has(name)) scope.aliases.set(name, node);
}
