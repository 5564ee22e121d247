import type { Block, Field } from '@mt/columns';
import { distinctFields } from '../../physical/demand.js';
import type { SortNode, TopRowsNode } from '../../physical/physical-plan.js';
import { checkSize, sizeLimitOf } from '../../size-limits.js';
import { rowBytes } from '../cost.js';
import type { Execution } from '../execution.js';
import type { Flow } from '../flow.js';
import { PLACE_FIELDS } from '../row-places.js';
import { sortBlocks } from '../sort.js';

export async function runSort(node: SortNode, execution: Execution): Promise<Flow> {
  const { input, keys, fields, wanted } = node;
  const flow = await execution.flow(input);
  const rowCount = execution.rowCounts.get(input);
  if (rowCount !== undefined) execution.rowCounts.set(node, rowCount);
  return flow.addStep({ kind: 'sort', keys, fields, wanted, keepsUnits: false });
}

export async function topRows(node: TopRowsNode, execution: Execution): Promise<Block[]> {
  const { keys, limit, earlyKeys, lateOutputs, fields } = node;
  const { resources } = execution;
  function firstOf(blocks: readonly Block[], kept: readonly Field[]): Promise<Block[]> {
    resources.requireRoomToJoin(blocks);
    return sortBlocks(blocks, kept, keys, limit, resources.maxBlockBytes);
  }
  const flow = await execution.flow(node.input);
  const kept = lateOutputs ? distinctFields([...keys, ...PLACE_FIELDS]) : fields;
  const { blocks, seenRowCount } = await flow.topRows({ keys, limit, fields: kept, earlyKeys });
  execution.rowCounts.set(node, seenRowCount);
  const heldRows = Math.min(seenRowCount, limit);
  checkSize(sizeLimitOf('sort', execution.context.settings), heldRows, heldRows * rowBytes(kept));
  const first = await firstOf(blocks, kept);
  if (!lateOutputs) return first;
  return firstOf(
    await resources.collect(flow.revisit(first).addStep({ kind: 'compute', outputs: lateOutputs }).blocks(fields)),
    fields,
  );
}
