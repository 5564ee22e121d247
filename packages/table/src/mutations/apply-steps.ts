import { type Block, copyColumn, maskToRows, repeatValue, takeNumbers, truthMask } from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { assignRows, columnNamed, keepRows, rowsWhere, withColumns } from '../blocks.js';
import { replaceRows } from '../replace-rows.js';
import { ROW_EXISTS } from '../scan/virtual-columns.js';
import type { MutationStep } from './mutation.js';

export function liveRows(block: Block, arena: Arena): Uint32Array {
  return maskToRows(truthMask(columnNamed(block, ROW_EXISTS.name), ROW_EXISTS.type, arena), arena);
}

/** A deleted row is shown to no expression, as it might make one fail. */
function applyStep(block: Block, step: MutationStep, arena: Arena): Block {
  if (step.kind !== 'update' && step.kind !== 'delete') return block;
  const live = liveRows(block, arena);
  const rows =
    step.where && live.length > 0
      ? takeNumbers(live, rowsWhere(keepRows(block, live, arena), step.where, arena), arena)
      : live;
  if (step.kind === 'update')
    return step.values.reduce((updated, values) => assignRows(updated, rows, values, arena), block);
  const marks = replaceRows(
    columnNamed(block, ROW_EXISTS.name),
    rows,
    repeatValue(ROW_EXISTS.type, rows.length, 0),
    arena,
  );
  return withColumns(block, [ROW_EXISTS], [marks]);
}

/** The block has `_row_exists`, in which every delete marks its rows. */
export function applySteps(given: Block, steps: readonly MutationStep[], dropsDeleted: boolean, arena: Arena): Block {
  const block = steps.reduce((mutated, step) => applyStep(mutated, step, arena), given);
  return dropsDeleted ? keepRows(block, liveRows(block, arena), arena) : block;
}

/** Runs the updates and deletes of a mutation on rows that are in no table. */
export function mutateBlock(block: Block, steps: readonly MutationStep[]): Block {
  return withArena((arena) => {
    const marked = withColumns(block, [ROW_EXISTS], [repeatValue(ROW_EXISTS.type, block.rowCount, 1)]);
    const { columns, rowCount } = applySteps(marked, steps, true, arena);
    return {
      fields: block.fields,
      columns: block.fields.map((_, position) => copyColumn(columns[position])),
      rowCount,
    };
  });
}
