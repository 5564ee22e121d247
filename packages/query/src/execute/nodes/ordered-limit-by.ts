// DISTINCT or LIMIT BY that keeps the order of its rows. One lane decides them as they come, while its table fits in memory.
// From then on they are numbered, decided a partition at a time, and put back in order.
import { type Block, type Field, types, valueAt } from '@mt/columns';
import type { OrderedLimitByNode } from '../../physical/physical-plan.js';
import { exchange } from '../exchange/exchange.js';
import { forAnyLane, lanesFor, spread } from '../exchange/spread.js';
import { hashUnits, maxRangeBytes, rangeUnits } from '../exchange/units.js';
import type { Execution } from '../execution.js';
import type { Flow } from '../flow.js';
import { IS_DECIDED } from '../operators/limit-by.js';
import { withRowNumbers } from './row-numbers.js';

const POSITION = { name: '\0position', type: types.UInt64, descending: false, nullsFirst: false };

async function* byPartition(
  { step, input }: OrderedLimitByNode,
  blocks: AsyncIterable<Block>,
  execution: Execution,
): AsyncGenerator<Block> {
  const fields = [...input.fields, POSITION];
  const numbered = await spread(withRowNumbers(blocks, [POSITION]), execution);
  const parts = await exchange(numbered, fields, { kind: 'hash', keys: step.keys }, execution);
  const lanes = lanesFor(true, execution);
  const kept = execution.flowOver(lanes, hashUnits(parts, { kind: 'inOrder' }, lanes, execution));
  const keys = [POSITION];
  const ranges = await exchange(kept.addStep({ ...step, scope: 'unit' }), fields, { kind: 'range', keys }, execution);
  const units = rangeUnits(ranges, keys, maxRangeBytes(ranges, execution), execution);
  const sorted = execution.flowOver(lanesFor(true, execution), forAnyLane(units));
  yield* sorted.addStep({ kind: 'sort', keys, fields, keepsUnits: false }).blocks(input.fields);
}

async function* keptRows(node: OrderedLimitByNode, flow: Flow, execution: Execution): AsyncGenerator<Block> {
  const fields: Field[] = [IS_DECIDED, ...node.input.fields];
  const blocks = flow.blocks(fields);
  for await (const block of blocks) {
    async function* rest(): AsyncGenerator<Block> {
      yield block;
      yield* blocks;
    }
    if (valueAt(block.columns[0], IS_DECIDED.type, 0)) yield block;
    else return yield* byPartition(node, rest(), execution);
  }
}

export async function runOrderedLimitBy(node: OrderedLimitByNode, execution: Execution): Promise<Flow> {
  // The table doubles as it grows.
  const maxBytes = execution.resources.spillBytes(execution.context.settings.max_bytes_before_external_group_by) / 2;
  const flow = (await execution.flow(node.input)).addStep({ ...node.step, maxBytes });
  return execution.localFlow(node, keptRows(node, flow, execution));
}
