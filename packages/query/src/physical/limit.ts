import type { Field } from '@mt/columns';
import { filteredTable } from '../plan/filtered-table.js';
import type { LimitPlan, Plan } from '../plan/plan.js';
import { distinctFields } from './demand.js';
import { type Lowering, stepOver } from './lowering.js';
import type { LimitNode, PhysicalPlan } from './physical-plan.js';
import { keepsTopRows, lowerSort } from './sort.js';

// An OFFSET of less than a granule or so saves no reading.
const MIN_SKIPPED_ROWS = 8192;

/** Whether the rows are all those of a table, so that one lane can pass over them without reading any. */
function isWholeTable(plan: Plan): boolean {
  return filteredTable(plan, ({ relation, final }) => !final && relation.seeksRows === true)?.conditions.length === 0;
}

/** Whether the rows to keep can be told only once all are counted: a negative count goes from the end, and a fraction is a share. */
export function needsRowCount({ offset, limit }: Pick<LimitPlan, 'offset' | 'limit'>): boolean {
  return [offset, limit].some((count) => count < 0 || count % 1 > 0);
}

export function lowerLimit(plan: LimitPlan, wanted: readonly Field[], lowering: Lowering): PhysicalPlan {
  const { countsRows, lower } = lowering;
  const { offset, limit, tieKeys } = plan;
  const fields = distinctFields([...wanted, ...(tieKeys ?? [])]);
  const over = (input: PhysicalPlan, rowLimit: number | undefined, skipped = 0): LimitNode => ({
    kind: 'limit',
    offset: offset - skipped,
    limit,
    tieKeys,
    rowLimit,
    input,
    fields,
    partitioning: 'single',
    order: input.order,
  });
  if (needsRowCount(plan) || tieKeys || countsRows) return over(lower(plan.input, { fields }), undefined);
  const rowLimit = offset + limit;
  if (plan.input.kind === 'sort' && !keepsTopRows(plan.input))
    return over(lowerSort(plan.input, { fields }, lowering, offset), limit, offset);
  if (offset < MIN_SKIPPED_ROWS || limit >= offset || !isWholeTable(plan.input))
    return over(lower(plan.input, { fields, rowLimit }), rowLimit);
  const all = lower(plan.input, { fields, oneLane: 'always', rowLimit });
  return over(stepOver(all, { kind: 'skip', rowCount: offset }, fields), limit, offset);
}
