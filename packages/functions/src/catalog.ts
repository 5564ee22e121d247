import { MergeTreeError, spellingHint } from '@mt/bytes';
import type { Argument, BoundFunction, FunctionContext, Lambda, ScalarFunction } from './scalar-function.js';

/** Finds functions by name. Of two with the same name, the later one in the list is found. */
export class FunctionCatalog {
  readonly functions: readonly ScalarFunction[];
  readonly #byName = new Map<string, ScalarFunction>();
  readonly #byLowerCaseName = new Map<string, ScalarFunction>();

  constructor(functions: readonly ScalarFunction[]) {
    this.functions = functions;
    for (const entry of functions) {
      for (const name of [entry.name, ...(entry.aliases ?? [])]) this.#byName.set(name, entry);
      for (const name of entry.caseInsensitiveNames ?? []) this.#byLowerCaseName.set(name.toLowerCase(), entry);
    }
  }

  find(name: string): ScalarFunction | undefined {
    return this.#byName.get(name) ?? this.#byLowerCaseName.get(name.toLowerCase());
  }

  /** Like `find`, but fails with the nearest name, which may be one of `otherNames`, such as those of aggregates. */
  get(name: string, otherNames: Iterable<string> = []): ScalarFunction {
    const found = this.find(name);
    if (found) return found;
    const hint = spellingHint(name, [...this.#byName.keys(), ...otherNames]);
    throw new MergeTreeError('UNKNOWN_FUNCTION', `Unknown function ${name}${hint}`);
  }

  bind(name: string, args: readonly Argument[], context: FunctionContext, lambda?: Lambda): BoundFunction {
    const entry = this.get(name);
    if (lambda && !entry.takesLambda) {
      throw new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', `The function ${entry.name} does not take a lambda`);
    }
    return entry.bind(args, context, lambda);
  }
}
