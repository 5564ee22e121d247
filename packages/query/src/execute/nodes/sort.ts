import type { Block, Field } from '@mt/columns';
import { distinctFields } from '../../physical/demand.js';
import type { SortNode, TopRowsNode } from '../../physical/physical-plan.js';
import { counted, type Execution } from '../execution.js';
import { Account } from '../meter.js';
import { PLACE_FIELDS } from '../row-places.js';
import { sortBlocks } from '../sort.js';
import { Sorter } from '../sorter.js';

export function sorted(node: SortNode, execution: Execution): AsyncGenerator<Block> {
  const { keys, fields, input } = node;
  const {
    resources,
    context: { executor, spillFolder, settings },
  } = execution;
  const { maxBlockBytes, threadCount, meter } = resources;
  const spillBytes = resources.spillBytes(settings.max_bytes_before_external_sort);
  const sorter = new Sorter({
    fields,
    keys,
    executor,
    account: new Account(meter),
    spillBytes,
    spillFolder,
    maxBlockBytes,
    threadCount,
  });
  return sorter.sort(
    counted(execution.blocks(input, undefined, fields), (rowCount) => execution.rowCounts.set(node, rowCount)),
  );
}

export async function topRows(node: TopRowsNode, execution: Execution): Promise<Block[]> {
  const { keys, limit, earlyKeys, lateOutputs, fields } = node;
  const { resources } = execution;
  function firstOf(blocks: readonly Block[], kept: readonly Field[]): Promise<Block[]> {
    resources.requireRoomToJoin(blocks);
    return sortBlocks(blocks, kept, keys, limit, { maxBytes: resources.maxBlockBytes });
  }
  const flow = await execution.flow(node.input);
  const kept = lateOutputs ? distinctFields([...keys, ...PLACE_FIELDS]) : fields;
  const { blocks, seenRowCount } = await flow.topRows({ keys, limit, fields: kept, earlyKeys });
  execution.rowCounts.set(node, seenRowCount);
  const first = await firstOf(blocks, kept);
  if (!lateOutputs) return first;
  return firstOf(
    await resources.collect(flow.revisit(first).addStep({ kind: 'compute', outputs: lateOutputs }).blocks(fields)),
    fields,
  );
}
