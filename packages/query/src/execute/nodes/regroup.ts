// Few finest groups are merged on this thread, a set after another. Many are repeated for each set, and pass through an
// aggregation of their own, which runs on all threads and can spill.
import { type Block, concatBlocks } from '@mt/columns';
import { fieldOf, input } from '../../expression/expression.js';
import type { RegroupNode } from '../../physical/physical-plan.js';
import { GROUPING_SET, type RegroupPlan } from '../../plan/plan.js';
import { bufferLimits, fillWhole, isSmall, openBuffer } from '../exchange/exchange.js';
import { unpackBlock } from '../exchange/packed-rows.js';
import type { PartitionBuffer } from '../exchange/partition-buffer.js';
import { flowOverWhole } from '../exchange/spread.js';
import type { Execution } from '../execution.js';
import type { Flow } from '../flow.js';
import { Regrouping } from '../grouping/regroup.js';

async function* blocksOf(buffer: PartitionBuffer): AsyncGenerator<Block> {
  for (const piece of buffer.partitions[0].pieces) yield unpackBlock(buffer.fields, (await buffer.read([piece]))[0]);
}

async function mergedOnLanes(finest: PartitionBuffer, groups: RegroupPlan, execution: Execution): Promise<Flow> {
  const { sets, keyTypes, withTotals } = groups;
  const keys = groups.input.keys.map(fieldOf);
  const flow = flowOverWhole(finest, execution, { keeps: withTotals });
  const allKeys = [GROUPING_SET, ...keys.map(({ name }, place) => ({ name, type: keyTypes[place] }))];
  await flow.addStep({ kind: 'groupingSets', keys, keyTypes, sets }).aggregate(
    {
      keys: allKeys.map((field) => ({ name: field.name, expression: input(field) })),
      aggregates: groups.input.aggregates,
      alwaysHasRow: false,
      takesStates: true,
    },
    finest.limits.spillBytes,
  );
  return flow;
}

export async function runRegroup(node: RegroupNode, execution: Execution): Promise<Flow> {
  const { groups, givesTotals, fields } = node;
  const { environment, settings } = execution.context;
  const regrouping = new Regrouping(groups, environment);
  const { stateFields } = regrouping;
  // Two aggregations and the buffer between them hold memory at once.
  const spillBytes = execution.resources.spillBytes(settings.max_bytes_before_external_group_by) / 2;
  const limits = bufferLimits(execution, spillBytes);
  const finest =
    execution.finestGroups.get(groups) ??
    (await fillWhole(openBuffer(stateFields, undefined, limits, execution), await execution.flow(node.input)));
  execution.finestGroups.set(groups, finest);
  if (givesTotals) return execution.localFlow(node, [await regrouping.totals(blocksOf(finest), fields)]);
  if (!isSmall(finest.partitions)) return mergedOnLanes(finest, groups, execution);
  const blocks: Block[] = [];
  for await (const block of blocksOf(finest)) blocks.push(block);
  return execution.localFlow(node, regrouping.groups(concatBlocks(stateFields, blocks), fields));
}
