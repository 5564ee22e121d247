// Beyond this, keeping a running top costs more than sorting everything.

import type { Field } from '@mt/columns';
import { fieldOf } from '../expression/expression.js';
import { earlyKeyOf } from '../plan/early-key.js';
import { lateReadsOf } from '../plan/late-reads.js';
import type { FillPlan, SortPlan } from '../plan/plan.js';
import { storedOrderOf } from '../plan/stored-order.js';
import { distinctFields, fieldsBelow } from './demand.js';
import { type Lowering, stepOver } from './lowering.js';
import type { PhysicalPlan, TopRowsNode } from './physical-plan.js';
import { lowerScan } from './scan.js';

const MAX_TOP_ROWS = 500_000;

function lowerTopRows(plan: SortPlan, fields: readonly Field[], { countsRows, lower }: Lowering): TopRowsNode {
  const { keys, limit } = plan;
  const stored = countsRows ? undefined : storedOrderOf(plan);
  const earlyKeys = stored?.keys ?? (countsRows ? [] : [earlyKeyOf(plan) ?? []].flat());
  // Rows that are read in stored order lie together, so coming back to them would gain nothing.
  const late = stored ? undefined : lateReadsOf(plan, fields);
  const over = (input: PhysicalPlan): TopRowsNode => ({
    kind: 'topRows',
    keys,
    limit,
    earlyKeys,
    lateOutputs: late?.outputs,
    input,
    fields,
    partitioning: 'single',
    order: keys,
  });
  if (!late)
    return over(
      lower(plan.input, {
        fields,
        from: stored?.from,
        rowLimit: stored?.keys.length === keys.length ? limit : undefined,
      }),
    );
  const scan = lowerScan(late.scan, { fields: late.earlyFields, lateFields: late.lateFields });
  const filter =
    late.conditions.length > 0
      ? stepOver(scan, { kind: 'filter', conditions: late.conditions }, late.earlyFields)
      : scan;
  return over(stepOver(filter, { kind: 'compute', outputs: late.keys }, keys));
}

export function lowerSort(plan: SortPlan, wanted: readonly Field[], lowering: Lowering): PhysicalPlan {
  const { keys, limit } = plan;
  if (limit === 0) return { kind: 'constant', rowCount: 0, fields: wanted, partitioning: 'single' };
  const fields = distinctFields([...wanted, ...keys]);
  if (limit <= MAX_TOP_ROWS && keys.every(({ collation }) => collation === undefined))
    return lowerTopRows(plan, fields, lowering);
  return {
    kind: 'sort',
    keys,
    input: lowering.lower(plan.input, { fields }),
    fields,
    partitioning: 'single',
    order: keys,
  };
}

export function lowerFill(plan: FillPlan, wanted: readonly Field[], { lower }: Lowering): PhysicalPlan {
  const used = [...wanted, ...plan.prefix, ...plan.keys, ...plan.interpolations.map(fieldOf)];
  const fields = fieldsBelow(
    used,
    [],
    plan.interpolations.map(({ expression }) => expression),
  );
  return { kind: 'fill', plan, input: lower(plan.input, { fields }), fields, partitioning: 'single' };
}
