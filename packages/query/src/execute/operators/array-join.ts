import { MergeTreeError } from '@mt/bytes';
import {
  type ArrayColumn,
  type ArrayType,
  arrayColumn,
  concatColumns,
  type DataType,
  flatten,
  repeatValue,
  rowsOfItems,
  takeRows,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { compile } from '../../expression/compile.js';
import type { ArrayJoinStep } from '../../plan/plan.js';
import { type Frame, gatheredFrame, type Operator, type Push, widenedFrame } from '../frame.js';
import type { LaneEnvironment } from '../lane-supervisor.js';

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
  environment: LaneEnvironment,
  lifetime: Arena,
): Operator {
  const program = compile(
    arrays.map(({ expression }) => expression),
    environment,
    lifetime,
  );
  const { supervisor } = environment;
  async function arraysOf(frame: Frame): Promise<ArrayColumn[]> {
    const { arena } = frame;
    const columns = await frame.evaluate(program);
    return supervisor.repeating(() =>
      columns.map((column, index) => {
        const flat = flatten(column, arena) as ArrayColumn;
        return keepsEmpty ? fillEmpty(flat, (arrays[index].expression.type as ArrayType).item, arena) : flat;
      }),
    );
  }
  function unfold(frame: Frame, columns: readonly ArrayColumn[], next: Push): boolean | Promise<boolean> {
    const { arena } = frame;
    const [{ offsets, items }] = columns;
    if (columns.slice(1).some((other) => other.offsets.some((offset, row) => offset !== offsets[row]))) {
      throw new MergeTreeError(
        'SIZES_OF_ARRAYS_DONT_MATCH',
        'The arrays of an ARRAY JOIN must have the same length in each row',
      );
    }
    if (items.length === 0) return true;
    const sourceRows = supervisor.run(() => rowsOfItems(offsets, arena));
    const unfolded = widenedFrame(gatheredFrame(frame, sourceRows, arena, supervisor), arena, (name, target, rows) => {
      const column = columns[arrays.findIndex((array) => array.name === name)]?.items;
      return column && rows ? takeRows(column, rows, target) : column;
    });
    return next(unfolded);
  }
  const inSlices = supervisor.slicer();
  return { push: (frame, next) => inSlices(frame, arraysOf, (slice, columns) => unfold(slice, columns, next)) };
}
