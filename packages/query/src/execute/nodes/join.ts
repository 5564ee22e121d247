import type { JoinNode } from '../../physical/physical-plan.js';
import type { Execution } from '../execution.js';
import type { Flow } from '../flow.js';

export async function runJoin({ step, input, build, buildFields }: JoinNode, execution: Execution): Promise<Flow> {
  const rightRows = await execution.resources.collectAsOne(
    buildFields,
    execution.blocks(build, undefined, buildFields),
  );
  return (await execution.flow(input)).addStep({ ...step, rightRows });
}
