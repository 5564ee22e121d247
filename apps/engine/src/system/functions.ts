import { listingTable, type SystemTable } from './system-table.js';

interface ListedFunction {
  readonly name: string;
  readonly isAggregate: boolean;
  readonly aliasTo: string;
}

function listNames(
  entries: readonly { readonly name: string; readonly aliases?: readonly string[] }[],
  isAggregate: boolean,
): ListedFunction[] {
  return entries.flatMap(({ name, aliases = [] }) => [
    { name, isAggregate, aliasTo: '' },
    ...aliases.map((alias) => ({ name: alias, isAggregate, aliasTo: name })),
  ]);
}

export const functions: SystemTable = listingTable<ListedFunction>(
  {
    name: ['String', ({ name }) => name],
    is_aggregate: ['UInt8', ({ isAggregate }) => isAggregate],
    alias_to: ['String', ({ aliasTo }) => aliasTo],
  },
  ({ instance: { library } }) => [
    ...listNames(library.functions.functions, false),
    ...listNames(library.aggregates.definitions, true),
  ],
);
