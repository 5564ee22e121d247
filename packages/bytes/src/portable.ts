// Recipes: how work and objects cross threads, which functions cannot.
//
// A recipe's function is found in the first of these ways that applies:
//   1. The recipe holds it. That is so on the thread that wrote the recipe, as cloning drops a symbol's property.
//   2. A table of tasks has it under the names of its package and its export: see `linkRecipe`.
//   3. Its module is imported by URL. This alone does not survive a bundler.
import { MergeTreeError } from './errors.js';

/**
 * A recipe for an object, as plain data that can cross threads: import `module`, and call its export with `options`.
 */
export interface Portable<Made> {
  /** A URL, usually the `import.meta.url` of the file that holds the export. */
  readonly module: string;
  readonly exportName: string;
  /** Anything that `structuredClone` accepts. */
  readonly options: unknown;
  /** Never set; it carries the type. */
  readonly made?: Made;
}

type Make<Options, Made> = (options: Options) => Made | Promise<Made>;
type Exports = Readonly<Record<string, unknown>>;

/** For each package that has tasks, how to load the module that exports them. */
export type TaskTable = Readonly<Record<string, () => Promise<Exports>>>;

/** Writes the recipe for `make(options)`, where the package's module of tasks exports `make` as `name`. */
export type TaskRecipeWriter = <Options, Made>(
  name: string,
  make: Make<Options, Made>,
  options: Options,
) => Portable<Made>;

// A plug-in may have its own copy of this package, which must find the function too.
const MAKE: unique symbol = Symbol.for('@mt/bytes/make');

interface TaskRecipe<Made> extends Portable<Made> {
  readonly taskPackage?: string;
  [MAKE]?: Make<never, Made>;
}

/** The recipe for `make(options)`. `module` must export `make` under the function's own name. */
export function portable<Options, Made>(
  module: string,
  make: (options: Options) => Made | Promise<Made>,
  options: Options,
): Portable<Made> {
  return { module, exportName: make.name, options };
}

/**
 * How a package writes recipes for its own tasks. They lie in `file`, beside `siblingUrl`: a thread that has no table,
 * such as one of a user's executor, imports them from there.
 */
export function taskRecipeWriter(taskPackage: string, siblingUrl: string, file = 'tasks.js'): TaskRecipeWriter {
  // A bundler would take `new URL` for an asset, and may leave `import.meta.url` undefined.
  const module = String(siblingUrl).replace(/[^/]*$/, file);
  return (exportName, make, options) => ({ taskPackage, module, exportName, options, [MAKE]: make });
}

// A dynamic import costs about 100 microseconds even when the module is loaded.
const modules = new Map<unknown, Promise<Exports>>();

function loadOnce(key: unknown, load: () => Promise<Exports>): Promise<Exports> {
  const loading = modules.get(key) ?? load();
  modules.set(key, loading);
  return loading;
}

async function callExport<Made>(loading: Promise<Exports>, recipe: TaskRecipe<Made>): Promise<Made> {
  const { taskPackage, module, exportName, options } = recipe;
  const make = (await loading)[exportName];
  if (typeof make !== 'function') {
    throw new MergeTreeError('BAD_ARGUMENTS', `${taskPackage ?? module} exports no function named ${exportName}`);
  }
  return make(options);
}

/** Follows a recipe on this thread. */
export async function revive<Made>(recipe: Portable<Made>): Promise<Made> {
  const { module, options, [MAKE]: make }: TaskRecipe<Made> = recipe;
  if (make) return make(options as never);
  const load = (): Promise<Exports> => import(/* webpackIgnore: true */ /* @vite-ignore */ module);
  return callExport(loadOnce(module, load), recipe);
}

function linkAll(value: unknown, table: TaskTable, seen: Set<object>): void {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || seen.has(value)) return;
  seen.add(value);
  const items = Array.isArray(value) || value instanceof Map ? value.values() : Object.values(value);
  for (const item of items) linkAll(item, table, seen);
  const recipe = value as TaskRecipe<unknown>;
  if (typeof recipe.taskPackage !== 'string' || !Object.hasOwn(table, recipe.taskPackage)) return;
  const load = table[recipe.taskPackage];
  recipe[MAKE] = () => callExport(loadOnce(load, load), recipe);
}

/** Makes `revive` use `table` for a recipe that has just come from another thread, and for all those in its options. */
export function linkRecipe<Made>(recipe: Portable<Made>, table: TaskTable): Portable<Made> {
  linkAll(recipe, table, new Set());
  return recipe;
}
