// What `ENGINE = …` says, in either syntax.

import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { call, type Expression, formatExpression, type Storage } from '@mt/sql';

/** Where the granularity is in `MergeTree(date, [sample,] key, granularity, …)`, or -1 for today's syntax. */
function granularityPlace({ engine, orderBy, primaryKey }: Storage): number {
  const place =
    engine?.args.findLastIndex((argument) => argument.kind === 'literal' && typeof argument.value === 'bigint') ?? -1;
  return orderBy || primaryKey || place < 2 || place > 3 ? -1 : place;
}

export const isOldSyntax = (storage: Storage): boolean => granularityPlace(storage) >= 0;

export function withModernSyntax(storage: Storage): Storage {
  const place = granularityPlace(storage);
  if (!storage.engine || place < 0) return storage;
  const { args } = storage.engine;
  return {
    ...storage,
    engine: { ...storage.engine, args: args.slice(place + 1) },
    partitionBy: call('toYYYYMM', args[0]),
    sampleBy: place === 3 ? args[1] : undefined,
    orderBy: { expression: args[place - 1] },
    settings: [{ name: 'index_granularity', value: args[place] }, ...storage.settings],
  };
}

/** The names of columns, or for GraphiteMergeTree that of a section of the configuration. The syntax is today's. */
export function engineArguments({ engine }: Storage): string[] {
  if (!engine) return [];
  const { name, args } = engine;
  const takesList = name === 'SummingMergeTree' || name === 'CoalescingMergeTree';
  if (takesList && args.length > 1)
    throw new MergeTreeError(
      'NUMBER_OF_ARGUMENTS_DOESNT_MATCH',
      `${name} takes one list of columns, as in ${name}((a, b))`,
    );
  const items = (argument: Expression): readonly Expression[] =>
    takesList && argument.kind === 'call' && ['tuple', 'array'].includes(argument.name) ? argument.args : [argument];
  return args.flatMap(items).map((argument) => {
    if (name === 'GraphiteMergeTree' && argument.kind === 'literal' && argument.value instanceof Uint8Array)
      return decodeUtf8(argument.value);
    if (argument.kind === 'identifier') return argument.parts.join('.');
    throw new MergeTreeError('BAD_ARGUMENTS', `${name} takes names, not ${formatExpression(argument)}`);
  });
}
