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

/** The recipe for `make(options)`. `module` must export `make` under the function's own name. */
export function portable<Options, Made>(
  module: string,
  make: (options: Options) => Made | Promise<Made>,
  options: Options,
): Portable<Made> {
  return { module, exportName: make.name, options };
}

// A dynamic import costs about 100 microseconds even when the module is loaded.
const modules = new Map<string, Promise<Record<string, unknown>>>();

/** Follows a recipe on this thread. */
export async function revive<Made>({ module, exportName, options }: Portable<Made>): Promise<Made> {
  const loading = modules.get(module) ?? import(module);
  modules.set(module, loading);
  const make = (await loading)[exportName];
  if (typeof make !== 'function') {
    throw new MergeTreeError('BAD_ARGUMENTS', `${module} exports no function named ${exportName}`);
  }
  return make(options);
}
