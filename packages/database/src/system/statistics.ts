// Statistics as `system.columns` and `system.parts_columns` show them, in ClickHouse's spelling.

import { type DataType, isFixed, parseType, textFormatter, unwrapType, type Value } from '@mt/columns';
import type { ColumnStatistics, StatisticKind } from '@mt/part';
import { type ColumnDefinition, formatExpression, literal } from '@mt/sql';
import type { SystemColumns } from '../plugins/listing-table.js';
import { settingValues } from '../settings/settings.js';
import { type Definition, engineNameOf } from '../syntax/definition.js';
import { AUTOMATIC_STATISTICS, statisticsOfColumn } from '../syntax/statistics.js';

const DECLARED_NAMES: Partial<Record<StatisticKind, string>> = { tdigest: 'TDigest', uniq: 'Uniq' };
const STORED_NAMES: Readonly<Record<StatisticKind, string>> = {
  tdigest: 'TDigest',
  uniq: 'Uniq',
  countmin: 'CountMinSketch',
  minmax: 'MinMax',
  basic: 'Basic',
  uniq_v2: 'UniqV2',
};

export function declaredStatisticsText(column: ColumnDefinition, definition: Definition): string {
  const isAutomatic =
    engineNameOf(definition).endsWith('MergeTree') && !['alias', 'ephemeral'].includes(column.default?.kind ?? '');
  const automatic = isAutomatic
    ? (settingValues(definition.storage.settings).auto_statistics_types ?? AUTOMATIC_STATISTICS)
    : '';
  const declared = column.statistics?.map(({ name }) => name.toLowerCase()) ?? [];
  return statisticsOfColumn(declared, parseType(column.type ?? 'Nothing'), String(automatic))
    .map((kind) => `${DECLARED_NAMES[kind] ?? kind}${declared.includes(kind) ? '' : '(auto)'}`)
    .join();
}

/** The stored number as a literal, which for a date is its count of days. */
function boundText(value: Value | undefined, outer: DataType | undefined): string | null {
  if (value === undefined || value === null || !outer) return null;
  const type = unwrapType(outer);
  if (type.kind.includes('Float')) return formatExpression(literal(value as number));
  if ('scale' in type) return `'${textFormatter(parseType(`Decimal(76, ${type.scale})`), 'UTC')(value)}'`;
  return type.kind === 'IPv4' || (isFixed(type) && type.width > 8)
    ? `'${textFormatter(type, 'UTC')(value)}'`
    : String(value);
}

export function storedStatisticsColumns<Item>(
  find: (item: Item) => Promise<ColumnStatistics | undefined>,
): SystemColumns<Item> {
  const bound = (side: 0 | 1) => (item: Item) =>
    find(item).then((found) => boundText(found?.bounds?.[side], found?.type));
  return {
    statistics: ['Array(String)', async (item) => (await find(item))?.kinds.map((kind) => STORED_NAMES[kind]) ?? []],
    'estimates.min': ['Nullable(String)', bound(0)],
    'estimates.max': ['Nullable(String)', bound(1)],
    'estimates.cardinality': ['Nullable(UInt64)', async (item) => (await find(item))?.distinctCount ?? null],
    'estimates.null_count': ['Nullable(UInt64)', async (item) => (await find(item))?.nullCount ?? null],
  };
}
