import { maskToRows, truthMask } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Environment } from '../../environment.js';
import { compile } from '../../expression/compile.js';
import type { Expression } from '../../expression/expression.js';
import { canThrow, inputsOf } from '../../expression/walk.js';
import { rowBytes } from '../cost.js';
import type { Frame, Operator } from '../frame.js';
import type { LaneEnvironment } from '../lane-supervisor.js';

/** Cheap columns first. A condition that can fail keeps its place after all that were written before it. */
function inOrderOfCost(conditions: readonly Expression[]): Expression[] {
  const cost = (condition: Expression): number => rowBytes(inputsOf([condition]));
  const safe = conditions.filter((condition) => !canThrow(condition)).sort((left, right) => cost(left) - cost(right));
  return [...safe, ...conditions.filter(canThrow)];
}

/** Gives the rows of a frame that meet the conditions. `onNarrowed` hears which rows each condition kept of those left. */
export type Narrowing = (frame: Frame, onNarrowed?: (rows: Uint32Array) => void) => Promise<Frame>;

export function makeNarrowing(conditions: readonly Expression[], environment: Environment, lifetime: Arena): Narrowing {
  const tests = inOrderOfCost(conditions).map((condition) => ({
    type: condition.type,
    program: compile([condition], environment, lifetime),
  }));
  return async (frame, onNarrowed) => {
    let narrowed = frame;
    for (const { type, program } of tests) {
      if (narrowed.rowCount === 0) break;
      const [column] = await narrowed.evaluate(program);
      const mask = truthMask(column, type, frame.arena);
      onNarrowed?.(maskToRows(mask, frame.arena));
      narrowed = narrowed.filter(mask);
    }
    return narrowed;
  };
}

export function filterOperator(
  conditions: readonly Expression[],
  environment: LaneEnvironment,
  lifetime: Arena,
): Operator {
  const narrow = makeNarrowing(conditions, environment, lifetime);
  const inSlices = environment.supervisor.slicer();
  return {
    push: (frame, next) => inSlices(frame, narrow, (_, narrowed) => narrowed.rowCount === 0 || next(narrowed)),
  };
}
