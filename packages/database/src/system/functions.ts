import { formatStatement } from '@mt/sql';
import { hideSecrets } from '../plugins/secrets.js';
import { type OwnTable, ownTable } from './own-table.js';

interface Entry {
  readonly name: string;
  readonly description: string;
  readonly aliases?: readonly string[];
}

interface ListedFunction {
  readonly name: string;
  readonly isAggregate: boolean;
  readonly ignoresCase: boolean;
  readonly aliasTo: string;
  readonly description: string;
  /** For one that CREATE FUNCTION made. */
  readonly creation?: string;
}

function listNames(
  { name: main, description, aliases = [] }: Entry,
  inAnyCase: readonly string[],
  isAggregate: boolean,
): ListedFunction[] {
  return [...new Set([main, ...aliases, ...inAnyCase])].map((name) => ({
    name,
    isAggregate,
    ignoresCase: inAnyCase.includes(name),
    aliasTo: name === main ? '' : main,
    description: name === main ? description : '',
  }));
}

/** A plug-in's function takes the place of a built-in one. */
function lastOfEachName<Item extends Entry>(items: readonly Item[]): Item[] {
  return [...new Map(items.map((item) => [item.name, item])).values()];
}

export const functions: OwnTable = ownTable<ListedFunction>(
  {
    name: ['String', ({ name }) => name],
    is_aggregate: ['UInt8', ({ isAggregate }) => isAggregate],
    case_insensitive: ['UInt8', ({ ignoresCase }) => ignoresCase],
    alias_to: ['String', ({ aliasTo }) => aliasTo],
    create_query: ['String', ({ creation = '' }) => creation],
    origin: [
      "Enum8('System' = 0, 'SQLUserDefined' = 1, 'ExecutableUserDefined' = 2)",
      ({ creation }) => creation !== undefined,
    ],
    description: ['String', ({ description }) => description],
    // Editors ask for the rest of ClickHouse's documentation, which leaves these empty for what it does not cover.
    syntax: ['String', () => ''],
    arguments: ['String', () => ''],
    returned_value: ['String', () => ''],
    examples: ['String', () => ''],
    categories: ['String', () => ''],
  },
  async ({ instance: { library, userFunctions, plugins } }) => {
    await library.functions.loadFamilies();
    return [
      ...lastOfEachName(library.functions.functions).flatMap((entry) =>
        listNames(entry, entry.caseInsensitiveNames ?? [], false),
      ),
      ...lastOfEachName(library.aggregates.definitions).flatMap((entry) =>
        listNames(entry, [...(entry.anyCase ? [entry.name] : []), ...(entry.sqlAliases ?? [])], true),
      ),
      ...userFunctions.all().map((statement) => ({
        ...listNames({ name: statement.name, description: '' }, [], false)[0],
        creation: hideSecrets(formatStatement(statement, { oneLine: true }), plugins),
      })),
    ];
  },
);
