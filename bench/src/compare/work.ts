import type { Answer, Engine } from '../engines/engine.js';
import type { Group } from '../options.js';

/** One line of the results. Only `run` is timed. */
export interface Work {
  readonly group: Group;
  readonly name: string;
  /** Work that has this is a write: it is slow, so it runs half as often and has no warm-up. */
  reset?(engine: Engine): Promise<void>;
  /** Gives a function, so that getting the answer into a form to compare is not timed. */
  run(engine: Engine): Promise<() => Answer | Promise<Answer>>;
}

export interface Suite {
  /** Fills the tables that the work reads. */
  prepare(engine: Engine): Promise<void>;
  readonly work: readonly Work[];
}

export function query(group: Group, name: string, sql: string): Work {
  return {
    group,
    name,
    async run(engine) {
      const answer = await engine.query(sql);
      return () => answer;
    },
  };
}
