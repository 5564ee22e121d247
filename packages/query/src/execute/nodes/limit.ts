import type { Block } from '@mt/columns';
import { needsRowCount } from '../../physical/limit.js';
import type { LimitNode } from '../../physical/physical-plan.js';
import { counted, type Execution } from '../execution.js';
import { keptRange, rowsBetween } from '../limit.js';

export async function* limited(node: LimitNode, execution: Execution): AsyncGenerator<Block> {
  const { offset, limit, tieKeys, rowLimit, input, fields } = node;
  const blocks = execution.blocks(input, rowLimit, fields);
  if (needsRowCount(node)) {
    const all = await execution.resources.collect(blocks);
    const rowCount = all.reduce((total, block) => total + block.rowCount, 0);
    return yield* rowsBetween(all, keptRange(node, rowCount), tieKeys);
  }
  let readRows = 0;
  yield* rowsBetween(
    counted(blocks, (rowCount) => {
      readRows = rowCount;
    }),
    [offset, offset + limit],
    tieKeys,
  );
  execution.rowsBeforeLimit = (input.kind === 'scan' ? undefined : execution.rowCounts.get(input)) ?? readRows;
}
