/** The places, counted from 0, between which SQL's `substring` and `arraySlice` cut. */
export function sliceBounds(
  size: number,
  position: number,
  length = Number.POSITIVE_INFINITY,
): [start: number, end: number] {
  const from = position > 0 ? position - 1 : size + position;
  const start = Math.min(Math.max(from, 0), size);
  return [start, Math.min(Math.max(length < 0 ? size + length : from + length, start), size)];
}
