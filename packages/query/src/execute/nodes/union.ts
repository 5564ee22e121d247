import type { Block } from '@mt/columns';
import type { UnionNode } from '../../physical/physical-plan.js';
import { givenAway, spread } from '../exchange/spread.js';
import type { Execution } from '../execution.js';
import { Flow } from '../flow.js';

async function* chained({ inputs, rowLimit, fields }: UnionNode, execution: Execution): AsyncGenerator<Block> {
  for (const input of inputs) yield* execution.blocks(input, rowLimit, fields);
}

export async function runUnion(node: UnionNode, execution: Execution): Promise<Flow> {
  if (node.partitioning === 'single') return execution.localFlow(node, chained(node, execution));
  const flows: Flow[] = [];
  for (const input of node.inputs) flows.push(await execution.flow(input));
  if (flows.some(({ laneCount }) => laneCount > 1)) return Flow.union(flows);
  async function* blocks(): AsyncGenerator<Block> {
    for (const flow of flows) yield* flow.blocks(node.fields);
  }
  return spread(givenAway(blocks()), execution);
}
