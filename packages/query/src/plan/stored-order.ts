import { isFixed, isFloatingPoint, withoutLowCardinality } from '@mt/columns';
import { type Expression, input } from '../expression/expression.js';
import { filteredTable } from './filtered-table.js';
import type { SortPlan } from './plan.js';

/** How the rows under a sort lie already. */
export interface StoredOrder {
  /** The sort's first keys, in terms of the table, as far as each of its runs is sorted by them. */
  readonly keys: readonly Expression[];
  /** The end of each run at which the wanted rows lie. */
  readonly from: 'start' | 'end';
}

/** NULL and NaN sort last whichever way a query goes, but lie at one end of a run. */
export function isTotallyOrdered({ type }: Expression): boolean {
  const plain = withoutLowCardinality(type);
  return plain.kind === 'String' || (isFixed(plain) && !isFloatingPoint(plain));
}

export function storedOrderOf({ keys, input: below }: SortPlan): StoredOrder | undefined {
  const table = filteredTable(below, ({ relation, final }) => !final && relation.sortedBy !== undefined);
  const sortedBy = table?.scan.relation.sortedBy;
  if (!table || !sortedBy?.length) return undefined;
  const isReversed = keys[0].descending !== sortedBy[0].descending;
  const end = sortedBy.findIndex(
    ({ expression, descending }, place) =>
      place === keys.length ||
      table.inline(input(keys[place])).key !== expression.key ||
      (keys[place].descending !== descending) !== isReversed ||
      !isTotallyOrdered(expression),
  );
  const shared = sortedBy.slice(0, end < 0 ? undefined : end).map(({ expression }) => expression);
  return shared.length > 0 ? { keys: shared, from: isReversed ? 'end' : 'start' } : undefined;
}
