import { MergeTreeError } from '@mt/bytes';
import {
  arrayClassFor,
  type Column,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  isSigned,
  types,
} from '@mt/columns';
import { sparseFormOf } from '@mt/columns/internal';
import { type Arena, HeapBuffer } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Accumulator, Grouping } from '../aggregate-function.js';
import { regroup } from '../grouping.js';

/** One fixed-width value for each group, starting as zero. */
export class GroupValues {
  readonly #buffer: HeapBuffer;
  readonly #type: FixedType;

  constructor(type: FixedType, arena: Arena) {
    this.#buffer = new HeapBuffer(arena);
    this.#type = type;
  }

  /** @internal The address of the values, once there are `groupCount` of them. */
  address(groupCount: number): number {
    this.#buffer.padTo(groupCount * this.#type.width);
    return this.#buffer.address;
  }

  /** The values, to read or change. The view is valid until the next call with more groups. */
  column(groupCount: number): FixedColumn {
    this.address(groupCount);
    return fixedColumn(this.#buffer.view(arrayClassFor(this.#type)), this.#type.width);
  }
}

/** Gives whether a sum of over 64 bits has wrapped. */
function addValues(column: Column, type: FixedType, sumType: FixedType, sums: number, grouping: Grouping): boolean {
  const { rowCount, scratch } = grouping;
  const values = scratch.address((flatten(column, scratch) as FixedColumn).data);
  const groups = grouping.groups?.byteOffset ?? 0;
  const { element } = type;
  if (!element) return Boolean(kernels.sumWide(values, type.width, Number(isSigned(type)), groups, rowCount, sums));
  if (element === 'f32' || element === 'f64') kernels.sumFloats[element](values, groups, rowCount, sums);
  else if (sumType.element) kernels.sumIntegers[element](values, groups, rowCount, sums);
  else kernels.sumInto128[element as 'i32' | 'i64' | 'u64'](values, groups, rowCount, sums);
  return false;
}

/**
 * `sumType` is 64 bits wide, or 128 for a type of 32 or 64, or else as wide as `type`. Unless it `wraps`, a sum of over
 * 64 bits that overflows fails.
 */
export function sumAccumulator(type: FixedType, sumType: FixedType, arena: Arena, wraps = true): Accumulator {
  const sums = new GroupValues(sumType, arena);
  const add = (column: Column, from: FixedType, grouping: Grouping): void => {
    if (addValues(column, from, sumType, sums.address(grouping.groupCount), grouping) && !wraps)
      throw new MergeTreeError('DECIMAL_OVERFLOW', `The sum does not fit ${sumType.name}`);
  };
  return {
    add([column], grouping) {
      const sparse = sparseFormOf(column);
      add(sparse?.values ?? column, type, sparse ? regroup(grouping, sparse.rows) : grouping);
    },
    merge: (partial, grouping) => add(partial, sumType, grouping),
    partial: (groupCount) => sums.column(groupCount),
  };
}

export function countAccumulator(arena: Arena): Accumulator {
  const counts = new GroupValues(types.UInt64, arena);
  return {
    add: (_, { groups, rowCount, groupCount }) =>
      kernels.countByGroup(groups?.byteOffset ?? 0, rowCount, counts.address(groupCount)),
    merge: (partial, grouping) =>
      addValues(partial, types.UInt64, types.UInt64, counts.address(grouping.groupCount), grouping),
    partial: (groupCount) => counts.column(groupCount),
  };
}
