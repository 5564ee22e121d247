// Chooses which parts to merge next. A merge is allowed only if its result is several times its largest source, so a
// row is rewritten a logarithmic number of times. Among the allowed ones, the cheapest for each part removed wins.

export interface MergeCandidate {
  readonly sizeBytes: number;
  readonly ageSeconds: number;
}

export interface SelectorOptions {
  /** The most bytes in one merge, as `max_bytes_to_merge_at_max_space_in_pool`. */
  readonly maxBytes?: number;
  /** The most parts in one merge, as `max_parts_to_merge_at_once`. */
  readonly maxParts?: number;
}

/** How many times its largest source a result must be: at first, and once parts are old or many. */
const FRESH_GROWTH = 5;
const MIN_GROWTH = 2;
const SETTLED_SECONDS = 3600;
const FEW_PARTS = 10;
const MANY_PARTS = 50;
/** What a part costs whatever its size, in files to open and sync. It makes all tiny parts count as equals. */
const OVERHEAD_BYTES = 256 * 1024;

function requiredGrowth(youngestSeconds: number, partCount: number): number {
  const crowding = (partCount - FEW_PARTS) / (MANY_PARTS - FEW_PARTS);
  const pressure = Math.min(1, Math.max(0, crowding, youngestSeconds / SETTLED_SECONDS));
  return FRESH_GROWTH - (FRESH_GROWTH - MIN_GROWTH) * pressure;
}

/**
 * The neighbouring parts that are most worth merging, if any are. Each run lists parts of one partition that may be
 * merged with their neighbours, in block order: a part that is busy ends a run.
 */
export function selectMerge<Part extends MergeCandidate>(
  runs: readonly (readonly Part[])[],
  { maxBytes = 150 * 2 ** 30, maxParts = 100 }: SelectorOptions = {},
): Part[] | undefined {
  let best: { run: readonly Part[]; begin: number; end: number } | undefined;
  let bestCost = Infinity;
  for (const run of runs) {
    for (let begin = 0; begin < run.length; begin++) {
      let totalBytes = 0;
      let largestBytes = 0;
      let youngestSeconds = Infinity;
      for (let end = begin + 1; end <= Math.min(run.length, begin + maxParts); end++) {
        const { sizeBytes, ageSeconds } = run[end - 1];
        totalBytes += sizeBytes;
        if (totalBytes > maxBytes) break;
        largestBytes = Math.max(largestBytes, sizeBytes);
        youngestSeconds = Math.min(youngestSeconds, ageSeconds);
        const count = end - begin;
        const work = totalBytes + count * OVERHEAD_BYTES;
        const growth = Math.min(requiredGrowth(youngestSeconds, run.length), maxParts);
        if (count < 2 || work < growth * (largestBytes + OVERHEAD_BYTES)) continue;
        // Taking off nearly two, and not the one that is left, favours wide merges over pairs.
        const cost = work / (count - 1.9);
        if (cost < bestCost) [best, bestCost] = [{ run, begin, end }, cost];
      }
    }
  }
  return best?.run.slice(best.begin, best.end);
}
