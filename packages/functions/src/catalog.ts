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

/** Functions whose code is fetched when one of them is first wanted. */
export interface FunctionFamily {
  readonly name: string;
  /** The first family that a name matches is the one to have it, if any does. */
  readonly pattern: RegExp;
  load(): Promise<readonly ScalarFunction[]>;
}

/** Finds functions by name. Of two with the same name, the later one in the list is found. */
export class FunctionCatalog {
  readonly #listed: NameIndex;
  readonly #loadOthers: () => readonly ScalarFunction[];
  readonly #families: readonly FunctionFamily[];
  readonly #fetched = new Map<string, NameIndex>();
  readonly #loadedFamilies: string[] = [];
  #loaded: NameIndex | undefined;

  /** `loadOthers` is called once, when a name is first sought that `functions` lacks. */
  constructor(
    functions: readonly ScalarFunction[],
    loadOthers: () => readonly ScalarFunction[] = () => [],
    families: readonly FunctionFamily[] = [],
  ) {
    this.#families = families;
    this.#listed = new NameIndex(functions);
    this.#loadOthers = loadOthers;
  }

  get #others(): NameIndex {
    this.#loaded ??= new NameIndex(this.#loadOthers());
    return this.#loaded;
  }

  /** Of the families, only those that are loaded. */
  get functions(): readonly ScalarFunction[] {
    return [...this.#fetched.values(), this.#others, this.#listed].flatMap(({ functions }) => functions);
  }

  /** Always the same array, which grows. Another thread's catalog takes it in `loadFamilies`. */
  get loadedFamilies(): readonly string[] {
    return this.#loadedFamilies;
  }

  /** By default, all of them. */
  async loadFamilies(names?: readonly string[]): Promise<void> {
    for (const { name, load } of this.#families) {
      if (this.#fetched.has(name) || names?.includes(name) === false) continue;
      this.#fetched.set(name, new NameIndex(await load()));
      if (!this.#loadedFamilies.includes(name)) this.#loadedFamilies.push(name);
    }
  }

  #familyOf(name: string): string {
    return this.#families.find(({ pattern }) => pattern.test(name))?.name ?? '';
  }

  /** Whether a name that is not found might be, after `load`. */
  mayLoad(name: string): boolean {
    return !this.find(name) && this.#familyOf(name) !== '' && !this.#fetched.has(this.#familyOf(name));
  }

  /** Fetches the code of a function, if that is needed before it can be found. */
  async load(name: string): Promise<void> {
    if (this.mayLoad(name)) await this.loadFamilies([this.#familyOf(name)]);
  }

  /** Like `find`, but loads nothing. */
  findListed(name: string): ScalarFunction | undefined {
    return this.#listed.find(name);
  }

  find(name: string): ScalarFunction | undefined {
    return this.#listed.find(name) ?? this.#others.find(name) ?? this.#fetched.get(this.#familyOf(name))?.find(name);
  }

  /** Like `find`, but fails with the nearest name, which may be one of `otherNames`, such as those of aggregates. */
  get(name: string, otherNames: Iterable<string> = []): ScalarFunction {
    const found = this.find(name);
    if (found) return found;
    const known = [this.#listed, this.#others, ...this.#fetched.values()].flatMap(({ byName }) => [...byName.keys()]);
    const hint = spellingHint(name, [...known, ...otherNames]);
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
