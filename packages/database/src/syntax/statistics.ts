// What a definition says of statistics, and what ALTER's commands on them make of it.

import { MergeTreeError } from '@mt/bytes';
import type { DataType } from '@mt/columns';
import type { StatisticKind } from '@mt/part';
import { STATISTIC_KINDS, statisticKindOf, suitsStatistic } from '@mt/part/internal';
import type { Call, ColumnDefinition, StatisticsCommand } from '@mt/sql';
import type { Definition } from './definition.js';

/** Those of ClickHouse's table setting `auto_statistics_types`, by default. */
export const AUTOMATIC_STATISTICS = 'basic, uniq_v2';

const kindOf = ({ name }: Call): StatisticKind => statisticKindOf(name);

export function listedStatistics(text: string): StatisticKind[] {
  return text.trim() === '' ? [] : text.split(',').map((name) => statisticKindOf(name.trim()));
}

/** In the order in which ClickHouse writes them. */
export function inStoredOrder(types: readonly Call[]): Call[] {
  const kinds = types.map(kindOf);
  const repeated = kinds.find((kind, place) => kinds.indexOf(kind) !== place);
  if (repeated) throw new MergeTreeError('INCORRECT_QUERY', `The statistics ${repeated} are named twice`);
  return STATISTIC_KINDS.flatMap((kind) => types[kinds.indexOf(kind)] ?? []);
}

/** Those that a column declares, and those of the automatic ones that suit it. Kinds that we lack are passed over. */
export function statisticsOfColumn(declared: readonly string[], type: DataType, automatic: string): StatisticKind[] {
  const names = [...declared, ...automatic.split(',')].map((name) => name.trim().toLowerCase());
  return STATISTIC_KINDS.filter((kind) => names.includes(kind) && suitsStatistic(kind, type));
}

function refusal(reason: string): MergeTreeError {
  return new MergeTreeError('ILLEGAL_STATISTICS', reason);
}

function altered(column: ColumnDefinition, command: StatisticsCommand): ColumnDefinition {
  const { name, statistics } = column;
  if (!('types' in command)) {
    if (command.kind !== 'dropStatistics') return column;
    if (!statistics && !command.ifExists) throw refusal(`The column ${name} declares no statistics to drop`);
    return statistics ? { ...column, statistics: undefined } : column;
  }
  if (column.default?.kind === 'alias' || column.default?.kind === 'ephemeral')
    throw new MergeTreeError('INCORRECT_QUERY', `The column ${name} is not stored, so it cannot have statistics`);
  const types = inStoredOrder(command.types);
  if (command.kind === 'modifyStatistics') return { ...column, statistics: types };
  const repeated = types.filter((type) => statistics?.some((each) => kindOf(each) === kindOf(type)));
  if (repeated.length > 0 && !command.ifNotExists)
    throw refusal(`The column ${name} already has the statistics ${repeated[0].name}`);
  return { ...column, statistics: [...(statistics ?? []), ...types.filter((type) => !repeated.includes(type))] };
}

export function alterStatistics<Table extends Definition>(definition: Table, command: StatisticsCommand): Table {
  const { columns: names = [] } = command;
  const unknown = names.find((name) => !definition.columns.some((column) => column.name === name));
  if (unknown !== undefined && !('ifExists' in command && command.ifExists))
    throw refusal(`The table has no column ${unknown}, whose statistics are named`);
  return {
    ...definition,
    columns: definition.columns.map((each) => (names.includes(each.name) ? altered(each, command) : each)),
  };
}
