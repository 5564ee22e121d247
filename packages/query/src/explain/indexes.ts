import type { QueryContext } from '../context.js';
import type { ScanPlan } from '../plan/plan.js';
import { conditionOf } from '../prune/condition.js';
import type { ScanReport } from '../relation.js';
import { indented, tidy } from './names.js';

export type ScanEstimate = ScanReport & { readonly rowCount: number };

export async function estimateScan(
  { relation, hints, final }: Pick<ScanPlan, 'relation' | 'hints' | 'final'>,
  context: QueryContext,
): Promise<ScanEstimate | undefined> {
  const scan = await relation.scan({ condition: conditionOf(hints, context.environment), final });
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
