// The kinds of column statistics, and the types that each can describe.
import { MergeTreeError } from '@mt/bytes';
import { type DataType, type Field, isFixed, isStringLike, unwrapType } from '@mt/columns';

export const STATISTICS_FILE = 'statistics.packed';

/** In the order of their bits in a file. */
export const STATISTIC_KINDS = ['tdigest', 'uniq', 'countmin', 'minmax', 'basic', 'uniq_v2'] as const;
export type StatisticKind = (typeof STATISTIC_KINDS)[number];

/** A column, and the statistics to gather of it. */
export interface StatisticsRequest extends Field {
  readonly kinds: readonly StatisticKind[];
}

/** By its name in SQL, in any case. */
export function statisticKindOf(name: string): StatisticKind {
  const kind = STATISTIC_KINDS.find((each) => each === name.toLowerCase());
  if (kind) return kind;
  throw new MergeTreeError(
    'INCORRECT_QUERY',
    `There are no statistics ${name}. There are: ${STATISTIC_KINDS.join(', ')}`,
  );
}

/** Numbers, and the dates, times, enums and IPv4 addresses that are stored as one. */
export function isNumeric(type: DataType): boolean {
  return isFixed(type) && !['FixedString', 'UUID', 'IPv6', 'Nothing'].includes(type.kind);
}

export function suitsStatistic(kind: StatisticKind, outer: DataType): boolean {
  const type = unwrapType(outer);
  if (kind === 'tdigest') return isNumeric(type) && type.kind !== 'IPv4';
  return isNumeric(type) || (kind !== 'minmax' && isStringLike(type));
}

export function requireSuitable(kind: StatisticKind, name: string, type: DataType): void {
  if (!suitsStatistic(kind, type))
    throw new MergeTreeError(
      'ILLEGAL_STATISTICS',
      `The statistics ${kind} cannot describe ${name}, which is ${type.name}`,
    );
}

/** The flags of `basic`. */
export const HAS_BOUNDS = 1;
export const HAS_STRING_BYTES = 2;
export const HAS_NULL_COUNT = 4;
