import { type Column, maskToRows, takeNumbers, takeRows } from '@mt/columns';
import { kernels } from '@mt/kernels/internal';
import type { Accumulator, Grouping } from './aggregate-function.js';

/** The group of each row, spelt out even when there is only one. */
export function groupsOf({ groups, rowCount, scratch }: Grouping): Uint32Array {
  return groups ?? scratch.zeros(Uint32Array, rowCount);
}

/** The grouping of some of the rows, or of items that belong to them. */
export function regroup(grouping: Grouping, rows: Uint32Array): Grouping {
  return {
    ...grouping,
    rowCount: rows.length,
    groups: grouping.groups && takeNumbers(grouping.groups, rows, grouping.scratch),
  };
}

/** Adds only the listed rows, which are in order. */
export function addRows(
  accumulator: Accumulator,
  args: readonly Column[],
  grouping: Grouping,
  rows: Uint32Array,
): void {
  if (rows.length === grouping.rowCount) accumulator.add(args, grouping);
  else if (rows.length > 0)
    accumulator.add(
      args.map((column) => takeRows(column, rows, grouping.scratch)),
      regroup(grouping, rows),
    );
}

/** Adds only the rows that have a non-zero byte. With no arguments and no groups, their number is all that matters. */
export function addMaskedRows(
  accumulator: Accumulator,
  args: readonly Column[],
  grouping: Grouping,
  mask: Uint8Array,
): void {
  const { groups, scratch } = grouping;
  if (groups || args.length > 0) {
    addRows(accumulator, args, grouping, maskToRows(mask, scratch));
    return;
  }
  const rowCount = kernels.countNonZeroBytes(scratch.address(mask), mask.length);
  if (rowCount > 0) accumulator.add(args, { ...grouping, rowCount });
}
