/**
 * The first index from `begin` up to `end` for which `holds` is true, or `end` if there is none.
 * It searches by halves, so `holds` must stay true once it has become true.
 */
export function firstIndexWhere(begin: number, end: number, holds: (index: number) => boolean): number {
  let low = begin;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return Math.min(low, end);
}
