import type { ArrayJoin, Expression as Syntax } from '@mt/sql';
import { type Expression, input, type Named } from '../expression/expression.js';
import type { Plan } from '../plan/plan.js';
import { findDeclared } from './columns.js';
import { refuseAggregates } from './conditions.js';
import type { ExpressionAnalyzer } from './expressions.js';
import type { Scope } from './scope.js';
import { Stage } from './stage.js';

/** An array, and the name that its items get. With none, they take the place of the array's own column. */
interface Joined {
  readonly array: Expression;
  readonly name: string | undefined;
}

/** `ARRAY JOIN n`, where the table has `n.x` and `n.y`, joins them all. */
function nestedMembers(node: Syntax, scope: Scope): Joined[] {
  if (node.kind !== 'identifier' || scope.alias(node.parts[0]) || findDeclared(scope, node.parts)) return [];
  const prefix = `${node.parts.at(-1)}.`;
  const members = scope.tables.flatMap(({ columns }) => columns.filter(({ name }) => name.startsWith(prefix)));
  return members.map(({ name, expression }) => ({
    array: expression,
    name: node.alias && `${node.alias}.${name.slice(prefix.length)}`,
  }));
}

async function joinedArrays(node: Syntax, scope: Scope, analyzer: ExpressionAnalyzer): Promise<Joined[]> {
  const members = nestedMembers(node, scope);
  if (members.length > 0) return members;
  const array = refuseAggregates(await analyzer.analyze(node), 'ARRAY JOIN', node, scope);
  const aliasUsed = node.kind === 'identifier' && scope.alias(node.parts[0]) ? node.parts[0] : undefined;
  const isColumn = [
    ...scope.tables.flatMap(({ columns }) => columns.map((each) => each.expression)),
    ...scope.joinedColumns.values(),
  ].includes(array);
  const path = node.kind === 'identifier' && !isColumn ? node.parts.join('.') : undefined;
  return [{ array, name: node.alias ?? aliasUsed ?? path }];
}

function rebind({ array, name }: Joined, items: Expression, scope: Scope): void {
  if (name !== undefined) {
    scope.joinedColumns.set(name, items);
    scope.aliases.delete(name);
    return;
  }
  for (const [known, expression] of scope.joinedColumns)
    if (expression === array) scope.joinedColumns.set(known, items);
  for (const table of scope.tables) {
    const column = table.columns.find(({ expression }) => expression === array);
    if (column) column.expression = items;
    if (column) table.subcolumnType = undefined;
  }
}

/** `number` tells this ARRAY JOIN from the query's others. */
export async function planArrayJoin(
  plan: Plan,
  node: ArrayJoin,
  number: number,
  scope: Scope,
  analyzer: ExpressionAnalyzer,
): Promise<Plan> {
  const joined: Joined[] = [];
  for (const item of node.arrays) joined.push(...(await joinedArrays(item, scope, analyzer)));
  const stage = new Stage(plan, scope);
  const arrays = joined.map((each, index): Named => {
    const { type } = each.array;
    if (!('item' in type))
      throw scope.error('TYPE_MISMATCH', `ARRAY JOIN needs an array or a Map, not ${type.name}`, node);
    const name = `\0item${number}.${index}`;
    rebind(each, input({ name, type: type.item }), scope);
    return { name, expression: stage.joinSubqueries(each.array) };
  });
  analyzer.forgetAliases();
  return { kind: 'arrayJoin', input: stage.plan, arrays, keepsEmpty: node.left };
}
