// How many different values a table has, going by a sample of runs of its rows.
import { type Column, type DataType, KeyTable } from '@mt/columns';
import type { Arena } from '@mt/kernels';

const SEARCH_STEPS = 40;

/** If `drawCount` draws from equally likely values gave `seenCount` different ones, how many values there are. */
function valuesBehind(seenCount: number, drawCount: number, maxCount: number): number {
  const expectedSeen = (count: number): number => -count * Math.expm1(-drawCount / count);
  let low = seenCount;
  let high = Math.max(maxCount, seenCount);
  for (let step = 0; step < SEARCH_STEPS; step++) {
    const middle = Math.sqrt(low * high);
    if (expectedSeen(middle) < seenCount) low = middle;
    else high = middle;
  }
  return high;
}

/** Integers can be no more than their range, of which the sample misses the ends. */
function rangeOf(column: Column, type: DataType): number {
  if (type.kind !== 'Integer' || column.kind !== 'fixed' || type.width > 8) return Infinity;
  let least = Infinity;
  let greatest = -Infinity;
  for (let row = 0; row < column.length; row++) {
    const value = Number(column.data[row]);
    least = Math.min(least, value);
    greatest = Math.max(greatest, value);
  }
  return (greatest - least + 1) * 1.15;
}

export function distinctCountOf(column: Column, type: DataType, tableRowCount: number, arena: Arena): number {
  const table = new KeyTable([type], arena);
  const groups = table.insert([column], column.length, arena);
  if (column.length >= tableRowCount) return table.size;
  // Equal neighbours, as in a sorted column, are one draw.
  let drawCount = 1;
  for (let row = 1; row < groups.length; row++) if (groups[row] !== groups[row - 1]) drawCount++;
  const maxCount = Math.min((tableRowCount * drawCount) / column.length, rangeOf(column, type));
  return valuesBehind(table.size, drawCount, maxCount);
}
