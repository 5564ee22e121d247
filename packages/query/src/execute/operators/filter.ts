import { MergeTreeError } from '@mt/bytes';
import { maskToRows, truthMask } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Environment } from '../../environment.js';
import { compile } from '../../expression/compile.js';
import type { Expression } from '../../expression/expression.js';
import { inputNames } from '../../expression/walk.js';
import { inOrderOfCost } from '../../plan/condition-order.js';
import type { FilterStep } from '../../plan/plan.js';
import type { Frame, Operator } from '../frame.js';
import type { LaneEnvironment } from '../lane-supervisor.js';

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

const STOPPING_ERRORS: readonly string[] = ['QUERY_WAS_CANCELLED', 'TIMEOUT_EXCEEDED'];

function tentatively(condition: Expression, environment: Environment, lifetime: Arena): Narrowing {
  const narrow = makeNarrowing([condition], environment, lifetime);
  const names = inputNames([condition]);
  return async (frame) => {
    // A failure to read is not the condition's.
    await frame.columns(names);
    return narrow(frame).catch((error) =>
      error instanceof MergeTreeError && !STOPPING_ERRORS.includes(error.name) ? frame : Promise.reject(error),
    );
  };
}

export function filterOperator(
  { conditions, tentative = [] }: FilterStep,
  environment: LaneEnvironment,
  lifetime: Arena,
): Operator {
  const certain = makeNarrowing(conditions, environment, lifetime);
  const others = tentative.map((condition) => tentatively(condition, environment, lifetime));
  async function narrowFully(frame: Frame): Promise<Frame> {
    let narrowed = await certain(frame);
    for (const narrow of others) if (narrowed.rowCount > 0) narrowed = await narrow(narrowed);
    return narrowed;
  }
  const narrow = others.length > 0 ? narrowFully : certain;
  const inSlices = environment.supervisor.slicer();
  return {
    push: (frame, next) => inSlices(frame, narrow, (_, narrowed) => narrowed.rowCount === 0 || next(narrowed)),
  };
}
