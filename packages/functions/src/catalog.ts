import { MergeTreeError } from '@mt/bytes';
import type { Argument, BoundFunction, FunctionContext, Lambda, ScalarFunction } from './scalar-function.js';

const MOST_TYPING_ERRORS = 3;

function editDistance(left: string, right: string): number {
  let above = Array.from({ length: right.length + 1 }, (_, index) => index);
  for (let row = 0; row < left.length; row++) {
    const current = [row + 1];
    for (let column = 0; column < right.length; column++) {
      const replaced = above[column] + Number(left[row] !== right[column]);
      current.push(Math.min(replaced, above[column + 1] + 1, current[column] + 1));
    }
    above = current;
  }
  return above[right.length];
}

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
    let hint = '';
    let least = Math.min(MOST_TYPING_ERRORS, Math.floor(name.length / 3)) + 1;
    for (const candidate of [...this.#byName.keys(), ...otherNames]) {
      if (Math.abs(candidate.length - name.length) >= least) continue;
      const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
      if (distance < least) [least, hint] = [distance, `. Did you mean ${candidate}?`];
    }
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
