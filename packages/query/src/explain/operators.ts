// The words for the operators that logical and physical plans share. They are ClickHouse's, where it has the operator.

import type { Field } from '@mt/columns';
import type {
  Aggregation,
  FilterStep,
  JoinStep,
  LimitByStep,
  LimitPlan,
  RegroupPlan,
  SetOperation,
  WindowPlan,
} from '../plan/plan.js';
import type { ScanReport } from '../relation.js';
import { listed, type Names, shown, shownName, withAggregation } from './names.js';

/** It is there only for the hints that it carries. */
export const isEmptyFilter = ({ conditions, tentative = [] }: FilterStep): boolean =>
  conditions.length + tentative.length === 0;

export function describeFilter({ conditions, tentative = [] }: FilterStep, names: Names): string {
  return `Filter (${[...conditions.map((each) => shown(each, names)), ...tentative.map((each) => `tentatively ${shown(each, names)}`)].join(' AND ')})`;
}

export const describeSetOperation = ({ keepsMatched }: SetOperation): string => (keepsMatched ? 'Intersect' : 'Except');

export function describeLimitBy({ offset, limit, keys, setOperation }: LimitByStep, names: Names): string {
  if (setOperation) return describeSetOperation(setOperation);
  return `${offset === 0 && limit === 1 ? 'Distinct' : 'LimitBy'} (${listed(keys, names)})`;
}

export function describeJoin(
  { type, strictness, leftKeys, rightKeys, conditions, nearest }: JoinStep,
  names: Names,
): string {
  const terms = [
    ...leftKeys.map((key, place) => `${shown(key, names)} = ${shown(rightKeys[place], names)}`),
    ...conditions.map((each) => shown(each, names)),
    ...(nearest ? [`${nearest.comparison}(${shown(nearest.left, names)}, ${shown(nearest.right, names)})`] : []),
  ];
  const kind =
    type === 'inner' && strictness === 'all' && terms.length === 0
      ? 'cross'
      : `${nearest ? 'asof' : strictness} ${type}`;
  return `Join (${kind})${terms.length > 0 ? ` on ${terms.join(' AND ')}` : ''}`;
}

export function describeAggregation(aggregation: Aggregation, names: Names): string {
  return `Aggregating (${listed([...aggregation.keys, ...aggregation.aggregates], withAggregation(names, aggregation))})`;
}

export function describeLimit({ offset, limit }: Pick<LimitPlan, 'offset' | 'limit'>): string {
  return `Limit (${limit}${offset > 0 ? ` after ${offset}` : ''})`;
}

export function describeWindow({ calls }: Pick<WindowPlan, 'calls'>): string {
  return `Window (${calls.map(({ functionName }) => functionName).join(', ')})`;
}

export const describeRegroup = ({ sets }: RegroupPlan): string => (sets.length > 1 ? 'GroupingSets' : 'TotalsHaving');

export function describeRead(report: ScanReport | undefined): string {
  return report ? `ReadFromMergeTree (${report.database}.${report.table})` : 'ReadFromStorage';
}

/** A node's lines and those of the nodes below it, and how its columns are to be shown. */
export interface Description {
  readonly lines: readonly string[];
  readonly names: Names;
}

/** The names of all the inputs. Of a join's right side, only the columns that it gives are seen. */
export function namesOver(inputs: readonly Description[], rightFields?: readonly Field[]): Names {
  if (!rightFields) return inputs[0]?.names ?? new Map();
  return new Map([
    ...inputs[0].names,
    ...rightFields.map(({ name }) => [name, shownName(name, inputs[1].names)] as const),
  ]);
}
