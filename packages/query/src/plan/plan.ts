// A plan is a tree of operators over named columns. No node lists the columns that it passes on: each is computed when
// an operator above asks for it, for the rows that are left by then.
import type { Field } from '@mt/columns';
import type { AggregateCall, Expression, Named } from '../expression/expression.js';
import type { Relation } from '../relation.js';

export interface ScanPlan {
  readonly kind: 'scan';
  readonly relation: Relation;
  readonly final: boolean;
  /** Conditions that operators above will apply, by which indexes may leave rows out. */
  readonly hints: readonly Expression[];
}

export interface FilterStep {
  readonly kind: 'filter';
  /** All must be true. */
  readonly conditions: readonly Expression[];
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
}

/** Keeps some of the first rows with each value of the keys. DISTINCT keeps one. */
export interface LimitByStep {
  readonly kind: 'limitBy';
  readonly keys: readonly Field[];
  readonly offset: number;
  readonly limit: number;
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
  readonly leftFields: readonly Field[];
  readonly rightFields: readonly Field[];
}

export interface Aggregation {
  readonly keys: readonly Named[];
  readonly aggregates: readonly { readonly name: string; readonly call: AggregateCall }[];
  /** Whether no rows at all still make one group. */
  readonly alwaysHasRow: boolean;
}

export interface SortKey extends Field {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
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

export interface LimitPlan extends OverInput {
  readonly kind: 'limit';
  readonly offset: number;
  readonly limit: number;
}

/** The rows of each input in turn. They name their columns alike. */
export interface UnionPlan {
  readonly kind: 'union';
  readonly inputs: readonly Plan[];
}

export type Plan =
  | ScanPlan
  | ((FilterStep | ComputeStep | ArrayJoinStep | LimitByStep) & OverInput)
  | JoinPlan
  | AggregatePlan
  | SortPlan
  | LimitPlan
  | UnionPlan;

/** A whole query. */
export interface QueryPlan {
  readonly plan: Plan;
  /** The result's columns: the names that the user sees, which may repeat, and how to get each from the plan's rows. */
  readonly outputs: readonly Named[];
}

export function inputsOfPlan(plan: Plan): readonly Plan[] {
  if (plan.kind === 'scan') return [];
  if (plan.kind === 'union') return plan.inputs;
  return plan.kind === 'join' ? [plan.input, plan.right] : [plan.input];
}

export function computed(input: Plan, outputs: readonly Named[]): Plan {
  const changes = outputs.filter(({ name, expression }) => expression.kind !== 'input' || expression.name !== name);
  return changes.length > 0 ? { kind: 'compute', input, outputs: changes } : input;
}
