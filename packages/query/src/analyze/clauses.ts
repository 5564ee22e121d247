// Analyses the clauses of a SELECT that follow FROM. select.ts puts them in order.
import { notSupported } from '@mt/bytes';
import { isInteger, unwrapType } from '@mt/columns';
import { columnName, type Identifier, type OrderItem, type Select, type Expression as Syntax } from '@mt/sql';
import { evaluateConstant } from '../expression/build.js';
import type { Expression, Named } from '../expression/expression.js';
import { inputsOf } from '../expression/walk.js';
import { keysOfAll } from './aggregation.js';
import { findColumn } from './columns.js';
import { refuseAggregates, requireTruthValue } from './conditions.js';
import type { ExpressionAnalyzer } from './expressions.js';
import { expandMatcher, visibleName } from './matchers.js';
import type { Scope } from './scope.js';

export interface Ordering {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export class Clauses {
  readonly #scope: Scope;
  readonly #analyzer: ExpressionAnalyzer;

  constructor(scope: Scope, analyzer: ExpressionAnalyzer) {
    this.#scope = scope;
    this.#analyzer = analyzer;
  }

  async outputs(nodes: readonly Syntax[]): Promise<Named[]> {
    const outputs: Named[] = [];
    for (const node of nodes) {
      if (node.kind === 'matcher') {
        for (const match of expandMatcher(node, this.#scope))
          outputs.push({ name: match.name, expression: await this.#analyzer.analyzeMatch(match) });
        continue;
      }
      const expression = await this.#analyzer.analyze(node);
      outputs.push({
        name: node.kind === 'identifier' && !node.alias ? this.#nameOfColumn(node, expression) : columnName(node),
        expression,
      });
    }
    if (outputs.length === 0)
      throw this.#scope.error('EMPTY_LIST_OF_COLUMNS_PASSED', 'The SELECT has no columns', nodes[0]);
    return outputs;
  }

  async condition(node: Syntax | undefined, clause: 'PREWHERE' | 'WHERE' | 'HAVING'): Promise<Expression | undefined> {
    if (!node) return undefined;
    const expression = await this.#analyzer.analyze(node);
    if (clause !== 'HAVING') refuseAggregates(expression, clause, node, this.#scope);
    return requireTruthValue(expression, clause, node, this.#scope);
  }

  async groupKeys({ groupBy }: Select, outputs: readonly Named[]): Promise<Expression[] | undefined> {
    if (!groupBy) return undefined;
    if (groupBy.kind === 'sets' || groupBy.modifier)
      throw notSupported(
        groupBy.kind === 'sets' ? 'GROUPING SETS' : `GROUP BY with ${groupBy.modifier?.toUpperCase()}`,
      );
    if (groupBy.kind === 'all') return outputs.flatMap(({ expression }) => keysOfAll(expression));
    const keys = await this.keys(groupBy.keys, outputs);
    for (const key of keys) refuseAggregates(key, 'GROUP BY', groupBy.keys[0], this.#scope);
    return keys.flatMap((key) => (key.kind === 'call' && key.name === 'tuple' ? key.args : key));
  }

  /** A bare integer stands for the output in that place. */
  async keys(nodes: readonly Syntax[], outputs: readonly Named[]): Promise<Expression[]> {
    const keys: Expression[] = [];
    for (const node of nodes) {
      const isPositional =
        node.kind === 'literal' &&
        typeof node.value === 'bigint' &&
        !node.alias &&
        this.#scope.context.settings.enable_positional_arguments;
      if (!isPositional) {
        keys.push(...(await this.outputs([node])).map(({ expression }) => expression));
        continue;
      }
      const place = Number(node.value);
      const output = place === 0 ? undefined : outputs.at(place > 0 ? place - 1 : place);
      if (!output)
        throw this.#scope.error(
          'BAD_ARGUMENTS',
          `There is no column number ${place}: the SELECT has ${outputs.length}`,
          node,
        );
      keys.push(output.expression);
    }
    return keys;
  }

  async orderings(items: readonly OrderItem[], outputs: readonly Named[]): Promise<Ordering[]> {
    const orderings: Ordering[] = [];
    for (const { expression: node, descending, nulls, collation, fill } of items) {
      if (collation !== undefined || fill) throw notSupported(fill ? 'WITH FILL' : 'COLLATE');
      const keys = this.#meansAll(node)
        ? outputs.map(({ expression }) => expression)
        : await this.keys([node], outputs);
      orderings.push(...keys.map((expression) => ({ expression, descending, nullsFirst: nulls === 'first' })));
    }
    return orderings;
  }

  /** The value of LIMIT or OFFSET. */
  async count(node: Syntax | undefined, absent: number): Promise<number> {
    if (!node) return absent;
    const expression = await this.#analyzer.analyze(node);
    const isNumeric =
      inputsOf([expression]).length === 0 &&
      (isInteger(unwrapType(expression.type)) || unwrapType(expression.type).kind === 'Float');
    const value = isNumeric ? evaluateConstant(expression, this.#scope.context.environment).value : null;
    if (value === null)
      throw this.#scope.error('INVALID_LIMIT_EXPRESSION', 'LIMIT and OFFSET need a constant number', node);
    if (!Number.isInteger(Number(value)) || Number(value) < 0)
      throw notSupported('A negative or fractional LIMIT or OFFSET');
    return Number(value);
  }

  #meansAll(node: Syntax): boolean {
    if (node.kind !== 'identifier' || node.parts.join('.').toUpperCase() !== 'ALL') return false;
    return !this.#scope.alias(node.parts[0]) && !findColumn(this.#scope, node.parts);
  }

  /** `t.a` is named `a`, unless that would mean another table's column. */
  #nameOfColumn({ parts }: Identifier, expression: Expression): string {
    for (const table of parts.length > 1 ? this.#scope.tables : []) {
      const column = table.columns.find((each) => each.expression === expression);
      if (column) return visibleName(this.#scope, table, column.name);
    }
    return parts.join('.');
  }
}
