import type { Surroundings } from '@mt/database';
import { Arena } from '@mt/kernels';
import { compile, type Expression, findNode, type Library, type Named } from '@mt/query';
import { termOf } from '@mt/query/internal';
import type { Expression as CompiledExpression } from '@mt/table';

/** The hash table of an IN lies in the heap for as long as its expression is in use. */
const lifetimes = new FinalizationRegistry<Arena>((arena) => arena.release());

/** Compiles analysed expressions into the form that @mt/table takes, on any thread. */
export class ExpressionBuilder {
  readonly #library: Library;
  readonly #timeZone: string;
  readonly #surroundings: () => Surroundings;

  constructor(library: Library, timeZone: string, surroundings: () => Surroundings = () => ({})) {
    this.#surroundings = surroundings;
    this.#library = library;
    this.#timeZone = timeZone;
  }

  /** For a key or an index, which must have the values that ClickHouse gives it. */
  key(expressions: readonly Expression[]): CompiledExpression {
    return this.expression(expressions, true);
  }

  expression(expressions: readonly Expression[], wrapsDates = false): CompiledExpression {
    const environment = () => {
      const { machine, heldTimeMs } = this.#surroundings();
      const startTimeMs = heldTimeMs ?? Date.now();
      return {
        library: this.#library,
        context: { timeZone: this.#timeZone, startTimeMs, heldTimeMs, machine, wrapsDates, takesAnyZoneName: true },
      };
    };
    const has = (test: (node: Expression) => boolean): boolean => expressions.some((each) => findNode(each, test));
    const lifetime = has(({ kind }) => kind === 'membership') ? new Arena() : undefined;
    const program = compile(expressions, environment(), lifetime);
    if (lifetime) lifetimes.register(program, lifetime);
    // Those that depend on chance, such as generateUUIDv7, ask the system's clock themselves, but no other.
    const timed = this.#surroundings().heldTimeMs === undefined ? ['statement'] : ['statement', 'chance'];
    const usesClock = has((node) => node.kind === 'call' && timed.includes(node.dependsOn));
    return {
      inputs: program.inputs,
      fields: expressions.map((each) => termOf(each, environment())),
      evaluate: (columns, rowCount, arena) =>
        (usesClock ? compile(expressions, environment()) : program).evaluate(columns, rowCount, arena),
    };
  }

  named(outputs: readonly Named[]): CompiledExpression {
    const fields = outputs.map(({ name, expression }) => ({ name, type: expression.type }));
    return { ...this.expression(outputs.map(({ expression }) => expression)), fields };
  }
}
