// Subqueries inside expressions run during analysis, ahead of it, so that the analysis itself need not wait.
import { type Block, canBeNullable, copyValue, defaultValue, nullableType, tupleType, valueAt } from '@mt/columns';
import { EMPTY_SELECT, type Identifier, type Query, type Expression as Syntax } from '@mt/sql';
import { collectRows } from '../execute/run-query.js';
import { type Constant, constant } from '../expression/expression.js';
import { findColumn } from './columns.js';
import type { Scope } from './scope.js';
import { resolveWindow } from './windows.js';

export const MEMBERSHIP_TESTS: ReadonlyMap<string, { negated: boolean }> = new Map([
  ['in', { negated: false }],
  ['globalIn', { negated: false }],
  ['notIn', { negated: true }],
  ['globalNotIn', { negated: true }],
]);

function selectAllFrom({ parts }: Identifier): Query {
  const table = parts.length > 1 ? { database: parts[0], name: parts[1] } : { name: parts[0] };
  const everything = { kind: 'matcher', qualifier: [], transformers: [] } as const;
  return { ...EMPTY_SELECT, columns: [everything], from: { source: { kind: 'table', table }, final: false } };
}

/** The rows of each subquery that some expressions use. */
export class SubqueryRows {
  readonly #scope: Scope;
  readonly #rows = new Map<Syntax, Block>();
  readonly #visited = new Set<Syntax>();

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  /** The rows of a subquery, or of a table named on the right of IN, or of an alias for either. */
  get(node: Syntax): Block | undefined {
    return this.#rows.get(this.#throughAlias(node));
  }

  /** A number that is the same for the same subquery. */
  numberOf(node: Syntax): number {
    return [...this.#rows.keys()].indexOf(this.#throughAlias(node));
  }

  /** Runs the subqueries in an expression and in the aliases that it uses. */
  async run(node: Syntax, rowLimit = 2, depth = 0): Promise<void> {
    this.#scope.checkDepth(depth, node);
    if (this.#visited.has(node)) return;
    this.#visited.add(node);
    if (node.kind === 'subquery') await this.#runQuery(node, node.query, rowLimit);
    if (node.kind === 'lambda') await this.run(node.body, 2, depth + 1);
    if (node.kind === 'identifier') await this.#runIdentifier(node, rowLimit, depth);
    if (node.kind === 'matcher') {
      for (const transformer of node.transformers) {
        for (const replacement of transformer.kind === 'replace' ? transformer.replacements : [])
          await this.run(replacement);
      }
    }
    if (node.kind !== 'call') return;
    const named = this.#scope.namedLambda(node.name);
    const window = node.over === undefined ? undefined : resolveWindow(node.over, this.#scope);
    for (const [index, child] of [
      ...node.args,
      ...(node.parameters ?? []),
      ...(named ? [named] : []),
      ...(window ? [...window.partitionBy, ...window.orderBy.map(({ expression }) => expression)] : []),
    ].entries()) {
      await this.run(child, index === 1 && MEMBERSHIP_TESTS.has(node.name) ? Infinity : 2, depth + 1);
    }
  }

  #throughAlias(node: Syntax): Syntax {
    const aliased =
      node.kind === 'identifier' && node.parts.length === 1 ? this.#scope.alias(node.parts[0]) : undefined;
    return aliased?.kind === 'subquery' ? aliased : node;
  }

  async #runIdentifier(node: Identifier, rowLimit: number, depth: number): Promise<void> {
    const aliased = this.#scope.alias(node.parts[0]);
    if (aliased?.kind === 'subquery' && rowLimit === Infinity) await this.#runQuery(aliased, aliased.query, rowLimit);
    if (aliased) await this.run(aliased, rowLimit, depth + 1);
    else if (rowLimit === Infinity && node.parts.length <= 2 && !findColumn(this.#scope, node.parts)) {
      await this.#runQuery(node, selectAllFrom(node), rowLimit);
    }
  }

  async #runQuery(node: Syntax, query: Query, limit: number): Promise<void> {
    this.#visited.add(node);
    const { plan, outputs } = await this.#scope.planQuery(query, this.#scope);
    this.#rows.set(
      node,
      await collectRows({ plan: { kind: 'limit', input: plan, offset: 0, limit }, outputs }, this.#scope.context),
    );
  }
}

/** One column gives its value, Nullable where it can be, and several give a tuple. No row gives NULL. */
export function scalarOf({ fields, columns, rowCount }: Block, node: Syntax, scope: Scope): Constant {
  if (rowCount > 1)
    throw scope.error('INCORRECT_RESULT_OF_SCALAR_SUBQUERY', 'A subquery used as a value gave more than one row', node);
  const values =
    rowCount === 0 ? [] : columns.map((column, index) => copyValue(valueAt(column, fields[index].type, 0)));
  if (fields.length === 1) {
    const [{ type }] = fields;
    const resultType = canBeNullable(type) && type.kind !== 'Tuple' ? nullableType(type) : type;
    return constant(rowCount === 0 ? defaultValue(resultType) : values[0], resultType);
  }
  if (rowCount === 0)
    throw scope.error('INCORRECT_RESULT_OF_SCALAR_SUBQUERY', 'A subquery used as a tuple gave no row', node);
  return constant(values, tupleType(fields.map(({ type }) => type)));
}
