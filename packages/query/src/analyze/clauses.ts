// Analyses the clauses of a SELECT that follow FROM. select.ts puts them in order.
import { containsType, isInteger, unwrapType } from '@mt/columns';
import { columnName, type Fill, identifier, type OrderItem, type Select, type Expression as Syntax } from '@mt/sql';
import { evaluateConstant } from '../expression/build.js';
import type { Expression, Named } from '../expression/expression.js';
import { inputsOf, needsOperator } from '../expression/walk.js';
import { keysOfAll } from './aggregation.js';
import { findColumn } from './columns.js';
import { refuseAggregates, refuseWindows, requireTruthValue } from './conditions.js';
import type { ExpressionAnalyzer } from './expressions.js';
import { type Grouping, groupingOf } from './grouping-sets.js';
import { expandMatcher, isUntuple, type Match, untuple, visibleName } from './matchers.js';
import type { Scope } from './scope.js';

export interface Ordering {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  readonly collation?: string;
  readonly fill?: Fill;
  /** The name of a column that would be written as this key is. Only WITH FILL needs it. */
  readonly written?: string;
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
      const matches = await this.#matches(node);
      for (const match of matches ?? [])
        outputs.push({ name: match.name, expression: await this.#analyzer.analyzeMatch(match) });
      if (matches) continue;
      const expression = await this.#analyzer.analyze(node);
      outputs.push({ name: columnName(this.#withShortNames(node)), expression });
    }
    if (outputs.length === 0)
      throw this.#scope.error('EMPTY_LIST_OF_COLUMNS_PASSED', 'The SELECT has no columns', nodes[0]);
    return outputs;
  }

  async condition(
    node: Syntax | undefined,
    clause: 'PREWHERE' | 'WHERE' | 'HAVING' | 'QUALIFY',
  ): Promise<Expression | undefined> {
    if (!node) return undefined;
    const expression = await this.#analyzer.analyze(node);
    if (clause !== 'QUALIFY')
      (clause === 'HAVING' ? refuseWindows : refuseAggregates)(expression, clause, node, this.#scope);
    return requireTruthValue(expression, clause, node, this.#scope);
  }

  async grouping({ groupBy }: Select, outputs: readonly Named[]): Promise<Grouping | undefined> {
    if (!groupBy) return undefined;
    if (groupBy.kind === 'all')
      return groupingOf(
        outputs.flatMap(({ expression }) => keysOfAll(expression)),
        groupBy,
        this.#scope,
      );
    if (groupBy.kind === 'keys') return groupingOf(await this.#groupKeys(groupBy.keys, outputs), groupBy, this.#scope);
    const sets: Expression[][] = [];
    for (const set of groupBy.sets) sets.push(await this.#groupKeys(set, outputs));
    return { keys: sets.flat(), sets };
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
        const named =
          node.kind === 'identifier' && node.parts.length === 1 ? this.#scope.aliases.get(node.parts[0]) : undefined;
        keys.push(
          ...(await this.outputs([named && isUntuple(named) ? named : node])).map(({ expression }) => expression),
        );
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

  async limitByKeys(nodes: readonly Syntax[], outputs: readonly Named[]): Promise<Expression[]> {
    const isAll = nodes.length === 1 && this.#meansAll(nodes[0]);
    return isAll ? outputs.flatMap(({ expression }) => keysOfAll(expression)) : this.keys(nodes, outputs);
  }

  async orderings(items: readonly OrderItem[], outputs: readonly Named[]): Promise<Ordering[]> {
    const orderings: Ordering[] = [];
    const isFilled = items.some(({ fill }) => fill);
    for (const { expression: node, descending, nulls, collation, fill } of items) {
      const keys = this.#meansAll(node)
        ? outputs.map(({ expression }) => expression)
        : await this.keys([node], outputs);
      for (const expression of keys) {
        const locale = collation === undefined ? undefined : this.#locale(collation, expression, node);
        orderings.push({
          expression,
          descending,
          nullsFirst: nulls === 'first',
          collation: locale,
          fill,
          written: isFilled ? columnName(node) : undefined,
        });
      }
    }
    return orderings;
  }

  async counts(clause: Pick<Select, 'offset' | 'limit'>): Promise<{ offset: number; limit: number }> {
    return { offset: await this.#count(clause.offset, 0), limit: await this.#count(clause.limit, Infinity) };
  }

  async #count(node: Syntax | undefined, absent: number): Promise<number> {
    if (!node) return absent;
    const expression = await this.#analyzer.analyzeClosed(node);
    const isNumeric =
      inputsOf([expression]).length === 0 &&
      !needsOperator(expression) &&
      (isInteger(unwrapType(expression.type)) || unwrapType(expression.type).kind === 'Float');
    const count = Number(
      (isNumeric ? evaluateConstant(expression, this.#scope.context.environment).value : null) ?? Number.NaN,
    );
    if (Number.isInteger(count) || (count > 0 && count < 1)) return count;
    throw this.#scope.error(
      'INVALID_LIMIT_EXPRESSION',
      'LIMIT and OFFSET need a constant integer, or a fraction below 1',
      node,
    );
  }

  async #matches(node: Syntax): Promise<Match[] | undefined> {
    if (node.kind === 'matcher') return expandMatcher(node, this.#scope);
    return isUntuple(node) ? untuple(node, await this.#analyzer.analyze(node.args[0]), this.#scope) : undefined;
  }

  async #groupKeys(nodes: readonly Syntax[], outputs: readonly Named[]): Promise<Expression[]> {
    const keys = await this.keys(nodes, outputs);
    for (const key of keys) refuseAggregates(key, 'GROUP BY', nodes[0], this.#scope);
    return keys.flatMap((key) => (key.kind === 'call' && key.name === 'tuple' ? key.args : key));
  }

  #locale(collation: string, { type }: Expression, node: Syntax): string {
    if (!containsType(type, ({ kind }) => kind === 'String'))
      throw this.#scope.error('BAD_COLLATION', `COLLATE orders strings, not ${type.name}`, node);
    const tag = collation.replaceAll('_', '-');
    const [locale] = /^[a-z]{2,3}(-[a-z]{4})?(-[a-z]{2})?$/i.test(tag) ? Intl.Collator.supportedLocalesOf(tag) : [];
    if (!locale) throw this.#scope.error('UNSUPPORTED_COLLATION_LOCALE', `Unknown locale ${collation}`, node);
    return locale;
  }

  #meansAll(node: Syntax): boolean {
    if (node.kind !== 'identifier' || node.parts.join('.').toUpperCase() !== 'ALL') return false;
    return (
      this.#scope.context.settings.enable_order_by_all &&
      !this.#scope.alias(node.parts[0]) &&
      !findColumn(this.#scope, node.parts)
    );
  }

  /** `t.a` is named `a`, and `sum(t.a)` is named `sum(a)`, unless that would mean another table's column. */
  #withShortNames(node: Syntax): Syntax {
    if (node.kind === 'call') return { ...node, args: node.args.map((argument) => this.#withShortNames(argument)) };
    if (node.kind === 'lambda') return { ...node, body: this.#withShortNames(node.body) };
    const expression = node.kind === 'identifier' && node.parts.length > 1 && findColumn(this.#scope, node.parts);
    for (const table of expression ? this.#scope.tables : []) {
      const column = table.columns.find((each) => each.expression === expression);
      if (column) return { ...identifier(visibleName(this.#scope, table, column.name)), alias: node.alias };
    }
    return node;
  }
}
