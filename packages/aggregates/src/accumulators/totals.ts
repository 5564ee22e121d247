import { type Column, type FixedColumn, type FixedType, fixedColumn, flatten, types } from '@mt/columns';
import { arrayClassFor, sparseFormOf } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { HeapBuffer, kernels } from '@mt/kernels/internal';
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

  /** The address of the values, once there are `groupCount` of them. */
  address(groupCount: number): number {
    this.#buffer.padTo(groupCount * this.#type.width);
    return this.#buffer.address;
  }

  column(groupCount: number): FixedColumn {
    this.address(groupCount);
    return fixedColumn(this.#buffer.view(arrayClassFor(this.#type)), this.#type.width);
  }
}

function addValues(column: Column, type: FixedType, sumType: FixedType, sums: number, grouping: Grouping): void {
  const { rowCount, scratch } = grouping;
  const values = scratch.address((flatten(column, scratch) as FixedColumn).data);
  const groups = grouping.groups?.byteOffset ?? 0;
  const { element } = type;
  if (!element) kernels.sumWide(values, type.width, groups, rowCount, sums);
  else if (element === 'f32' || element === 'f64') kernels.sumFloats[element](values, groups, rowCount, sums);
  else if (sumType.element) kernels.sumIntegers[element](values, groups, rowCount, sums);
  else kernels.sumInto128[element as 'i32' | 'i64'](values, groups, rowCount, sums);
}

/** `sumType` is 64 bits wide, or 128 for a narrow Decimal, or else as wide as `type`. */
export function sumAccumulator(type: FixedType, sumType: FixedType, arena: Arena): Accumulator {
  const sums = new GroupValues(sumType, arena);
  return {
    add([column], grouping) {
      const sparse = sparseFormOf(column);
      const address = sums.address(grouping.groupCount);
      addValues(sparse?.values ?? column, type, sumType, address, sparse ? regroup(grouping, sparse.rows) : grouping);
    },
    merge: (partial, grouping) => addValues(partial, sumType, sumType, sums.address(grouping.groupCount), grouping),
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
