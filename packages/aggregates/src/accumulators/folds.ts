// States of a few 8-byte fields, which assembly/aggregates/folds.ts describes.
import { type Column, type FixedColumn, type FixedType, flatten, tupleColumn, tupleType } from '@mt/columns';
import { type Arena, HeapBuffer } from '@mt/kernels';
import { Fold, kernels } from '@mt/kernels/internal';
import type { Accumulator, Grouping } from '../aggregate-function.js';
import { groupsOf } from '../grouping.js';
import { fieldColumn } from '../numbers.js';
import { elementsOf } from '../states/layout.js';
import type { Gathering } from '../templates.js';

const FIELD_BYTES = 8;

/** A column, or one Float64 for all rows. Zero is zero in any type, and 1 is true as a flag. */
export type FoldField = Column | number;

/** `fieldsOf` gives the state of each row alone. */
export function folded(
  fold: keyof typeof Fold,
  fieldTypes: readonly FixedType[],
  fieldsOf: (args: readonly Column[], arena: Arena) => readonly FoldField[],
  setting = 0,
): Gathering {
  const stateBytes = fieldTypes.length * FIELD_BYTES;
  function create(arena: Arena): Accumulator {
    const states = new HeapBuffer(arena);
    function takeIn(fields: readonly FoldField[], areRows: boolean, grouping: Grouping): void {
      const { rowCount, groupCount, scratch } = grouping;
      const places = fields.flatMap((field) =>
        typeof field === 'number'
          ? [scratch.address(Float64Array.of(field)), 0]
          : [scratch.address((flatten(field, scratch) as FixedColumn).data), FIELD_BYTES],
      );
      const table = scratch.address(Uint32Array.from(places));
      const groups = groupsOf(grouping).byteOffset;
      states.padTo(groupCount * stateBytes);
      kernels.foldRows(Fold[fold], table, fields.length, groups, rowCount, Number(areRows), setting, states.address);
    }
    return {
      add: (args, grouping) => takeIn(fieldsOf(args, grouping.scratch), true, grouping),
      merge: (partial, grouping) => takeIn(elementsOf(partial), false, grouping),
      partial(groupCount, target) {
        states.padTo(groupCount * stateBytes);
        return tupleColumn(
          fieldTypes.map((type, place) =>
            fieldColumn(type, states.address + place * FIELD_BYTES, stateBytes, groupCount, target),
          ),
        );
      },
    };
  }
  return { partialType: tupleType(fieldTypes), create };
}
