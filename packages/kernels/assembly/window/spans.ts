// A window's partitions, peers and frames are spans: for each row, a u32 start and end among the rows.
import { get, set } from '../memory';

/** The run that each row is in, given a byte that is 1 where one starts. @kernel */
export function spansOfRuns(changes: usize, count: u32, starts: usize, ends: usize): void {
  for (let row: u32 = 0, start: u32 = 0; row < count; row++) {
    start = select<u32>(row, start, load<u8>(changes + row));
    set<u32>(starts, row, start);
  }
  for (let row = count, end = count; row-- > 0; ) {
    set<u32>(ends, row, end);
    end = select<u32>(row, end, load<u8>(changes + row));
  }
}

/** Writes `row + shift` for each row, kept within its span. @kernel */
export function shiftWithinSpans(starts: usize, ends: usize, count: usize, shift: f64, edges: usize): void {
  for (let row: usize = 0, edge = <i64>shift; row < count; row++, edge++)
    set<u32>(edges, row, <u32>min<i64>(max<i64>(edge, get<u32>(starts, row)), get<u32>(ends, row)));
}

/**
 * Writes `row + shift` where that is within the row's span. Otherwise it writes `count`, and adds the row to that if
 * `ownFallback`. @kernel
 */
export function pickShifted(starts: usize, ends: usize, count: u32, shift: f64, ownFallback: bool, picks: usize): void {
  for (let row: u32 = 0, source = <i64>shift; row < count; row++, source++) {
    const isWithin = <u32>(source >= <i64>get<u32>(starts, row)) & <u32>(source < <i64>get<u32>(ends, row));
    set<u32>(picks, row, select<u32>(<u32>source, count + row * <u32>ownFallback, isWithin));
  }
}

/** Drops each span that equals the one before, unless it is row `apart`'s, and writes which is each row's. Gives how many are left. @kernel */
export function distinctSpans(starts: usize, ends: usize, count: u32, apart: u32, newStarts: usize, newEnds: usize, ofRow: usize): u32 {
  let last: u32 = -1;
  for (let row: u32 = 0, lastStart: u32 = -1, lastEnd: u32 = 0; row < count; row++) {
    const start = get<u32>(starts, row);
    const end = get<u32>(ends, row);
    last += <u32>(start != lastStart) | <u32>(end != lastEnd) | <u32>(row == apart);
    set<u32>(newStarts, last, start);
    set<u32>(newEnds, last, max(start, end));
    set<u32>(ofRow, row, last);
    lastStart = start;
    lastEnd = end;
  }
  return last + 1;
}

/**
 * For each row, the first of its span whose value, less the row's own, is at least `distance`; with `descending`, it is
 * the row's own less that one. The values are in that order. @kernel T=u8,u16,u32,i8,i16,i32
 */
export function edgesByValue<T>(values: usize, starts: usize, ends: usize, count: u32, distance: f64, descending: bool, edges: usize): void {
  const sign: i64 = descending ? -1 : 1;
  for (let row: u32 = 0, cursor: u32 = 0; row < count; row++) {
    const bound = <i64>get<T>(values, row) * sign + <i64>distance;
    const end = get<u32>(ends, row);
    cursor = max(cursor, get<u32>(starts, row));
    while (cursor < end && <i64>get<T>(values, cursor) * sign < bound) cursor++;
    set<u32>(edges, row, cursor);
  }
}

/** Sums the f64 values of each span in their order. One that extends the span before it goes on from that sum. @kernel */
export function sumFloatSpans(values: usize, starts: usize, ends: usize, spanCount: usize, sums: usize): void {
  let sum: f64 = 0;
  for (let span: usize = 0, lastStart: u32 = 0, row: u32 = 0; span < spanCount; span++) {
    const start = get<u32>(starts, span);
    const end = get<u32>(ends, span);
    if (start != lastStart || end < row) {
      sum = 0;
      row = start;
    }
    for (; row < end; row++) sum += get<f64>(values, row);
    set<f64>(sums, span, sum);
    lastStart = start;
  }
}
