import { keyExpressions } from '../tree/build.js';
import type {
  Assignment,
  ColumnDefinition,
  ConstraintDefinition,
  DictionaryClauses,
  DictionaryOptions,
  DictionaryPair,
  IndexDefinition,
  ProjectionDefinition,
  SortingKey,
  Storage,
  TableElements,
  TtlAction,
  TtlRule,
} from '../tree/definition.js';
import type { Call } from '../tree/expression.js';
import { writeDataType } from './data-type.js';
import {
  writeClause,
  writeClosed,
  writeExpression,
  writeExpressions,
  writeNameWithArguments,
  writeSettings,
  writeSettingsClause,
} from './expression.js';
import { type Layout, words } from './layout.js';
import { writeSelect } from './query.js';
import { backquote, quoteName, quoteString } from './quote.js';

function writeCalls(keyword: string, calls: readonly Call[] | undefined, layout: Layout): string {
  return calls ? `${keyword}(${calls.map((call) => writeNameWithArguments(call, layout)).join(', ')})` : '';
}

export function writeComment(comment: string | undefined): string {
  return comment === undefined ? '' : `COMMENT ${quoteString(comment)}`;
}

export function writeColumn(column: ColumnDefinition, layout: Layout): string {
  return words(
    backquote(column.name),
    column.type && writeDataType(column.type, layout),
    column.nullable !== undefined && (column.nullable ? 'NULL' : 'NOT NULL'),
    column.default?.kind.toUpperCase(),
    column.default?.expression && writeClosed(column.default.expression, layout),
    writeClause('EXPRESSION', column.sourceExpression, layout),
    ...(column.flags ?? []),
    writeComment(column.comment),
    writeCalls('CODEC', column.codecs, layout),
    writeCalls('STATISTICS', column.statistics, layout),
    writeClause('TTL', column.ttl, layout),
    !!column.settings?.length && `SETTINGS (${writeSettings(column.settings, layout)})`,
  );
}

export function writeIndex({ name, expression, type, granularity }: IndexDefinition, layout: Layout): string {
  const typeText = writeNameWithArguments(type, layout);
  return `${quoteName(name)} ${writeClosed(expression, layout)} TYPE ${typeText} GRANULARITY ${granularity}`;
}

export function writeConstraint({ name, kind, expression }: ConstraintDefinition, layout: Layout): string {
  return `${quoteName(name)} ${kind.toUpperCase()} ${writeClosed(expression, layout)}`;
}

/** A projection's ORDER BY is a key, and ClickHouse refuses a direction in it. */
export function writeProjection({ name, query, isIndex }: ProjectionDefinition, layout: Layout): string {
  const [first, ...others] = query.orderBy.map(({ expression }) => expression);
  if (isIndex) return `${quoteName(name)} INDEX ${writeExpressions([first, ...others], layout)} TYPE basic`;
  const keys =
    first && others.length === 0 && keyExpressions(first).length > 1
      ? keyExpressions(first)
      : first
        ? [first, ...others]
        : [];
  const body = layout.block((inner) =>
    inner.lines(writeSelect({ ...query, orderBy: [] }, inner), inner.list('ORDER BY', keys, writeExpression)),
  );
  return layout.lines(quoteName(name), body);
}

export function writeElements({ columns, indexes, constraints, projections }: TableElements, layout: Layout): string {
  const { inner } = layout;
  const elements = [
    ...columns.map((column) => writeColumn(column, inner)),
    ...indexes.map((index) => `INDEX ${writeIndex(index, inner)}`),
    ...constraints.map((constraint) => `CONSTRAINT ${writeConstraint(constraint, inner)}`),
    ...projections.map((projection) => `PROJECTION ${writeProjection(projection, inner)}`),
  ];
  return elements.length === 0 ? '' : layout.block(() => elements.join(`,${inner.break}`));
}

export function writeAssignments(assignments: readonly Assignment[], layout: Layout): string {
  return assignments
    .map(({ column, expression }) => `${quoteName(column)} = ${writeClosed(expression, layout)}`)
    .join(', ');
}

function writeTtlAction(action: TtlAction, layout: Layout): string {
  switch (action.kind) {
    case 'delete':
      return '';
    case 'move':
      return words('TO', action.to.toUpperCase(), action.ifExists && 'IF EXISTS', quoteString(action.name));
    case 'recompress':
      return writeCalls('RECOMPRESS CODEC', action.codecs, layout);
    case 'groupBy':
      return words(
        'GROUP BY',
        writeExpressions(action.keys, layout),
        action.assignments.length > 0 && `SET ${writeAssignments(action.assignments, layout)}`,
      );
  }
}

export function writeTtlRules(rules: readonly TtlRule[], layout: Layout): string {
  const writeRule = ({ expression, action, where }: TtlRule): string =>
    words(writeClosed(expression, layout), writeTtlAction(action, layout), writeClause('WHERE', where, layout));
  return rules.map(writeRule).join(', ');
}

export function writeSortingKey({ expression, descending }: SortingKey, layout: Layout): string {
  if (keyExpressions(expression).length === 0) return 'tuple()';
  if (!descending) return writeClosed(expression, layout);
  const items = keyExpressions(expression).map((item, index) =>
    words(writeClosed(item, layout), descending[index] && 'DESC'),
  );
  return items.length === 1 ? items[0] : `(${items.join(', ')})`;
}

export function writeStorage(storage: Storage, layout: Layout): string {
  return layout.lines(
    storage.engine && `ENGINE = ${writeNameWithArguments(storage.engine, layout)}`,
    writeClause('PARTITION BY', storage.partitionBy, layout),
    writeClause('PRIMARY KEY', storage.primaryKey, layout),
    storage.orderBy && `ORDER BY ${writeSortingKey(storage.orderBy, layout)}`,
    writeClause('SAMPLE BY', storage.sampleBy, layout),
    storage.ttl.length > 0 && `TTL ${writeTtlRules(storage.ttl, layout)}`,
    writeSettingsClause(storage.settings, layout),
  );
}

/** Here even a keyword goes without quotes. */
const asWord = (name: string): string => (/^[A-Z_]\w*$/.test(name) ? name : backquote(name));

function writePairs(pairs: readonly DictionaryPair[], layout: Layout): string {
  const written = pairs.map(
    ({ key, value }) => `${asWord(key)} ${'kind' in value ? writeClosed(value, layout) : writePairs(value, layout)}`,
  );
  return `(${written.join(' ')})`;
}

export function writeDictionaryClauses(
  { keys, source, lifetime, layout: stored, range, settings }: DictionaryClauses,
  layout: Layout,
): string {
  const options = ({ name, pairs }: DictionaryOptions): string =>
    asWord(name) + (pairs ? writePairs(pairs, layout) : '');
  return layout.lines(
    keys.length > 0 && `PRIMARY KEY ${keys.map(quoteName).join(', ')}`,
    source && `SOURCE(${options(source)})`,
    lifetime && `LIFETIME(MIN ${lifetime.min} MAX ${lifetime.max})`,
    stored && `LAYOUT(${options(stored)})`,
    range && `RANGE(MIN ${quoteName(range.min)} MAX ${quoteName(range.max)})`,
    settings && `SETTINGS(${writeSettings(settings, layout)})`,
  );
}
