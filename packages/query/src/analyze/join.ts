import { notSupported, pushAll } from '@mt/bytes';
import { canBeNullable, commonType, type DataType, isTagged, nullableType, types } from '@mt/columns';
import { findComparedType } from '@mt/columns/internal';
import { type Identifier, identifier, type Join } from '@mt/sql';
import { convert, convertToCommon, makeCall } from '../expression/build.js';
import { type Expression, fieldOf, input, type Named } from '../expression/expression.js';
import { conjunctsOf, findNode, inputNames, isConstantOnceBound } from '../expression/walk.js';
import { taggedSides, withNearest, withWrittenCondition } from '../plan/join-conditions.js';
import { computed, type JoinPlan, numbered, type Plan } from '../plan/plan.js';
import { findColumn } from './columns.js';
import { refuseAggregates, requireTruthValue } from './conditions.js';
import type { ExpressionAnalyzer } from './expressions.js';
import { planTable } from './from.js';
import { withSubqueriesOfSides } from './join-subqueries.js';
import { literalConstant } from './literals.js';
import { expressionOf, type Scope, type ScopeTable } from './scope.js';
import { Stage } from './stage.js';

/** What ANY meant before version 19.14: the right table keeps its first row for each key, and the left one all of its own. */
function takesOneRightRow({ type, strictness }: Join, { context: { settings } }: Scope): boolean {
  const isAny = (strictness ?? settings.join_default_strictness.toLowerCase()) === 'any';
  return settings.any_join_distinct_right_table_keys && isAny && ['inner', 'right', 'full'].includes(type);
}

function withDistinctRightKeys(join: JoinPlan): JoinPlan {
  if (join.conditions.length > 0)
    throw notSupported('Under any_join_distinct_right_table_keys, a condition of ANY JOIN that is not on keys');
  const keys = join.rightKeys.map((expression, place) => ({ name: `\0distinct key${place}`, expression }));
  const input = computed(join.right, keys);
  return { ...join, right: { kind: 'limitBy', input, keys: keys.map(fieldOf), offset: 0, limit: 1 } };
}

function joinKind(node: Join, scope: Scope): Pick<JoinPlan, 'type' | 'strictness'> {
  const { type } = node;
  if (type === 'cross' || type === 'comma' || type === 'paste') return { type: 'inner', strictness: 'all' };
  const strictness = node.strictness ?? scope.context.settings.join_default_strictness.toLowerCase();
  if (strictness === '')
    throw scope.error('EXPECTED_ALL_OR_ANY', 'Write ALL or ANY, or set join_default_strictness', node);
  if (takesOneRightRow(node, scope)) return { type, strictness: 'all' };
  if ((strictness !== 'all' && type === 'full') || (strictness === 'asof' && type === 'right'))
    throw notSupported(`${strictness} ${type} JOIN`.toUpperCase());
  return { type, strictness: strictness === 'asof' ? 'all' : (strictness as JoinPlan['strictness']) };
}

/** A right join in which each right row has at most one match is a left join of the other table. */
function withSidesSwapped(join: JoinPlan): JoinPlan {
  return {
    ...join,
    type: 'left',
    input: join.right,
    right: join.input,
    leftFields: join.rightFields,
    rightFields: join.leftFields,
  };
}

/** PASTE JOIN pairs rows by their numbers. */
function pasted(join: JoinPlan, joinNumber: number): JoinPlan {
  const [left, right] = ['left', 'right'].map((side) => ({ name: `\0${side} row${joinNumber}`, type: types.UInt64 }));
  return {
    ...join,
    input: numbered(join.input, left),
    right: numbered(join.right, right),
    leftKeys: [input(left)],
    rightKeys: [input(right)],
    rightFields: [...join.rightFields, right],
  };
}

/**
 * Gives every column of some tables a name that no other in the join has. A side whose rows may be missing needs this
 * even for its constants, and under `join_use_nulls` its columns become Nullable. `declaredTypes` is told what
 * each was before that.
 */
function renameColumns(
  tables: readonly ScopeTable[],
  prefix: string,
  mayBeMissing: boolean,
  scope: Scope,
  declaredTypes: Map<string, DataType>,
): Named[] {
  const { settings, environment } = scope.context;
  const typeOf = (type: DataType): DataType =>
    mayBeMissing && settings.join_use_nulls && canBeNullable(type) ? nullableType(type) : type;
  const outputs: Named[] = [];
  const rename = (expression: Expression): Expression => {
    outputs.push({
      name: `${prefix}${outputs.length}`,
      expression: convert(expression, typeOf(expression.type), environment),
    });
    const renamed = input(fieldOf(outputs[outputs.length - 1]));
    declaredTypes.set(renamed.key, expression.type);
    return renamed;
  };
  for (const table of tables) {
    for (const column of table.columns) column.expression = rename(column.expression);
    table.subcolumnType = undefined;
  }
  if (tables === scope.tables)
    for (const [name, expression] of scope.joinedColumns) scope.joinedColumns.set(name, rename(expression));
  return outputs;
}

function sharedColumns(right: ScopeTable, scope: Scope): Identifier[] {
  const shown = ({ columns }: ScopeTable): string[] => columns.flatMap(({ name, isHidden }) => (isHidden ? [] : name));
  const names = new Set(scope.tables.flatMap(shown).filter((name) => shown(right).includes(name)));
  return [...names].map((name) => identifier(name));
}

/** Gives the equality for each USING column, and makes its name stand for the value that the joined row has. */
async function usingConditions(
  node: Join,
  right: ScopeTable,
  { hasLeftRow, declaredTypes }: { hasLeftRow: Expression; declaredTypes: ReadonlyMap<string, DataType> },
  scope: Scope,
  analyzer: ExpressionAnalyzer,
): Promise<Expression[]> {
  const { environment } = scope.context;
  const conditions: Expression[] = [];
  const names: string[] = [];
  for (const item of node.natural ? sharedColumns(right, scope) : (node.using ?? [])) {
    const name = item.alias ?? (item.kind === 'identifier' ? item.parts.join('.') : undefined);
    const [other] = right.columns.filter((column) => column.name === name).map(expressionOf);
    if (name === undefined || !other)
      throw scope.error('UNKNOWN_IDENTIFIER', 'USING must name a column of the right table', item);
    const own = (item.kind === 'identifier' && findColumn(scope, item.parts)) || (await analyzer.analyze(item));
    const type = commonType([own.type, other.type]);
    const [first, second] = [own, other].map((side) => convertToCommon(side, type, environment));
    const comparedType = findComparedType(own.type, other.type) ?? type;
    const compared = [own, other].map((side) => (isTagged(type) ? side : convert(side, comparedType, environment)));
    const isNearest = node.strictness === 'asof' && item === node.using?.at(-1);
    conditions.push(makeCall(isNearest ? 'greaterOrEquals' : 'equals', compared, environment));
    // A column that is Nullable only because its row may be missing does not make the other one so.
    const keptType = commonType([own, other].map((side) => declaredTypes.get(side.key) ?? side.type));
    const joined =
      node.type === 'full'
        ? convertToCommon(makeCall('if', [hasLeftRow, first, second], environment), type, environment)
        : convertToCommon(node.type === 'right' ? other : own, keptType, environment);
    scope.joinedColumns.set(name, joined);
    names.push(name);
  }
  scope.usingNames = [...new Set([...names, ...scope.usingNames])];
  return conditions;
}

async function onConditions(on: Required<Join>['on'], scope: Scope, analyzer: ExpressionAnalyzer) {
  const condition = requireTruthValue(await analyzer.analyze(on), 'ON', on, scope);
  if (findNode(condition, ({ kind }) => kind === 'arrayJoin')) throw notSupported('arrayJoin in ON');
  return conjunctsOf(refuseAggregates(condition, 'ON', on, scope));
}

/** An equality that looks like a key but is none would have every pair of rows compared, which for large tables never ends. */
function checkTaggedKeys(join: JoinPlan, node: Join, scope: Scope): void {
  if (join.leftKeys.length > 0 || scope.context.settings.allow_dynamic_type_in_join_keys) return;
  const sides = join.conditions.map((condition) => taggedSides(condition, join)).find(Boolean);
  if (!sides) return;
  const advice = 'Cast both to one type, as in json.path::String, or set allow_dynamic_type_in_join_keys = 1';
  throw scope.error(
    'ILLEGAL_COLUMN',
    `A JOIN on ${sides[0].type.name} = ${sides[1].type.name} would compare every pair of rows. ${advice}`,
    node,
  );
}

/** A table that kept one row for each key would give wrong rows to a join of another kind, or by other keys. */
function checkPreparedJoin(
  join: JoinPlan,
  kind: ReturnType<typeof joinKind>,
  table: ScopeTable,
  node: Join,
  scope: Scope,
): void {
  if (!table.preparedJoin || node.type === 'cross' || node.type === 'comma') return;
  const { strictness, type, keys } = table.preparedJoin;
  const equalities = join.conditions.filter((condition) => condition.kind === 'call' && condition.name === 'equals');
  const used = inputNames([...join.leftKeys, ...join.rightKeys, ...equalities]);
  const isUsed = (key: string): boolean =>
    table.columns.some(
      ({ name, expression }) => name === key && inputNames([expression]).every((each) => used.includes(each)),
    );
  if (kind.type !== type || kind.strictness !== strictness || !keys.every(isUsed))
    throw scope.error(
      'INCOMPATIBLE_TYPE_OF_JOIN',
      `The table serves only ${`${strictness} ${type}`.toUpperCase()} JOIN on ${keys.join(', ')}`,
      node,
    );
}

/**
 * An ASOF join tells its keys and its inequality from its filters by their having a column of each side. So a left
 * column such as `1 AS one` must not be folded into them: it is read from `outputs`, until `restore` is called.
 */
function constantsAsColumns(scope: Scope, prefix: string): { outputs: Named[]; restore: () => void } {
  const columns = scope.tables.flatMap((table) => table.columns).filter((each) => isConstantOnceBound(each.expression));
  const outputs = columns.map(({ expression }, place) => ({ name: `${prefix}${place}`, expression }));
  for (const [place, column] of columns.entries()) column.expression = input(fieldOf(outputs[place]));
  function restore(): void {
    for (const [place, column] of columns.entries()) column.expression = outputs[place].expression;
  }
  return { outputs, restore };
}

export async function planJoin(leftPlan: Plan, node: Join, scope: Scope, analyzer: ExpressionAnalyzer): Promise<Plan> {
  const kind = joinKind(node, scope);
  const number = scope.tables.length;
  const right = await planTable(node.table, scope, analyzer);
  const declaredTypes = new Map<string, DataType>();
  const keepsRight = kind.type === 'right' || kind.type === 'full';
  // A missing row is all defaults, so a column of ones tells where the left one is there.
  const presence = {
    name: `\0present${number}`,
    expression: makeCall('materialize', [literalConstant(1n)], scope.context.environment),
  };
  const leftOutputs = keepsRight
    ? [...renameColumns(scope.tables, `\0left${number}.`, true, scope, declaredTypes), presence]
    : [];
  const rightOutputs = renameColumns(
    [right.table],
    `\0right${number}.`,
    kind.type === 'left' || kind.type === 'full',
    scope,
    declaredTypes,
  );
  analyzer.forgetAliases();
  const constants = node.strictness === 'asof' ? constantsAsColumns(scope, `\0constant${number}.`) : undefined;
  const conditions = await usingConditions(
    node,
    right.table,
    { hasLeftRow: input(fieldOf(presence)), declaredTypes },
    scope,
    analyzer,
  );
  scope.tables.push(right.table);
  if (node.on) pushAll(conditions, await onConditions(node.on, scope, analyzer));
  constants?.restore();
  analyzer.forgetAliases();
  const join: JoinPlan = {
    kind: 'join',
    ...kind,
    input: computed(leftPlan, constants?.outputs ?? leftOutputs),
    right: computed(right.plan, rightOutputs),
    leftFields: leftOutputs.map(fieldOf),
    rightFields: rightOutputs.map(fieldOf),
    leftKeys: [],
    rightKeys: [],
    conditions: [],
  };
  if (node.type === 'paste') return pasted(join, number);
  const { environment } = scope.context;
  const { widened, within, after } = withSubqueriesOfSides(join, conditions, node, scope);
  const oriented = kind.type === 'right' && kind.strictness !== 'all' ? withSidesSwapped(widened) : widened;
  const joined = within.reduce((result, condition) => withWrittenCondition(result, condition, environment), oriented);
  checkTaggedKeys(joined, node, scope);
  checkPreparedJoin(joined, kind, right.table, node, scope);
  if (takesOneRightRow(node, scope)) return withDistinctRightKeys(joined);
  if (node.strictness === 'asof') return withNearest(joined, environment);
  const stage = new Stage(joined, scope);
  for (const condition of after) stage.filter(condition);
  return stage.plan;
}
