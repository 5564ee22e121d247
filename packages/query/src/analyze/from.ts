// Plans one table, table function or subquery after FROM or JOIN.

import { MergeTreeError, notSupported, withProperties } from '@mt/bytes';
import { defaultValue } from '@mt/columns';
import type { TableExpression } from '@mt/sql';
import type { RestrictedSource, TableSource } from '../context.js';
import { convertInRange } from '../expression/build.js';
import { constant, type Expression, input } from '../expression/expression.js';
import type { TextSearch } from '../expression/text-search.js';
import { inputNames, isConstantOnceBound, substitute } from '../expression/walk.js';
import { computed, type Plan, type QueryPlan } from '../plan/plan.js';
import type { Relation } from '../relation.js';
import { blocksRelation } from '../sources/blocks.js';
import { Clauses } from './clauses.js';
import { planCommonTable } from './common-tables.js';
import { ExpressionAnalyzer } from './expressions.js';
import { withSample } from './sample.js';
import { Scope, type ScopeColumn, type ScopeTable } from './scope.js';
import { Stage } from './stage.js';
import { withTableFilter } from './table-filters.js';
import { textSearchIn } from './text-search.js';

export interface PlannedTable {
  readonly plan: Plan;
  readonly table: ScopeTable;
}

export type Planned = { readonly plan: Plan } & Omit<ScopeTable, 'qualifiers'>;

export function planRelation(relation: Relation, final: boolean): Planned {
  const aliases = relation.columns.flatMap(({ name, alias }) => (alias ? [{ name, expression: alias }] : []));
  return {
    plan: computed({ kind: 'scan', relation, final, hints: [] }, aliases),
    columns: relation.columns.map(({ name, type, isHidden }) => ({
      name,
      isHidden,
      expression: input({ name, type }),
    })),
    preparedJoin: relation.preparedJoin,
    subcolumnType: (name) => relation.subcolumnType?.(name),
  };
}

/** A constant column of a subquery stays a constant outside it. Of two columns with one name, the first counts. */
function planSubquery({ plan, outputs }: QueryPlan, names: readonly string[] | undefined, scope: Scope): Planned {
  if (names && names.length !== outputs.length) {
    throw scope.error('BAD_ARGUMENTS', `${names.length} names are given to ${outputs.length} columns`);
  }
  const renamed = outputs.map(({ name, expression }, index) => ({ name: names?.[index] ?? name, expression }));
  const unique = renamed.map((output, index) =>
    renamed.findIndex(({ name }) => name === output.name) === index
      ? output
      : { ...output, name: `${output.name}\0${index}` },
  );
  const columns = unique.map(({ name, expression }, index) => ({
    name: renamed[index].name,
    expression:
      isConstantOnceBound(expression) && scope.keepsConstants ? expression : input({ name, type: expression.type }),
  }));
  return { plan: computed(plan, unique), columns };
}

function mayMergeRows(source: TableSource): boolean {
  if (source.kind === 'restricted') return mayMergeRows(source.source);
  return source.kind !== 'relation' || source.relation.mergesRows === true;
}

async function planUnion(
  { columns, members }: TableSource & { kind: 'union' },
  node: TableExpression,
  scope: Scope,
): Promise<Planned> {
  const { environment } = scope.context;
  const inputs: Plan[] = [];
  const denials = new Map<string, Error>();
  for (const { source, constants = {}, names, isWhole, needsColumns } of members) {
    const final = node.final && mayMergeRows(source);
    const member = await planSource(source, { ...node, final, sample: isWhole ? undefined : node.sample }, scope);
    const columnOf = (name: string): ScopeColumn | undefined =>
      member.columns.find((column) => column.name === (names?.get(name) ?? name));
    const found = (name: string): Expression | undefined => columnOf(name)?.expression;
    for (const { name, alias } of columns) {
      const used = alias && !found(name) ? inputNames([alias]) : [name];
      const denial = used.map((each) => columnOf(each)?.denial).find(Boolean);
      if (denial) denials.set(name, denial);
      else if (needsColumns && !used.every(found))
        denials.set(name, new MergeTreeError('THERE_IS_NO_COLUMN', `The view's table has no column ${name}`));
    }
    const stored = new Map(
      columns.map(({ name, type }) => {
        const value =
          found(name) ?? (Object.hasOwn(constants, name) ? constants[name] : constant(defaultValue(type), type));
        return [name, convertInRange(value, type, environment)];
      }),
    );
    const outputs = columns.map(({ name, alias }) => ({
      name,
      expression: alias && !found(name) ? substitute(alias, stored) : (stored.get(name) as Expression),
    }));
    inputs.push(computed(member.plan, outputs));
  }
  if (inputs.length === 0)
    return planRelation(
      blocksRelation(columns, () => []),
      false,
    );
  return {
    plan: inputs.length === 1 ? inputs[0] : { kind: 'union', inputs },
    columns: columns.map(({ name, type, isHidden }) => ({
      name,
      isHidden,
      expression: input({ name, type }),
      denial: denials.get(name),
    })),
  };
}

async function planRestricted(
  { source, filter, denial }: RestrictedSource,
  node: TableExpression,
  scope: Scope,
): Promise<Planned> {
  const whole = await planSource(source, node, scope);
  let { plan } = whole;
  if (filter) {
    const own = new Scope(filter.context, scope.analysis, undefined, scope.depth);
    own.tables.push({ ...whole, qualifiers: node.source.kind === 'table' ? [[node.source.table.name]] : [] });
    const stage = new Stage(plan, own);
    stage.filter(
      (await new Clauses(own, new ExpressionAnalyzer(own)).condition(filter.condition, 'WHERE')) as Expression,
    );
    plan = stage.plan;
  }
  if (!denial) return { ...whole, plan };
  const columns = whole.columns.map((column) => {
    const error = denial(column.name);
    const { type } = column.expression;
    return error ? { ...column, denial: error, expression: constant(defaultValue(type), type) } : column;
  });
  return { plan, columns, preparedJoin: whole.preparedJoin };
}

async function planSource(source: TableSource, node: TableExpression, scope: Scope): Promise<Planned> {
  if (source.kind === 'relation') {
    const planned = planRelation(source.relation, node.final);
    return withSample(planned, source.relation, node.sample, scope);
  }
  if (source.kind === 'union') return planUnion(source, node, scope);
  if (source.kind === 'restricted') return planRestricted(source, node, scope);
  if (node.sample) throw notSupported('SAMPLE on a view');
  const outside = new Scope(source.context, scope.analysis, undefined, scope.depth);
  outside.settings = scope.settings;
  const { plan, outputs } = await scope.planQuery(source.query, outside);
  const declared = source.fields?.map(({ name, type }) => {
    const output = outputs.find((each) => each.name === name);
    if (!output) throw scope.error('THERE_IS_NO_COLUMN', `The view's query gives no column ${name}`, node);
    return { name, expression: convertInRange(output.expression, type, scope.context.environment) };
  });
  return planSubquery({ plan, outputs: declared ?? outputs }, undefined, scope);
}

async function planUnnamed(
  node: TableExpression,
  scope: Scope,
  analyzer: ExpressionAnalyzer,
): Promise<Planned & { database?: string }> {
  const { source } = node;
  if (source.kind === 'subquery') {
    if (node.final) throw scope.error('ILLEGAL_FINAL', 'FINAL cannot follow a subquery', node);
    if (node.sample) throw notSupported('SAMPLE on a subquery');
    return planSubquery(await scope.planQuery(source.query, scope), node.columnNames, scope);
  }
  if (source.kind === 'function') {
    const argument = (index: number) =>
      analyzer.constant(source.call.args[index], `An argument of ${source.call.name}`);
    if (!scope.context.tableFunction) throw scope.error('UNKNOWN_FUNCTION', 'There are no table functions here', node);
    return planSource(
      withTableFilter(await scope.context.tableFunction(source.call, argument), node, scope),
      node,
      scope,
    );
  }
  const common = source.table.database === undefined ? await planCommonTable(source.table.name, scope) : undefined;
  if (common && node.sample) throw notSupported('SAMPLE on a subquery');
  if (common) return 'scan' in common ? planRelation(common, false) : planSubquery(common, common.columnNames, scope);
  const stored = await scope.context.table(source.table);
  return withProperties(await planSource(withTableFilter(stored, node, scope), node, scope), {
    database: stored.database,
  });
}

export async function planTable(
  node: TableExpression,
  scope: Scope,
  analyzer: ExpressionAnalyzer,
): Promise<PlannedTable> {
  const { plan, database, ...table } = await planUnnamed(node, scope, analyzer);
  const name = node.source.kind === 'table' ? node.source.table.name : undefined;
  const qualifiers = [[node.alias], [name], [database, name]].filter(
    (parts): parts is string[] => !parts.includes(undefined),
  );
  const textSearchOf = (text: Expression): TextSearch | undefined => textSearchIn(plan, text);
  return { plan, table: withProperties(table, { qualifiers, hasAlias: node.alias !== undefined, textSearchOf }) };
}
