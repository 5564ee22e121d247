import { MergeTreeError } from '@mt/bytes';
import { type Field, isFixed, isNumber, types, unwrapType } from '@mt/columns';
import {
  analyzeRowExpression,
  blocksRelation,
  constant,
  type Expression,
  planQuery,
  type QueryContext,
  type QueryPlan,
  substitute,
} from '@mt/query';
import { type AggregateCall, firstAggregateOf, type TextSearch } from '@mt/query/internal';
import { type Call, EMPTY_SELECT, type Select, type Expression as Syntax } from '@mt/sql';
import type { TableColumn } from '../interfaces/column.js';
import { findSyntax } from '../syntax/walk.js';
import { knownColumns, relationColumns } from './columns.js';

/** Analyses the parts of a definition that speak of one table's rows. */
export class RowScope {
  readonly context: QueryContext;
  readonly #columns: readonly TableColumn[];
  readonly #extra: readonly Field[];
  readonly #textSearches: readonly TextSearch[];

  /** `extra` may be named too, where no column hides them. */
  constructor(
    columns: readonly TableColumn[],
    context: QueryContext,
    extra: readonly Field[] = [],
    textSearches: readonly TextSearch[] = [],
  ) {
    this.#textSearches = textSearches;
    this.context = context;
    this.#columns = columns.filter(({ kind }) => kind !== 'ephemeral');
    this.#extra = extra.filter(({ name }) => !this.#columns.some((column) => column.name === name));
  }

  with(extra: readonly Field[]): RowScope {
    return new RowScope(this.#columns, this.context, [...this.#extra, ...extra], this.#textSearches);
  }

  expression(node: Syntax, clause: string): Promise<Expression> {
    const columns = [...knownColumns(this.#columns), ...this.#extra];
    return analyzeRowExpression(node, columns, clause, this.context, this.#textSearches);
  }

  async condition(node: Syntax, clause: string): Promise<Expression> {
    const condition = await this.expression(node, clause);
    const type = unwrapType(condition.type);
    if (type.kind === 'Nothing') return constant(0, types.UInt8);
    if (isNumber(type) && isFixed(type) && type.element && type.kind !== 'Decimal') return condition;
    throw new MergeTreeError(
      'ILLEGAL_TYPE_OF_COLUMN_FOR_FILTER',
      `${clause} needs a number or a Bool, not ${condition.type.name}`,
    );
  }

  /** Plans a SELECT without FROM as if it read the table. */
  plan(select: Select): Promise<QueryPlan> {
    const columns = [...relationColumns(this.#columns), ...this.#extra.map((field) => ({ ...field, isHidden: true }))];
    const source = { kind: 'relation', relation: blocksRelation(columns, () => []) };
    const context = Object.create(this.context, {
      table: { value: async () => source },
      withSettings: { value: () => context },
    });
    return planQuery({ ...select, from: { source: { kind: 'table', table: { name: '_' } }, final: false } }, context);
  }

  /** The same expression over stored columns alone. */
  withoutAliases(expression: Expression): Expression {
    const aliases = this.#columns.flatMap(({ name, kind, expression: alias }) =>
      kind === 'alias' && alias ? [[name, alias] as const] : [],
    );
    return substitute(expression, new Map(aliases));
  }

  findAggregates(node: unknown): Call[] {
    const { aggregates } = this.context.environment.library;
    return findSyntax(node, (each) => each.kind === 'call' && aggregates.has(each.name)) as Call[];
  }

  async aggregate(node: Call): Promise<AggregateCall> {
    const query = await this.plan({ ...EMPTY_SELECT, columns: [node] });
    return this.withoutAliases(firstAggregateOf(query)) as AggregateCall;
  }
}
