// Which paths of a JSON, and which types of a Dynamic, get streams of their own is chosen before the first row is
// written: those with the most values. Any other goes to a shared stream, so a poor choice costs only time.
import type { Arena } from '@mt/kernels';
import type { ArrayColumn, Column, NullableColumn, TupleColumn } from '../column.js';
import { flatten } from '../rows/flatten.js';
import { compareNames } from '../types/semi-structured.js';
import { childrenOf, isPending, type Layout, withChildren } from './layout.js';
import { prefixesOf } from './prefix.js';

/** By the name of a prefix's stream, how many values each path or type has. */
export type Census = ReadonlyMap<string, ReadonlyMap<string, number>>;

export interface Sample {
  readonly column: Column;
  /** How many rows each of these stands for. */
  readonly weight: number;
  /** What is known of the rows besides, as from the parts that are being merged. */
  readonly census?: Census;
  /** How many more paths of the column, at any depth, may get streams. Each takes about five files. */
  readonly budget: { pathCount: number };
  readonly arena: Arena;
}

/** Gives the layout with which to write a column, of which `sample` has some rows. */
export function planWriting(layout: Layout, sample: Sample): Layout {
  if (layout.kind === 'pending' && layout.forWriting) return layout.forWriting(sample);
  if (!isPending(layout)) return layout;
  const flat = flatten(sample.column, sample.arena);
  const columns =
    layout.kind === 'tuple'
      ? (flat as TupleColumn).elements
      : [(flat as ArrayColumn).items ?? (flat as NullableColumn).values];
  return withChildren(
    layout,
    childrenOf(layout).map((child, index) => planWriting(child, { ...sample, column: columns[index] })),
  );
}

/** The names with the most values, as many as `limit`, and the counts of all. `found` is of the sample's own rows. */
export function chooseNames(
  stream: string,
  found: Iterable<readonly [name: string, count: number]>,
  { census, weight }: Sample,
  limit: number,
): { chosen: string[]; counts: Map<string, number> } {
  const counts = new Map(census?.get(stream));
  for (const [name, count] of found) counts.set(name, Math.max(counts.get(name) ?? 0, Math.ceil(count * weight)));
  const ranked = [...counts].filter(([, count]) => count > 0).sort((left, right) => right[1] - left[1]);
  return {
    chosen: ranked
      .slice(0, limit)
      .map(([name]) => name)
      .sort(compareNames),
    counts: new Map(ranked),
  };
}

/** The sum of the statistics in some resolved layouts. */
export function censusOf(layouts: readonly Layout[]): Census {
  const census = new Map<string, Map<string, number>>();
  for (const { stream, counts = [] } of layouts.flatMap(prefixesOf)) {
    const totals = census.get(stream.name) ?? new Map<string, number>();
    for (const [name, count] of counts) totals.set(name, (totals.get(name) ?? 0) + count);
    census.set(stream.name, totals);
  }
  return census;
}
