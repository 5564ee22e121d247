import type { Scan } from '../relation.js';
import type { Assignment } from './flow.js';

/** Passes over the rest of a sorted run once a split of it has had rows that come too late. */
export function* splitAssignments(
  scan: Scan,
  isNumbered: boolean,
  admits: (split: unknown) => boolean,
): Generator<Assignment> {
  const spentRuns = new Set<unknown>();
  let splitCount = 0;
  for (const split of scan.splits) {
    const run = scan.runOf?.(split);
    if (run !== undefined && spentRuns.has(run)) continue;
    if (!admits(split)) return;
    yield {
      unit: { kind: 'split', split, number: isNumbered ? splitCount++ : undefined },
      onRunEnded: () => spentRuns.add(run),
    };
  }
}
