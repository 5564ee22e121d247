// A plan is a tree of operators over named columns. No node lists the columns that it passes on: each is computed when
// an operator above asks for it, for the rows that are left by then.

import { type DataType, type Field, types } from '@mt/columns';
import type { GroupLimit } from '@mt/columns/internal';
import type { Setting } from '@mt/sql';
import type { AggregateCall, Constant, Expression, Named, Subquery } from '../expression/expression.js';
import type { Relation } from '../relation.js';
import type { SizeLimit } from '../size-limits.js';
import type { WindowFrame } from '../window/frames.js';
import type { TableStatistics } from './estimate/table-statistics.js';

/** Only the `count` rows with the best distance are wanted, of those that meet the conditions. */
export interface NearestRowsPlan {
  /** A call on `term` and `reference`. The scan gives its value as the column `DISTANCE_NAME`. */
  readonly distance: Expression;
  readonly functionName: string;
  readonly term: Expression;
  readonly reference: Expression;
  readonly conditions: readonly Expression[];
  readonly count: number;
}

export const DISTANCE_NAME = '\0distance';

export interface ScanPlan {
  readonly kind: 'scan';
  readonly relation: Relation;
  readonly final: boolean;
  /** Conditions that operators above will apply, by which indexes may leave rows out. */
  readonly hints: readonly Expression[];
  /** Nothing is asked of it but the least and the greatest value of each column. */
  readonly onlyExtremes?: boolean;
  readonly nearest?: NearestRowsPlan;
  /** Gathered only where a choice depends on them. */
  readonly statistics?: TableStatistics;
}

export interface FilterStep {
  readonly kind: 'filter';
  /** All must be true. */
  readonly conditions: readonly Expression[];
  /**
   * Copies of conditions above that may throw, and so cannot be moved down to rows that would never have reached them.
   * A batch for which one throws is passed whole.
   */
  readonly tentative?: readonly Expression[];
  /** From `indexHint`: indexes may leave out rows that fail these, but no row is tested. */
  readonly hints?: readonly Expression[];
}

/** Adds columns, which hide any others of the same names. */
export interface ComputeStep {
  readonly kind: 'compute';
  readonly outputs: readonly Named[];
}

/** Repeats each row for every item of some arrays of equal lengths, and adds a column of each one's items. */
export interface ArrayJoinStep {
  readonly kind: 'arrayJoin';
  readonly arrays: readonly Named[];
  /** A row with empty arrays stays, with default items. */
  readonly keepsEmpty: boolean;
  /** The arrays are known to be of one length, so those that nothing uses need not be read. */
  readonly areAligned?: boolean;
}

/** The arrays that must be unfolded to give `fields`. */
export function neededArrays({ arrays, areAligned }: ArrayJoinStep, fields: readonly Field[]): readonly Named[] {
  if (!areAligned) return arrays;
  const used = arrays.filter((array) => fields.some(({ name }) => name === array.name));
  return used.length > 0 ? used : arrays.slice(-1);
}

/** INTERSECT or EXCEPT, over the rows of the right side and then those of the left. Only left rows are kept. */
export interface SetOperation {
  readonly isLeft: Field;
  readonly keepsMatched: boolean;
  /** Each right row matches only the first left row that no other has. */
  readonly matchesOnce: boolean;
}

/** Keeps some of the first rows with each value of the keys. DISTINCT keeps one. */
export interface LimitByStep {
  readonly kind: 'limitBy';
  readonly keys: readonly Field[];
  readonly offset: number;
  readonly limit: number;
  /** It chooses the rows of each value in place of the counts, which are 0 and Infinity. */
  readonly setOperation?: SetOperation;
  /** On the rows that it keeps. */
  readonly sizeLimit?: SizeLimit;
}

/** The inequality of an ASOF join, between values of one type. */
export interface Nearest {
  readonly comparison: 'less' | 'lessOrEquals' | 'greater' | 'greaterOrEquals';
  readonly left: Expression;
  readonly right: Expression;
}

export interface JoinStep {
  readonly kind: 'join';
  /** A cross join is an inner one without keys. */
  readonly type: 'inner' | 'left' | 'right' | 'full';
  /** All but `all` take at most one match for a left row; `anti` keeps the left rows that have none. */
  readonly strictness: 'all' | 'any' | 'semi' | 'anti';
  /** In pairs of the same type. */
  readonly leftKeys: readonly Expression[];
  readonly rightKeys: readonly Expression[];
  /** What else a pair of rows must meet. */
  readonly conditions: readonly Expression[];
  readonly nearest?: Nearest;
  readonly leftFields: readonly Field[];
  readonly rightFields: readonly Field[];
}

export interface Aggregation {
  readonly keys: readonly Named[];
  readonly aggregates: readonly { readonly name: string; readonly call: AggregateCall }[];
  /** Whether no rows at all still make one group. */
  readonly alwaysHasRow: boolean;
  /** The aggregates' columns are partial states, for an operator above to merge. */
  readonly keepsStates?: boolean;
  /** The input has such states, under the aggregates' names, in place of their arguments. */
  readonly takesStates?: boolean;
  /** It has one key, and the rows with each value of that come together. */
  readonly hasRuns?: boolean;
  /** On its groups. */
  readonly sizeLimit?: SizeLimit;
}

export interface SortKey extends Field {
  /** All the rows have one value for it. It only stands among the keys so that they meet a table's order. */
  readonly isFixed?: boolean;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  /** A locale, by whose rules strings are ordered. */
  readonly collation?: string;
}

interface OverInput {
  readonly input: Plan;
}

export type JoinPlan = JoinStep & OverInput & { readonly right: Plan };
export type AggregatePlan = Aggregation & OverInput & { readonly kind: 'aggregate' };

/** Only the first `limit` rows are wanted. */
export interface SortPlan extends OverInput {
  readonly kind: 'sort';
  readonly keys: readonly SortKey[];
  readonly limit: number;
}

/** The column that says, counting from 1, of which grouping set a row is. */
export const GROUPING_SET: Field = { name: '\0grouping set', type: types.UInt32 };

/** Groups by each of several sets of its input's keys. The keys outside a set have their defaults. */
export interface RegroupPlan {
  readonly kind: 'regroup';
  readonly input: AggregatePlan;
  readonly sets: readonly (readonly number[])[];
  /** Under `group_by_use_nulls` they are Nullable. */
  readonly keyTypes: readonly DataType[];
  /** Whether the empty set has its row even if there are no rows at all. */
  readonly alwaysHasRow: boolean;
  readonly withTotals: boolean;
  /** The totals count only the groups that meet it. */
  readonly totalsCondition?: Expression;
}

/** One row: the totals of some groups, or the default of every column. */
export type SingleRowPlan = { readonly kind: 'totals'; readonly groups: RegroupPlan } | { readonly kind: 'defaults' };

export interface PlannedWindowCall extends Field {
  readonly functionName: string;
  readonly parameters: readonly string[];
  readonly args: readonly Field[];
  /** For each argument that is a constant, so that its column need not be moved and sorted with the rows. */
  readonly constants?: readonly (Constant | undefined)[];
  readonly frame: WindowFrame;
}

/** Adds a column for each call. Rows that are level in the order keys count in the order of its input. */
export interface WindowPlan extends OverInput {
  readonly kind: 'window';
  readonly partitionKeys: readonly Field[];
  readonly orderKeys: readonly SortKey[];
  readonly calls: readonly PlannedWindowCall[];
  /** A filter above keeps no later rows of a partition than these, so those may be left out, or not. */
  readonly rankLimit?: GroupLimit;
}

export function sortKeysOfWindow({
  partitionKeys,
  orderKeys,
}: Pick<WindowPlan, 'partitionKeys' | 'orderKeys'>): SortKey[] {
  return [...partitionKeys.map((field) => ({ ...field, descending: false, nullsFirst: false })), ...orderKeys];
}

/** An amount in the key's own units, or an expression that gives the next point from the key. */
export type FillStep = number | bigint | Expression;

export interface FillKey extends SortKey {
  readonly from?: number | bigint;
  readonly to?: number | bigint;
  readonly step: FillStep;
  /** How far past a stored row others may be added. */
  readonly staleness?: FillStep;
}

export interface FillPlan extends OverInput {
  readonly kind: 'fill';
  /** The sort keys before the filled ones. Each value of them is filled apart. */
  readonly prefix: readonly Field[];
  readonly keys: readonly FillKey[];
  /** How an added row gets some of its columns from the row before it. */
  readonly interpolations: readonly Named[];
}

/** A negative count goes from the end, and a fraction is a share of all the rows. */
export interface LimitPlan extends OverInput {
  readonly kind: 'limit';
  readonly offset: number;
  readonly limit: number;
  /** Later rows are kept too while they equal the last in these. */
  readonly tieKeys?: readonly Field[];
}

/** The rows of each input in turn. They name their columns alike. */
export interface UnionPlan {
  readonly kind: 'union';
  readonly inputs: readonly Plan[];
}

/** One use of a plan that is computed once. All the uses with one `id` have the same input, in which any others have lower ids. */
export interface SharedPlan extends OverInput {
  readonly kind: 'shared';
  readonly id: number;
  /** Whether the uses need not see the same rows, so that each may compute its own. */
  readonly isOptional?: boolean;
  /** The columns that any use asks for. A rule finds them. */
  readonly fields?: readonly Field[];
}

export type Plan =
  | SharedPlan
  | ScanPlan
  | ((FilterStep | ComputeStep | ArrayJoinStep | LimitByStep) & OverInput)
  | JoinPlan
  | AggregatePlan
  | RegroupPlan
  | SingleRowPlan
  | WindowPlan
  | FillPlan
  | SortPlan
  | LimitPlan
  | UnionPlan;

/** A whole query. */
export interface QueryPlan {
  /** @internal */
  readonly plan: Plan;
  /** The result's columns: the names that the user sees, which may repeat, and how to get each from the plan's rows. */
  readonly outputs: readonly Named[];
  /** @internal Limits on sorts and joins that a query within it sets. The rules move those operators, so they hold for all. */
  readonly innerLimits?: readonly Setting[];
}

export const queryOf = ({ query }: Subquery): QueryPlan => query as QueryPlan;

export function inputsOfPlan(plan: Plan): readonly Plan[] {
  if (plan.kind === 'scan' || plan.kind === 'totals' || plan.kind === 'defaults') return [];
  if (plan.kind === 'union') return plan.inputs;
  return plan.kind === 'join' ? [plan.input, plan.right] : [plan.input];
}

/** The same node over other inputs. It is the node itself if none changed. */
export function mapInputs(plan: Plan, map: (input: Plan) => Plan): Plan {
  const before = inputsOfPlan(plan);
  const inputs = before.map((each) => map(each));
  if (inputs.every((each, place) => each === before[place])) return plan;
  if (plan.kind === 'union') return { kind: 'union', inputs };
  return (
    plan.kind === 'join' ? { ...plan, input: inputs[0], right: inputs[1] } : { ...plan, input: inputs[0] }
  ) as Plan;
}

/** Whether all the rows that the query reads are made up. */
export function isGenerated(query: QueryPlan): boolean {
  return !containsNode(query.plan, (node) => node.kind === 'scan' && node.relation.isGenerated !== true);
}

export function computed(input: Plan, outputs: readonly Named[]): Plan {
  const changes = outputs.filter(({ name, expression }) => expression.kind !== 'input' || expression.name !== name);
  return changes.length > 0 ? { kind: 'compute', input, outputs: changes } : input;
}

/** Adds a column that numbers the rows from 1. */
export function numbered(plan: Plan, field: Field): Plan {
  const frame = { unit: 'rows', start: { side: 'current' }, end: { side: 'current' } } as const;
  const calls = [{ ...field, functionName: 'row_number', parameters: [], args: [], frame }];
  return { kind: 'window', input: plan, partitionKeys: [], orderKeys: [], calls };
}

export function containsNode(plan: Plan, test: (node: Plan) => boolean, seen = new Set<Plan>()): boolean {
  if (seen.has(plan)) return false;
  seen.add(plan);
  return test(plan) || inputsOfPlan(plan).some((each) => containsNode(each, test, seen));
}

/** Rebuilds a plan from the bottom up. A node that is in it twice is rebuilt once. */
export function rewritePlan(plan: Plan, rewrite: (node: Plan) => Plan, done = new Map<Plan, Plan>()): Plan {
  const rewritten = done.get(plan) ?? rewrite(mapInputs(plan, (each) => rewritePlan(each, rewrite, done)));
  done.set(plan, rewritten);
  return rewritten;
}

/**
 * For a rule that goes from the top down: rewrites the input of a shared plan once for all its uses, or else shared
 * plans that use each other twice would double the work at each step. `done` is the rule's own.
 */
export function rewriteShared(plan: SharedPlan, done: WeakMap<Plan, Plan>, rewrite: (input: Plan) => Plan): Plan {
  const input = done.get(plan.input) ?? rewrite(plan.input);
  done.set(plan.input, input);
  return { ...plan, input };
}

/** Whether it is a join that gives every pair of rows that meets its conditions, and no other row. */
export function isPlainInnerJoin(plan: Plan): boolean {
  return plan.kind === 'join' && plan.type === 'inner' && plan.strictness === 'all' && !plan.nearest;
}

/** The row of totals passes through joins by its own rules, so those stay as they were written. */
export const hasTotals = (plan: Plan): boolean =>
  containsNode(plan, (node) => node.kind === 'regroup' && node.withTotals);
