import { AggregateCatalog, builtInAggregates } from '@mt/aggregates';
import { notSupported } from '@mt/bytes';
import { containsType } from '@mt/columns';
import { engineNameOf, storedFields, type TableToOpen } from '@mt/database';

/** For an engine whose files are in a format. States have no lengths there, and only the built-in functions are asked. */
export function requireBuiltInStates({ definition, columns, context }: TableToOpen): void {
  const { definitions } = context.services.library.aggregates;
  const added = new AggregateCatalog(definitions.slice(builtInAggregates.length));
  const column = storedFields(columns).find(({ type }) =>
    containsType(type, (inner) => inner.kind === 'AggregateFunction' && added.has(inner.functionName)),
  );
  if (column)
    throw notSupported(`${column.type.name}, from a plug-in, in a table of the engine ${engineNameOf(definition)},`);
}
