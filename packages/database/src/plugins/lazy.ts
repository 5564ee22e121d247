// A plug-in's code is loaded when a statement first needs it. Until then the database goes by its traits.

import { notSupported } from '@mt/bytes';
import type { EngineMethods, EngineTraits, TableEngine } from '../interfaces/table-engine.js';
import type { TableFunction, TableFunctionMethods, TableFunctionTraits } from '../interfaces/table-function.js';

function once<Loaded>(load: () => Promise<Loaded>): () => Promise<Loaded> {
  let loaded: Loaded | undefined;
  return async () => {
    loaded ??= await load();
    return loaded;
  };
}

export function lazyEngine(traits: EngineTraits, load: () => Promise<EngineMethods>): TableEngine {
  const methods = once(load);
  return {
    ...traits,
    inferColumns: async (...call) => (await methods()).inferColumns?.(...call) ?? [],
    prepare: async (definition, ...rest) => (await methods()).prepare?.(definition, ...rest) ?? definition,
    open: async (table) => (await methods()).open(table),
  };
}

export function lazyTableFunction(
  traits: TableFunctionTraits,
  load: () => Promise<TableFunctionMethods>,
): TableFunction {
  const methods = once(load);
  return {
    ...traits,
    source: async (call) => (await methods()).source(call),
    async target(call) {
      const target = await (await methods()).target?.(call);
      if (!target) throw notSupported(`INSERT INTO FUNCTION ${call.call.name}`);
      return target;
    },
  };
}
