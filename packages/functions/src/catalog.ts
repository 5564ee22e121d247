import { MergeTreeError, spellingHint } from '@mt/bytes';
import type { Argument, BoundFunction, FunctionContext, Lambda, ScalarFunction } from './scalar-function.js';

class NameIndex {
  readonly functions: readonly ScalarFunction[];
  readonly byName = new Map<string, ScalarFunction>();
  readonly #byLowerCaseName = new Map<string, ScalarFunction>();

  constructor(functions: readonly ScalarFunction[]) {
    this.functions = functions;
    for (const entry of functions) {
      for (const name of [entry.name, ...(entry.aliases ?? [])]) this.byName.set(name, entry);
      for (const name of entry.caseInsensitiveNames ?? []) this.#byLowerCaseName.set(name.toLowerCase(), entry);
    }
  }

  find(name: string): ScalarFunction | undefined {
    return this.byName.get(name) ?? this.#byLowerCaseName.get(name.toLowerCase());
  }
}

/** Finds functions by name. Of two with the same name, the later one in the list is found. */
export class FunctionCatalog {
  readonly #listed: NameIndex;
  readonly #loadOthers: () => readonly ScalarFunction[];
  #loaded: NameIndex | undefined;

  /** `loadOthers` is called once, when a name is first sought that `functions` lacks. */
  constructor(functions: readonly ScalarFunction[], loadOthers: () => readonly ScalarFunction[] = () => []) {
    this.#listed = new NameIndex(functions);
    this.#loadOthers = loadOthers;
  }

  get #others(): NameIndex {
    this.#loaded ??= new NameIndex(this.#loadOthers());
    return this.#loaded;
  }

  get functions(): readonly ScalarFunction[] {
    return [...this.#others.functions, ...this.#listed.functions];
  }

  /** Like `find`, but loads nothing. */
  findListed(name: string): ScalarFunction | undefined {
    return this.#listed.find(name);
  }

  find(name: string): ScalarFunction | undefined {
    return this.#listed.find(name) ?? this.#others.find(name);
  }

  /** Like `find`, but fails with the nearest name, which may be one of `otherNames`, such as those of aggregates. */
  get(name: string, otherNames: Iterable<string> = []): ScalarFunction {
    const found = this.find(name);
    if (found) return found;
    const hint = spellingHint(name, [...this.#listed.byName.keys(), ...this.#others.byName.keys(), ...otherNames]);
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
