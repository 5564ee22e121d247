import { type AggregateCatalog, aggregates } from '@mt/aggregates';
import type { Portable } from '@mt/bytes';
import { builtInCatalog, type FunctionCatalog, type FunctionContext } from '@mt/functions';
import type { Call, Expression } from './expression/expression.js';
import type { Supervisor } from './expression/slices.js';
import { taskRecipe } from './task-recipe.js';

/** The functions that SQL can call. */
export interface Library {
  readonly functions: FunctionCatalog;
  readonly aggregates: AggregateCatalog;
  /** How another thread gets the same. Without it, queries run on the caller's thread. */
  readonly portable?: Portable<Library>;
  /** Whether a piece of work, which is plain data, names something that `portable` lacks. */
  isLocal?(work: unknown): boolean;
}

/** How another thread gets all of the library that this work needs, if it can. */
export function portableLibrary<Made>(
  library: Pick<Library, 'isLocal'> & { readonly portable?: Portable<Made> },
  work: unknown,
): Portable<Made> | undefined {
  return library.isLocal?.(work) ? undefined : library.portable;
}

/** All that binding and running an expression needs. */
export interface Environment {
  readonly library: Library;
  readonly context: FunctionContext;
  /** For an expression that is kept, such as a DEFAULT: `now()` stays a call, and is not replaced by its value. */
  readonly keepsTimeOpen?: boolean;
  /** @internal For a plan that is kept: what stands for a call such as `now()`, in the place of its value. */
  statementCall?(call: Call): Expression;
  /** @internal Within a running query: what keeps evaluation within its limits. */
  readonly supervisor?: Supervisor;
}

let builtIn: Library | undefined;

export function builtInLibrary(): Library {
  if (builtIn) return builtIn;
  const functions = builtInCatalog();
  const portable = taskRecipe('reviveBuiltInLibrary', reviveBuiltInLibrary, functions.loadedFamilies);
  builtIn = { functions, aggregates, portable };
  return builtIn;
}

export async function reviveBuiltInLibrary(families: readonly string[]): Promise<Library> {
  await builtInLibrary().functions.loadFamilies(families);
  return builtInLibrary();
}
