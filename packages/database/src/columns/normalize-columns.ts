// Checks the columns of a new table, and writes them as ClickHouse stores them.

import type { AggregateCatalog } from '@mt/aggregates';
import { MergeTreeError, notSupported, withContext } from '@mt/bytes';
import {
  arrayType,
  checkTimeZonesOf,
  childTypes,
  type DataType,
  isNested,
  isTagged,
  type SimpleAggregate,
  withoutLowCardinality,
} from '@mt/columns';
import { checkSuspiciousType } from '@mt/columns/internal';
import { normalizeColumnCodec } from '@mt/part';
import { requireSuitable, statisticKindOf } from '@mt/part/internal';
import { evaluateConstant } from '@mt/query';
import { type Call, type ColumnDefinition, formatExpression, parseExpression } from '@mt/sql';
import type { TableColumn } from '../interfaces/column.js';
import type { TableContext } from '../interfaces/context.js';
import { codecText, hasDefaultNull, hasWrittenType } from '../syntax/definition.js';
import { inStoredOrder } from '../syntax/statistics.js';
import { findSyntax } from '../syntax/walk.js';
import { analyzeColumns } from './columns.js';

function parseCodecs(text: string): Call[] {
  const { args } = parseExpression(text) as Call;
  return args.map((codec) =>
    codec.kind === 'call' ? codec : { kind: 'call', name: formatExpression(codec), args: [] },
  );
}

/** The functions whose state is their result. */
const SIMPLE_AGGREGATES =
  /^(any(Last)?(_respect_nulls|RespectNulls)?|(min|max|sum)(Map|MappedArrays)?|sumWithOverflow|groupBit(And|Or|Xor)|groupArray(Last)?Array|groupUniqArrayArray(Map)?)$/i;

function checkSimpleAggregate(
  { functionName, parameters, argumentType: stored }: SimpleAggregate,
  aggregates: AggregateCatalog,
): void {
  const { resultType } = aggregates.bind(functionName, [stored], parameters);
  if (!SIMPLE_AGGREGATES.test(functionName))
    throw new MergeTreeError('BAD_ARGUMENTS', `${functionName} has a state of its own, so it needs AggregateFunction`);
  if (withoutNames(resultType) !== withoutNames(stored))
    throw new MergeTreeError('BAD_ARGUMENTS', `${functionName} gives ${resultType.name}, which is not ${stored.name}`);
}

/** Types of the same text here hold the same values. */
function withoutNames(outer: DataType): string {
  const type = withoutLowCardinality(outer);
  const children = childTypes(type);
  if (children.length > 0) return `${type.kind}(${children.map(withoutNames)})`;
  if (type.kind === 'Decimal') return `Decimal ${type.width} ${type.scale}`;
  return type.kind === 'Bool' ? 'UInt8' : type.name;
}

function checkType(type: DataType, context: TableContext): void {
  if (type.kind === 'Unsupported') throw notSupported(`The type ${type.name}`);
  if (type.kind === 'Nothing' || type.kind === 'Interval')
    throw new MergeTreeError('DATA_TYPE_CANNOT_BE_USED_IN_TABLES', `A table cannot hold ${type.name}`);
  const { aggregates } = context.services.library;
  if (type.kind === 'AggregateFunction') aggregates.forState(type);
  if (type.simpleAggregate) checkSimpleAggregate(type.simpleAggregate, aggregates);
  checkSuspiciousType(type, context.settings);
  checkTimeZonesOf(type);
  for (const child of childTypes(type)) checkType(child, context);
}

/** `n Nested(x T, y U)` is stored as the arrays `n.x` and `n.y`. */
function flattenNested(column: TableColumn, context: TableContext): TableColumn[] {
  if (!isNested(column.type) || !context.settings.flatten_nested) return [column];
  const { elements, names = [] } = column.type.item;
  return elements.map((element, index) => ({
    ...column,
    name: `${column.name}.${names[index]}`,
    type: arrayType(element),
  }));
}

export function requireStatisticsAllowed({ settings }: TableContext): void {
  if (!settings.allow_statistics)
    throw new MergeTreeError('INCORRECT_QUERY', 'Statistics need the setting allow_statistics');
}

function normalizeColumn(
  { name, type: given, definition, failure, expression }: TableColumn,
  context: TableContext,
): ColumnDefinition {
  if (findSyntax(definition.default, ({ kind }) => kind === 'subquery').length > 0)
    throw new MergeTreeError('THERE_IS_NO_DEFAULT_VALUE', 'A default cannot hold a subquery');
  if (failure) throw failure;
  checkType(given, context);
  if (definition.codecs && definition.default?.kind === 'alias')
    throw new MergeTreeError('BAD_ARGUMENTS', 'An ALIAS is not stored, so it cannot have a codec');
  // A constant that does not convert would fail every insert that needs it.
  if (expression?.kind === 'conversion' && expression.args[0].kind === 'constant')
    evaluateConstant(expression, context.environment);
  const { library } = context.services;
  const type = given.kind === 'AggregateFunction' ? library.aggregates.forState(given).stateType : given;
  const allowSuspicious = context.settings.allow_suspicious_codecs;
  const codecs =
    definition.codecs &&
    parseCodecs(
      normalizeColumnCodec(codecText(definition.codecs), type, {
        allowSuspicious,
        codecs: library.codecs,
      }),
    );
  const statistics = definition.statistics && inStoredOrder(definition.statistics);
  if (statistics) requireStatisticsAllowed(context);
  for (const each of statistics ?? []) requireSuitable(statisticKindOf(each.name), 'it', type);
  // ClickHouse cannot open a directory in which a Variant or a Dynamic has DEFAULT NULL, which is its default anyway.
  const declared = isTagged(type) && hasDefaultNull(definition) ? undefined : definition.default;
  return { ...definition, name, type: type.name, nullable: undefined, default: declared, codecs, statistics };
}

/** Those among `settled` were in the table already, and stay as they are. */
export async function normalizeColumns(
  definitions: readonly ColumnDefinition[],
  context: TableContext,
  settled: readonly ColumnDefinition[] = [],
): Promise<ColumnDefinition[]> {
  if (definitions.length === 0) throw new MergeTreeError('INCORRECT_QUERY', 'A table needs columns');
  // The members of a Nested are made first, as other columns' defaults may name them.
  const flat: ColumnDefinition[] = [];
  for (const definition of definitions) {
    const members =
      hasWrittenType(definition, isNested) && !settled.includes(definition)
        ? flattenNested((await analyzeColumns([{ ...definition, default: undefined }], context))[0], context)
        : undefined;
    flat.push(...(members?.map(({ name, type }) => ({ ...definition, name, type: type.name })) ?? [definition]));
  }
  const repeated = flat.find(({ name }, index) => flat.findIndex((other) => other.name === name) !== index);
  if (repeated) throw new MergeTreeError('ILLEGAL_COLUMN', `The column ${repeated.name} is declared twice`);
  return (await analyzeColumns(flat, context)).map((column) => {
    try {
      return settled.includes(column.definition) && !column.failure
        ? column.definition
        : normalizeColumn(column, context);
    } catch (error) {
      throw withContext(error, `The column ${column.name}`);
    }
  });
}
