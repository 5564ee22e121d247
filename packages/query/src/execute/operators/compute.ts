import type { Arena } from '@mt/kernels';
import { compile, type Program } from '../../expression/compile.js';
import type { Expression, Named } from '../../expression/expression.js';
import { dependsOnChance } from '../../expression/walk.js';
import { Frame, type Operator } from '../frame.js';
import type { LaneEnvironment } from '../lane-supervisor.js';

export function computeOperator(outputs: readonly Named[], environment: LaneEnvironment, lifetime: Arena): Operator {
  const expressions = new Map(outputs.map(({ name, expression }) => [name, expression]));
  // A value left to chance is drawn once for the whole frame, so that every operator sees the same one.
  const drawn = outputs.filter(({ expression }) => dependsOnChance(expression)).map(({ name }) => name);
  const programs = new Map<string, Program>();
  function programFor(names: readonly string[]): Program {
    const key = JSON.stringify(names);
    const program =
      programs.get(key) ??
      compile(
        names.map((name) => expressions.get(name) as Expression),
        environment,
        lifetime,
      );
    programs.set(key, program);
    return program;
  }
  const inSlices = environment.supervisor.slicer();
  return {
    async push(frame, next) {
      const computed = new Frame(frame.rowCount, frame.arena, async (names, arena, rows) => {
        const own = names.filter((name) => expressions.has(name));
        const others = names.filter((name) => !expressions.has(name));
        const program = programFor(own);
        const columns = await frame.columnsAt([...program.inputs, ...others], arena, rows);
        const made = await program.evaluateInTurns(columns, rows?.length ?? frame.rowCount, arena);
        return names.map((name) => made[own.indexOf(name)] ?? columns[program.inputs.length + others.indexOf(name)]);
      });
      return drawn.length > 0 ? inSlices(computed, (slice) => slice.columns(drawn), next) : next(computed);
    },
  };
}
