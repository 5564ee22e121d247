import type { GroupBy } from '@mt/sql';
import type { Expression } from '../expression/expression.js';
import type { Scope } from './scope.js';

const MAX_CUBE_KEYS = 16;

/** What a SELECT groups by. */
export interface Grouping {
  readonly keys: readonly Expression[];
  /** For ROLLUP, CUBE and GROUPING SETS: the keys of each set. */
  readonly sets?: readonly (readonly Expression[])[];
}

/** The sets that ROLLUP or CUBE stands for, from the finest to the empty one. */
export function groupingOf(
  keys: readonly Expression[],
  groupBy: GroupBy & { kind: 'keys' | 'all' },
  scope: Scope,
): Grouping {
  if (!groupBy.modifier) return { keys };
  const unique = [...new Map(keys.map((key) => [key.key, key])).values()];
  const { length } = unique;
  if (groupBy.modifier === 'rollup')
    return {
      keys: unique,
      sets: Array.from({ length: length + 1 }, (_, dropped) => unique.slice(0, length - dropped)),
    };
  if (length > MAX_CUBE_KEYS) throw scope.error('BAD_ARGUMENTS', `CUBE takes at most ${MAX_CUBE_KEYS} keys`);
  const sets = Array.from({ length: 2 ** length }, (_, dropped) =>
    unique.filter((__, place) => !((dropped >> (length - 1 - place)) & 1)),
  );
  return { keys: unique, sets };
}
