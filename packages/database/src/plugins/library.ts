// Gathers what threads compute with from the plug-ins, in the same way on each thread.

import { AggregateCatalog, aggregates } from '@mt/aggregates';
import { type Portable, RecentlyUsed, revive } from '@mt/bytes';
import { aggregationFunctions, builtInCatalog } from '@mt/functions';
import { builtInMergeEngines } from '@mt/merge';
import { builtInRowIndexes, builtInSkipIndexes } from '@mt/skip';
import type { PluginLibrary } from '../interfaces/library.js';
import type { Plugin } from '../interfaces/plugin.js';
import { taskRecipe } from '../task-recipe.js';
import { checkedAggregate, checkedFunction } from './checked.js';
import { statementFunctions } from './statement-functions.js';

const KINDS = ['functions', 'aggregates', 'codecs', 'skipIndexes', 'mergeEngines'] as const;

const STANDARD: Plugin = {
  name: 'standard library',
  skipIndexes: [...builtInSkipIndexes, ...builtInRowIndexes],
  mergeEngines: builtInMergeEngines,
};

interface LibraryRecipe {
  /** The same for the same plug-ins, so that a thread gathers them once. */
  readonly id: string;
  readonly plugins: readonly Portable<Plugin>[];
  /** The families of functions that analysis has loaded by the time that the recipe is sent. */
  readonly families?: readonly string[];
}

interface Named {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly caseInsensitiveNames?: readonly string[];
  readonly sqlAliases?: readonly string[];
}

function namesIn(plugin: Plugin): string[] {
  return KINDS.flatMap((kind): readonly Named[] => plugin[kind] ?? []).flatMap(
    ({ name, aliases = [], caseInsensitiveNames = [], sqlAliases = [] }) =>
      [name, ...aliases, ...caseInsensitiveNames, ...sqlAliases].map((each) => each.toLowerCase()),
  );
}

/** A name may be part of a text, as in a codec's declaration or before a combinator. A false alarm costs only speed. */
function mentions(work: unknown, names: readonly string[], seen: Set<object>): boolean {
  if (typeof work === 'string') return names.some((name) => work.toLowerCase().includes(name));
  if (typeof work !== 'object' || work === null || ArrayBuffer.isView(work) || seen.has(work)) return false;
  seen.add(work);
  return (work instanceof Map ? [...work] : Object.values(work)).some((item) => mentions(item, names, seen));
}

function gather(given: readonly Plugin[], recipe: LibraryRecipe): PluginLibrary {
  const plugins = [STANDARD, ...given];
  const ownAggregates = given.flatMap((plugin) => plugin.aggregates ?? []).map(checkedAggregate);
  const catalog =
    ownAggregates.length > 0 ? new AggregateCatalog([...aggregates.definitions, ...ownAggregates]) : undefined;
  const functions = builtInCatalog(
    [
      ...(catalog ? aggregationFunctions(catalog) : []),
      ...statementFunctions,
      ...given.flatMap((plugin) => plugin.functions ?? []).map(checkedFunction),
    ],
    [{ name: 'formatRow', pattern: /^formatRow/, load: async () => (await import('./format-row.js')).rowFormatters }],
  );
  return {
    functions,
    aggregates: catalog ?? aggregates,
    // Of these the first wins.
    codecs: plugins.flatMap((plugin) => plugin.codecs ?? []).reverse(),
    skipIndexes: plugins.flatMap((plugin) => plugin.skipIndexes ?? []),
    mergeEngines: plugins.flatMap((plugin) => plugin.mergeEngines ?? []),
    portable: taskRecipe('reviveLibrary', reviveLibrary, { ...recipe, families: functions.loadedFamilies }),
  };
}

const libraries = new RecentlyUsed<PluginLibrary>(16);

export async function reviveLibrary(recipe: LibraryRecipe): Promise<PluginLibrary> {
  const library =
    libraries.get(recipe.id) ??
    libraries.keep(recipe.id, gather(await Promise.all(recipe.plugins.map((each) => revive(each))), recipe));
  await library.functions.loadFamilies(recipe.families ?? []);
  return library;
}

export function libraryOf(all: readonly Plugin[]): PluginLibrary {
  const plugins = all.filter((plugin) => namesIn(plugin).length > 0);
  if (plugins.length === 0) return libraries.get('') ?? libraries.keep('', gather([], { id: '', plugins: [] }));
  const library = gather(plugins, {
    id: crypto.randomUUID(),
    plugins: plugins.flatMap(({ portable }) => portable ?? []),
  });
  const local = plugins.filter(({ portable }) => !portable);
  if (local.length === 0) return library;
  const localNames = local.flatMap(namesIn);
  return {
    ...library,
    isLocal: (work) => mentions(work, localNames, new Set()),
    hasLocalCodecs: local.some(({ codecs = [] }) => codecs.length > 0),
  };
}
