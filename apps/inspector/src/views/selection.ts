import type { Granules } from '@mt/marks';

/** The picture and the index show this many granules at a time. */
export const PAGE_GRANULES = 48;

export interface Selection {
  /** The granule whose rows are shown. */
  readonly chosen: number;
  /** The granules that the key range would read. */
  readonly lit: ReadonlySet<number>;
}

/** The granules on the same page as the chosen one. */
export function pageOf({ chosen }: Selection, { count }: Granules): number[] {
  const first = chosen - (chosen % PAGE_GRANULES);
  return Array.from({ length: Math.min(PAGE_GRANULES, count - first) }, (_, index) => first + index);
}
