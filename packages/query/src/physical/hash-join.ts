// A join as it runs: in terms of the side that is built into a table and the side that probes it, not left and right.
import type { Field } from '@mt/columns';
import type { Expression, Named } from '../expression/expression.js';
import type { Nearest } from '../plan/plan.js';

export interface NearestMatch {
  /** Of the probe row's value with the build row's. */
  readonly comparison: Nearest['comparison'];
  readonly probe: Field;
  readonly build: Field;
  /** Every probe row counts as lying beyond all the build rows. */
  readonly isUnbounded?: boolean;
}

/** Which rows a join gives. A row that goes out alone has defaults for the other side. */
export interface JoinOutput {
  /** Which of its matches a probe row goes out with. */
  readonly pairs: 'all' | 'first' | 'none';
  readonly keepsUnmatchedProbe: boolean;
  /** These go out once each, after the last probe row. */
  readonly keepsMatchedBuild: boolean;
  readonly keepsUnmatchedBuild: boolean;
}

export interface HashJoin extends JoinOutput {
  /** In pairs of the same type. */
  readonly probeKeys: readonly Field[];
  readonly buildKeys: readonly Field[];
  /** What else a pair of rows must meet. */
  readonly conditions: readonly Expression[];
  readonly nearest?: NearestMatch;
  /** All the columns that it takes from each side. */
  readonly probeFields: readonly Field[];
  readonly buildFields: readonly Field[];
  /** Those of the build side that are read after a match is found. */
  readonly carriedFields: readonly Field[];
  /** Only the first probe row for each build row is kept above, so a lane need not give those that it knows come later. */
  readonly mayDropRepeats?: boolean;
  /** Constant columns of the probe side, which a matched build row has in place of the defaults. */
  readonly matchedValues: readonly Named[];
}

export function marksBuildRows({ keepsMatchedBuild, keepsUnmatchedBuild }: JoinOutput): boolean {
  return keepsMatchedBuild || keepsUnmatchedBuild;
}
