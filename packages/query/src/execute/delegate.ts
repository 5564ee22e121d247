// One row cannot be taken in slices, so one that takes too long for the caller's thread is evaluated on a worker.
import { inlineExecutor, type Portable, revive } from '@mt/bytes';
import { type Column, copyForSending } from '@mt/columns';
import type { FunctionContext } from '@mt/functions';
import { Arena } from '@mt/kernels';
import type { QueryContext } from '../context.js';
import type { Library } from '../environment.js';
import { compile } from '../expression/compile.js';
import type { Expression } from '../expression/expression.js';
import { taskRecipe } from '../task-recipe.js';
import { type Caller, LaneSupervisor } from './lane-supervisor.js';
import type { Meter } from './meter.js';

interface SentRows {
  readonly library: Portable<Library>;
  readonly context: FunctionContext;
  readonly meter: Meter;
  readonly expressions: readonly Expression[];
  readonly columns: readonly Column[];
  readonly rowCount: number;
}

export async function evaluateSent({
  library,
  context,
  meter,
  expressions,
  columns,
  rowCount,
}: SentRows): Promise<Column[]> {
  const arena = new Arena();
  const supervisor = new LaneSupervisor(meter, () => 0);
  try {
    const program = compile(expressions, { library: await revive(library), context, supervisor });
    return (await program.evaluateInTurns(columns, rowCount, arena)).map(copyForSending);
  } finally {
    arena.release();
    supervisor.close();
  }
}

export function callerOf(query: QueryContext, meter: Meter): Caller {
  const { executor, environment } = query;
  const { context } = environment;
  const library = environment.library.portable;
  const checkCancelled = (): void => query.checkCancelled();
  if (!library || executor === inlineExecutor) return { checkCancelled };
  return {
    checkCancelled,
    delegate: (expressions, columns, rowCount) =>
      executor.run(
        taskRecipe('evaluateSent', evaluateSent, { library, context, meter, expressions, columns, rowCount }),
      ),
  };
}
