// The settings that limit how many rows an operator holds, such as `max_rows_in_join`.
import { type ErrorName, MergeTreeError } from '@mt/bytes';

/** A limit of 0 is none. A mode is `throw` or `break`, or for GROUP BY also `any`. */
export const SIZE_LIMIT_SETTINGS = {
  max_rows_to_group_by: 0,
  group_by_overflow_mode: 'throw',
  max_rows_in_distinct: 0,
  max_bytes_in_distinct: 0,
  distinct_overflow_mode: 'throw',
  max_rows_to_sort: 0,
  max_bytes_to_sort: 0,
  sort_overflow_mode: 'throw',
  max_rows_in_join: 0,
  max_bytes_in_join: 0,
  join_overflow_mode: 'throw',
  max_rows_in_set: 0,
  max_bytes_in_set: 0,
  set_overflow_mode: 'throw',
};

export type SizeLimitSettings = Readonly<typeof SIZE_LIMIT_SETTINGS>;

const HOLDERS = {
  group_by: { subject: 'GROUP BY', suffix: 'to_group_by', errorName: 'TOO_MANY_ROWS' },
  distinct: { subject: 'DISTINCT', suffix: 'in_distinct', errorName: 'SET_SIZE_LIMIT_EXCEEDED' },
  sort: { subject: 'A sort', suffix: 'to_sort', errorName: 'TOO_MANY_ROWS_OR_BYTES' },
  join: { subject: 'A join', suffix: 'in_join', errorName: 'SET_SIZE_LIMIT_EXCEEDED' },
  set: { subject: 'The subquery of IN', suffix: 'in_set', errorName: 'SET_SIZE_LIMIT_EXCEEDED' },
} as const satisfies Record<string, { subject: string; suffix: string; errorName: ErrorName }>;

/** Plain data, which crosses threads. */
export interface SizeLimit {
  readonly holder: keyof typeof HOLDERS;
  readonly maxRows: number;
  readonly maxBytes: number;
  readonly mode: string;
}

export function sizeLimitOf(holder: SizeLimit['holder'], settings: SizeLimitSettings): SizeLimit | undefined {
  const most = (unit: string): number =>
    Number(settings[`max_${unit}_${HOLDERS[holder].suffix}` as keyof SizeLimitSettings]) || Infinity;
  const limit = { holder, maxRows: most('rows'), maxBytes: most('bytes'), mode: settings[`${holder}_overflow_mode`] };
  return Math.min(limit.maxRows, limit.maxBytes) < Infinity ? limit : undefined;
}

/** It throws whatever the mode: a sort, a join or a set is not cut short, as its rows come in another order than ClickHouse's. */
export function checkSize(limit: SizeLimit | undefined, rowCount: number, sizeBytes: number): void {
  if (!limit || (rowCount <= limit.maxRows && sizeBytes <= limit.maxBytes)) return;
  const { subject, suffix, errorName } = HOLDERS[limit.holder];
  const [unit, most] = rowCount > limit.maxRows ? ['rows', limit.maxRows] : ['bytes', limit.maxBytes];
  const remark =
    limit.mode === 'throw' ? '' : `. Cutting it short, as ${limit.holder}_overflow_mode asks, is not supported`;
  throw new MergeTreeError(errorName, `${subject} has more ${unit} than max_${unit}_${suffix}, ${most}${remark}`);
}

/** Passes items on, for as long as they are together within the limit. */
export async function* withinLimit<Item extends { readonly rowCount: number }>(
  items: AsyncIterable<Item>,
  limit: SizeLimit | undefined,
  bytesOf: (item: Item) => number,
): AsyncGenerator<Item> {
  let rowCount = 0;
  let sizeBytes = 0;
  for await (const item of items) {
    rowCount += item.rowCount;
    sizeBytes += limit ? bytesOf(item) : 0;
    checkSize(limit, rowCount, sizeBytes);
    yield item;
  }
}
