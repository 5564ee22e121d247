import { MergeTreeError } from '@mt/bytes';
import type { TimeZone } from '@mt/columns';

export interface GraphitePattern {
  /** Sought anywhere in the path. Without it, this is the `<default>` pattern, which comes last. */
  readonly regexp?: string;
  /** A tagged path is one with a `?`. The default is `all`. */
  readonly ruleType?: 'all' | 'plain' | 'tagged';
  /** The name of an aggregate function. */
  readonly function?: string;
  /** From `age` seconds on, points are `precision` seconds apart. */
  readonly retentions?: readonly { readonly age: number; readonly precision: number }[];
}

/** A `<graphite_rollup>` section of ClickHouse's configuration. */
export interface GraphiteRules {
  /** These are `Path`, `Time`, `Value` and `Timestamp` by default. */
  readonly pathColumn?: string;
  readonly timeColumn?: string;
  readonly valueColumn?: string;
  readonly versionColumn?: string;
  readonly patterns: readonly GraphitePattern[];
}

export type Rollup = Pick<GraphitePattern, 'function' | 'retentions'>;

function compilePattern({
  regexp,
  retentions = [],
  ...rest
}: GraphitePattern): Omit<GraphitePattern, 'regexp'> & { regexp?: RegExp } {
  if (!rest.function && retentions.length === 0)
    throw new MergeTreeError('NO_ELEMENTS_IN_CONFIG', 'A Graphite pattern needs a function or a retention');
  if (!retentions.every(({ age, precision }) => age >= 0 && Number.isInteger(precision) && precision > 0))
    throw new MergeTreeError('BAD_ARGUMENTS', 'A Graphite retention needs an age, and a precision of whole seconds');
  const oldestFirst = retentions.length > 0 ? [...retentions].sort((left, right) => right.age - left.age) : undefined;
  try {
    return { ...rest, retentions: oldestFirst, regexp: regexp === undefined ? undefined : new RegExp(regexp) };
  } catch (cause) {
    throw new MergeTreeError('CANNOT_COMPILE_REGEXP', `The Graphite pattern ${regexp} is not valid`, { cause });
  }
}

/** A pattern with both a function and retentions decides alone. One with either takes the other from a later match. */
export function rollupFinder({ patterns }: GraphiteRules): (path: string) => Rollup {
  const compiled = patterns.map(compilePattern);
  return (path) => {
    let half: Rollup | undefined;
    for (const pattern of compiled) {
      const { regexp, ruleType = 'all' } = pattern;
      if (ruleType === (path.includes('?') ? 'plain' : 'tagged') || regexp?.test(path) === false) continue;
      if (pattern.function && pattern.retentions && (regexp || !half)) return pattern;
      half ??= pattern;
      const whole = { function: half.function ?? pattern.function, retentions: half.retentions ?? pattern.retentions };
      if (whole.function && whole.retentions) return whole;
    }
    return {};
  };
}

/** Steps of over an hour count from the start of the local day. */
export function roundTime(time: number, { retentions }: Rollup, now: number, zone: TimeZone): number {
  const precision = retentions?.find(({ age }) => now - time >= age)?.precision ?? 1;
  const origin = precision > 3600 ? zone.startOfDay(Math.floor(zone.toLocal(time) / 86400)) : 0;
  return time - ((time - origin) % precision);
}
