import fc from 'fast-check';

const USUAL_RUNS = 100;

/** A property's own number of runs, which grows in a longer search as the global one does. */
export function scaledRuns(count: number): { numRuns: number } {
  return { numRuns: Math.ceil((count * (fc.readConfigureGlobal().numRuns ?? USUAL_RUNS)) / USUAL_RUNS) };
}
