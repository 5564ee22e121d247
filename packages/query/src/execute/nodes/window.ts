// A window over more would hold the caller's thread up.

import { inlineExecutor } from '@mt/bytes';
import { type Block, giveAwayColumn } from '@mt/columns';
import type { WindowNode } from '../../physical/physical-plan.js';
import { taskRecipe } from '../../task-recipe.js';
import { callerOf } from '../delegate.js';
import type { Execution } from '../execution.js';
import { addSentWindowColumns, addWindowColumns, windowCost } from '../window.js';

const MIN_SENT_WINDOW_ROWS = 2 ** 16;

export async function windowed(
  { input, partitionKeys, orderKeys, calls }: WindowNode,
  execution: Execution,
): Promise<Block[]> {
  const { context, resources } = execution;
  const { environment, executor } = context;
  const { meter } = resources;
  const plan = { kind: 'window', partitionKeys, orderKeys, calls } as const;
  const blocks = await resources.collect(execution.blocks(input));
  resources.requireRoomToJoin(blocks);
  const library = environment.library.portable;
  const rowCount = blocks.reduce((total, block) => total + block.rowCount, 0);
  if (!library || executor === inlineExecutor || windowCost(plan, rowCount, environment) < MIN_SENT_WINDOW_ROWS)
    return addWindowColumns(plan, blocks, environment, meter, callerOf(context, meter));
  for (const { columns } of blocks) columns.forEach(giveAwayColumn);
  const task = { plan, blocks, library, context: environment.context, meter };
  return resources.unlessStopped(executor.run(taskRecipe('addSentWindowColumns', addSentWindowColumns, task)));
}
