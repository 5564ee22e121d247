import type { QueryContext } from '../context.js';
import { nearestRequest } from '../execute/nearest-rows.js';
import type { ScanPlan } from '../plan/plan.js';
import { conditionOf } from '../prune/condition.js';
import type { ScanReport } from '../relation.js';
import { indented, tidy } from './names.js';

export type ScanEstimate = ScanReport & { readonly rowCount: number };

export async function estimateScan(
  { relation, hints, final, nearest }: Pick<ScanPlan, 'relation' | 'hints' | 'final' | 'nearest'>,
  { environment }: QueryContext,
): Promise<ScanEstimate | undefined> {
  // Explaining runs no subquery and no filter.
  const isKnown = nearest && !nearest.reference.isOpen;
  const scan = await relation.scan({
    condition: conditionOf(hints, environment),
    final,
    nearest: isKnown ? nearestRequest({ ...nearest, conditions: [] }, [], environment) : undefined,
  });
  scan.release();
  return scan.report && { ...scan.report, rowCount: scan.rowCount };
}

export function describeIndexes({ steps, totalPartCount, totalGranuleCount }: ScanReport): string[] {
  const lines = steps.flatMap((step, index) => {
    const before = steps[index - 1] ?? { partCount: totalPartCount, granuleCount: totalGranuleCount };
    const details = [
      ...(step.name === undefined ? [] : [`Name: ${step.name}`]),
      ...(step.keys.length === 0 ? [] : ['Keys:', ...indented(step.keys.map((key) => tidy(key)))]),
      `Parts: ${step.partCount}/${before.partCount}`,
      `Granules: ${step.granuleCount}/${before.granuleCount}`,
    ];
    return [step.kind, ...indented(details)];
  });
  return ['Indexes:', ...indented(lines)];
}
