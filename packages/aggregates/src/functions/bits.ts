// Bitwise totals.
import { asBytes } from '@mt/bytes';
import {
  type Column,
  copyColumn,
  type FixedColumn,
  type FixedType,
  flatten,
  isInteger,
  type UnsignedElement,
} from '@mt/columns';
import { unsignedOfWidth } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { BitFold, kernels } from '@mt/kernels/internal';
import { GroupValues } from '../accumulators/totals.js';
import type {
  Accumulator,
  AggregateCall,
  AggregateDefinition,
  AggregateFunction,
  Grouping,
} from '../aggregate-function.js';
import { illegalArgument } from '../arguments.js';
import { valueForm } from '../states/forms.js';

export type Logic = 'And' | 'Or' | 'Xor';

/** `And` keeps the complement of its state, so that a new group's zeros are right for all three. */
export function bitwise(type: FixedType, logic: Logic): AggregateFunction {
  const { width } = type;
  function create(arena: Arena): Accumulator {
    const totals = new GroupValues(type, arena);
    const limb = unsignedOfWidth(Math.min(width, 8)) as UnsignedElement;
    const fold = (column: Column, { groups, rowCount, groupCount, scratch }: Grouping): void => {
      const values = scratch.address((flatten(column, scratch) as FixedColumn).data);
      for (let offset = 0; offset < width; offset += 8) {
        const target = totals.address(groupCount) + offset;
        kernels.foldBitsByGroup[limb](
          values + offset,
          width,
          groups?.byteOffset ?? 0,
          rowCount,
          BitFold[logic],
          target,
        );
      }
    };
    return {
      add: ([column], grouping) => fold(column, grouping),
      merge: fold,
      partial(groupCount, target) {
        const column = copyColumn(totals.column(groupCount), target) as FixedColumn;
        const bytes = asBytes(column.data);
        for (let at = 0; logic === 'And' && at < bytes.length; at++) bytes[at] ^= 255;
        return column;
      },
    };
  }
  return { resultType: type, partialType: type, create, finish: (partial) => partial, ...valueForm(type) };
}

export function integerArgument({ name, argumentTypes: [type] }: AggregateCall, maxBytes: number): FixedType {
  if (isInteger(type) && type.width <= maxBytes) return type;
  throw illegalArgument(name, type, 'an integer');
}

export const bitFunctions: readonly AggregateDefinition[] = (['And', 'Or', 'Xor'] as const).map((logic) => ({
  name: `groupBit${logic}`,
  sqlAliases: [`BIT_${logic.toUpperCase()}`],
  description: `The bitwise ${logic.toUpperCase()} of the values`,
  bind: (call) => bitwise(integerArgument(call, 32), logic),
}));
