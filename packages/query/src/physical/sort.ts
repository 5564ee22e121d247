import type { Field } from '@mt/columns';
import type { GroupLimit } from '@mt/columns/internal';
import { fieldOf } from '../expression/expression.js';
import { earlyKeyOf } from '../plan/early-key.js';
import { lateReadsOf } from '../plan/late-reads.js';
import type { FillPlan, SortKey, SortPlan } from '../plan/plan.js';
import { storedOrderOf } from '../plan/stored-order.js';
import { type Demand, distinctFields, fieldsBelow } from './demand.js';
import { exchanged, type Lowering, stepOver } from './lowering.js';
import type { PhysicalPlan, SortNode, TopRowsNode } from './physical-plan.js';
import { lowerScan } from './scan.js';
import { lowerSpread, onLanesDemanded } from './spread.js';
import type { RowSpan } from './units.js';

// Beyond this, keeping a running top costs more than sorting by ranges, unless most of a table need not be read.
const MAX_TOP_ROWS = 2 ** 16;
const MAX_STORED_TOP_ROWS = 500_000;
const MAX_BEST_OF_GROUP = 10_000;

function lowerTopRows(plan: SortPlan, fields: readonly Field[], lowering: Lowering): TopRowsNode {
  const { countsRows } = lowering;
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
      lowerSpread(
        plan.input,
        {
          fields,
          anyOrder: true,
          from: stored?.from,
          rowLimit: stored?.keys.length === keys.length ? limit : undefined,
        },
        lowering,
      ),
    );
  const scan = lowerScan(late.scan, { fields: late.earlyFields, lateFields: late.lateFields });
  const filter =
    late.conditions.length > 0
      ? stepOver(scan, { kind: 'filter', conditions: late.conditions }, late.earlyFields)
      : scan;
  return over(stepOver(filter, { kind: 'compute', outputs: late.keys }, keys));
}

export function sortedByRange(
  below: PhysicalPlan,
  keys: readonly SortKey[],
  fields: readonly Field[],
  wanted?: RowSpan,
): SortNode {
  const input = exchanged(below, { kind: 'range', keys, wanted }, fields);
  return { kind: 'sort', keys, wanted, input, fields, partitioning: 'any', order: keys };
}

/** Drops, where that is cheap, rows that are not among the first of their group. The rest keep their order. */
export function thinnedToBest(
  below: PhysicalPlan,
  groupKeys: readonly Field[],
  keys: readonly SortKey[],
  limit: GroupLimit,
  fields: readonly Field[],
): PhysicalPlan {
  if (limit.limit < 1 || limit.limit > MAX_BEST_OF_GROUP || keys.some(({ collation }) => collation !== undefined))
    return below;
  const keepsUnits = below.kind === 'exchange' && below.scheme.kind === 'hash';
  return stepOver(below, { kind: 'bestOfGroups', groupKeys, keys, ...limit, keepsUnits }, fields);
}

export function keepsTopRows(plan: SortPlan): boolean {
  const maxRows = plan.limit > MAX_TOP_ROWS && storedOrderOf(plan) ? MAX_STORED_TOP_ROWS : MAX_TOP_ROWS;
  return plan.limit <= maxRows && plan.keys.every(({ collation }) => collation === undefined);
}

/** `skippedRows` is only for a sort that does not keep top rows. */
export function lowerSort(plan: SortPlan, demand: Demand, given: Lowering, skippedRows = 0): PhysicalPlan {
  const { keys, limit } = plan;
  if (limit === 0) return { kind: 'constant', rowCount: 0, fields: demand.fields, partitioning: 'single' };
  const lowering = given.within(plan);
  const fields = distinctFields([...demand.fields, ...keys]);
  if (keepsTopRows(plan)) return lowerTopRows(plan, fields, lowering);
  const isCut = !lowering.countsRows && (skippedRows > 0 || limit < Infinity);
  const below = lowerSpread(plan.input, { fields, anyOrder: true }, lowering);
  return onLanesDemanded(
    sortedByRange(below, keys, fields, isCut ? { start: skippedRows, end: limit } : undefined),
    demand,
    true,
  );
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
