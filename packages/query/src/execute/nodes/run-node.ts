import { type Block, repeatValue } from '@mt/columns';
import type { ConstantNode, PhysicalPlan } from '../../physical/physical-plan.js';
import type { FilterStep } from '../../plan/plan.js';
import type { Execution } from '../execution.js';
import { fillRows } from '../fill.js';
import type { Flow } from '../flow.js';
import { runAggregate } from './aggregate.js';
import { runExchange } from './exchange.js';
import { runJoin } from './join.js';
import { limited } from './limit.js';
import { runOrderedLimitBy } from './ordered-limit-by.js';
import { runRegroup } from './regroup.js';
import { withRowNumbers } from './row-numbers.js';
import { runScan } from './scan.js';
import { runShared } from './shared.js';
import { runSort, topRows } from './sort.js';
import { runUnion } from './union.js';

function constantRows({ rowCount, fields }: ConstantNode): Block[] {
  return rowCount === 0 ? [] : [{ rowCount, fields, columns: fields.map(({ type }) => repeatValue(type, rowCount)) }];
}

/** `proven` are the keys of the conditions that an index has shown to be true of all the rows. */
function addFilter(flow: Flow, step: FilterStep, proven: ReadonlySet<string> | undefined): Flow {
  return flow.addStep(proven ? { ...step, conditions: step.conditions.filter(({ key }) => !proven.has(key)) } : step);
}

/** Each node becomes steps on the flow of the one below it, or ends that flow and begins another. */
export async function runNode(node: PhysicalPlan, execution: Execution): Promise<Flow> {
  const local = (blocks: AsyncIterable<Block> | Iterable<Block>): Flow => execution.localFlow(node, blocks);
  switch (node.kind) {
    case 'scan':
      return runScan(node, execution);
    case 'step': {
      const flow = await execution.flow(node.input);
      if (node.step.kind === 'filter') return addFilter(flow, node.step, execution.provenFilters.get(node.input));
      return node.isPartial && flow.laneCount === 1 ? flow : flow.addStep(node.step);
    }
    case 'gather': {
      const flow = await execution.flow(node.input);
      return flow.laneCount === 1 ? flow : local(flow.blocks(node.fields));
    }
    case 'exchange':
      return runExchange(node, execution);
    case 'join':
      return runJoin(node, execution);
    case 'aggregate':
      return runAggregate(node, execution);
    case 'regroup':
      return runRegroup(node, execution);
    case 'topRows':
      return local(await topRows(node, execution));
    case 'sort':
      return runSort(node, execution);
    case 'limit':
      return local(limited(node, execution));
    case 'orderedLimitBy':
      return runOrderedLimitBy(node, execution);
    case 'rowNumbers':
      return local(withRowNumbers(execution.blocks(node.input, node.rowLimit), node.added));
    case 'fill':
      return local(
        fillRows(
          node.plan,
          execution.blocks(node.input, undefined, node.fields),
          node.fields,
          execution.context.environment,
        ),
      );
    case 'union':
      return runUnion(node, execution);
    case 'shared':
      return runShared(node, execution);
    case 'constant':
      return local(constantRows(node));
  }
}
