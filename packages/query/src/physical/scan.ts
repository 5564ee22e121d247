import type { ScanPlan } from '../plan/plan.js';
import type { Demand } from './demand.js';
import type { ScanNode } from './physical-plan.js';

export function lowerScan(
  { relation, hints, final, onlyExtremes, nearest, statistics }: ScanPlan,
  { fields, oneLane, from, lateFields, rowLimit }: Demand,
): ScanNode {
  const partitioning = oneLane === 'always' ? 'single' : 'any';
  return {
    kind: 'scan',
    relation,
    tableRowCount: statistics?.rowCount,
    hints,
    final,
    onlyExtremes,
    nearest,
    fields,
    oneLane,
    from,
    lateFields,
    rowLimit,
    partitioning,
  };
}
