import { MergeTreeError } from '@mt/bytes';
import {
  type ArrayColumn,
  type ArrayType,
  arrayColumn,
  concatColumns,
  type DataType,
  flatten,
  repeatValue,
  takeRows,
} from '@mt/columns';
import { rowsOfItems } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import type { Environment } from '../../environment.js';
import { compile } from '../../expression/compile.js';
import type { ArrayJoinStep } from '../../plan/plan.js';
import { gatheredFrame, type Operator, widenedFrame } from '../frame.js';

/** Gives each empty array one default item. */
function fillEmpty({ offsets, items, length }: ArrayColumn, itemType: DataType, arena: Arena): ArrayColumn {
  const filledOffsets = arena.zeros(Uint32Array, length + 1);
  const rows = arena.array(Uint32Array, items.length + length);
  for (let row = 0, next = 0; row < length; row++) {
    if (offsets[row] === offsets[row + 1]) rows[next++] = items.length;
    for (let item = offsets[row]; item < offsets[row + 1]; item++) rows[next++] = item;
    filledOffsets[row + 1] = next;
  }
  const withDefault = concatColumns([items, repeatValue(itemType, 1)], arena);
  return arrayColumn(filledOffsets, takeRows(withDefault, rows.subarray(0, filledOffsets[length]), arena));
}

export function arrayJoinOperator(
  { arrays, keepsEmpty }: ArrayJoinStep,
  environment: Environment,
  lifetime: Arena,
): Operator {
  const program = compile(
    arrays.map(({ expression }) => expression),
    environment,
    lifetime,
  );
  return {
    async push(frame, next) {
      const { arena } = frame;
      const columns = (await frame.evaluate(program)).map((column, index) => {
        const flat = flatten(column, arena) as ArrayColumn;
        return keepsEmpty ? fillEmpty(flat, (arrays[index].expression.type as ArrayType).item, arena) : flat;
      });
      const [{ offsets, items }] = columns;
      if (columns.slice(1).some((other) => other.offsets.some((offset, row) => offset !== offsets[row]))) {
        throw new MergeTreeError(
          'SIZES_OF_ARRAYS_DONT_MATCH',
          'The arrays of an ARRAY JOIN must have the same length in each row',
        );
      }
      if (items.length === 0) return true;
      return next(
        widenedFrame(gatheredFrame(frame, rowsOfItems(offsets, arena), arena), arena, (name, target, rows) => {
          const column = columns[arrays.findIndex((array) => array.name === name)]?.items;
          return column && rows ? takeRows(column, rows, target) : column;
        }),
      );
    },
  };
}
