import type { Expression } from '../tree/expression.js';
import type {
  ArrayJoin,
  GroupBy,
  Interpolation,
  Join,
  Query,
  Ratio,
  Select,
  TableExpression,
  TableName,
  TableSource,
  WithItem,
} from '../tree/query.js';
import {
  writeClause,
  writeClosed,
  writeExpression,
  writeExpressions,
  writeFunctionName,
  writeSettingsClause,
} from './expression.js';
import { type Layout, words } from './layout.js';
import { backquote, quoteName } from './quote.js';
import { writeOrderItem, writeWindow } from './window.js';

export function writeQuery(query: Query, layout: Layout): string {
  if (query.kind === 'select') return writeSelect(query, layout);
  const terms = query.queries.map((term) =>
    term.kind === 'select' ? writeSelect(term, layout) : layout.block((inner) => writeQuery(term, inner)),
  );
  return terms.join(layout.break + words(query.operator, query.mode).toUpperCase() + layout.break);
}

export function writeSelect(select: Select, layout: Layout): string {
  const { limitBy } = select;
  const clause = (keyword: string, expression?: Expression) =>
    expression && `${keyword} ${writeExpression(expression, layout)}`;
  return layout.lines(
    layout.listBelow(select.recursive ? 'WITH RECURSIVE' : 'WITH', select.with, writeWithItem),
    layout.list(select.distinct ? 'SELECT DISTINCT' : 'SELECT', select.columns, writeExpression),
    select.from &&
      `FROM${writeTable(select.from, layout)}${select.joins.map((join) => writeJoin(join, layout)).join('')}`,
    clause('PREWHERE', select.prewhere),
    clause('WHERE', select.where),
    writeGrouping(select, layout),
    clause('HAVING', select.having),
    layout.list('WINDOW', select.windows, ({ name, window }) => `${quoteName(name)} AS ${writeWindow(window, layout)}`),
    clause('QUALIFY', select.qualify),
    layout.list('ORDER BY', select.orderBy, writeOrderItem),
    select.interpolate && writeInterpolations(select.interpolate, layout),
    limitBy && layout.list(`${writeLimit(limitBy, layout)} BY`, limitBy.keys, writeExpression),
    words(writeLimit(select, layout), select.withTies && 'WITH TIES'),
    writeSettingsClause(select.settings, layout),
  );
}

function writeColumnNames(names: readonly string[] | undefined): string {
  return names ? `(${names.map(quoteName).join(', ')})` : '';
}

function writeWithItem(item: WithItem, layout: Layout): string {
  if (item.kind !== 'commonTable') return writeExpression(item, layout);
  const query = layout.block((inner) => writeQuery(item.query, inner));
  return `${words(quoteName(item.name), writeColumnNames(item.columnNames))} AS${layout.break}${query}`;
}

export function writeTableName({ database, name }: TableName): string {
  return database === undefined ? quoteName(name) : `${quoteName(database)}.${quoteName(name)}`;
}

export function writeTableSource(source: TableSource, layout: Layout): string {
  if (source.kind === 'table') return writeTableName(source.table);
  if (source.kind === 'subquery') return layout.block((inner) => writeQuery(source.query, inner));
  const { name, args } = source.call;
  if (name === 'view' && args.length === 1 && args[0].kind === 'subquery')
    return `view${writeExpression(args[0], layout)}`;
  return `${writeFunctionName(name)}(${writeExpressions(args, layout)})`;
}

function writeRatio({ numerator, denominator }: Ratio): string {
  return denominator === 1n ? `${numerator}` : `${numerator} / ${denominator}`;
}

/** Starts with the space or line break that parts it from its keyword. */
function writeTable({ source, alias, columnNames, final, sample }: TableExpression, layout: Layout): string {
  const text = layout.lines(
    words(
      writeTableSource(source, layout),
      alias !== undefined && `AS ${quoteName(alias)}`,
      writeColumnNames(columnNames),
    ),
    final && 'FINAL',
    sample && words('SAMPLE', writeRatio(sample.size), sample.offset && `OFFSET ${writeRatio(sample.offset)}`),
  );
  return (source.kind === 'subquery' ? layout.break : ' ') + text;
}

function writeJoin(join: Join | ArrayJoin, layout: Layout): string {
  if (join.kind === 'arrayJoin') {
    return layout.break + layout.list(join.left ? 'LEFT ARRAY JOIN' : 'ARRAY JOIN', join.arrays, writeExpression);
  }
  if (join.type === 'comma') return `,${writeTable(join.table, layout)}`;
  const keywords = words(
    join.global && 'global',
    join.natural && 'natural',
    join.strictness,
    join.type,
    join.type === 'full' && 'outer',
    'join',
  );
  return words(
    layout.break + keywords.toUpperCase() + writeTable(join.table, layout),
    writeClause('ON', join.on, layout),
    join.using && `USING (${writeExpressions(join.using, layout)})`,
  );
}

function writeGroupBy(groupBy: GroupBy, layout: Layout): string {
  const { inner } = layout;
  if (groupBy.kind === 'sets') {
    const sets = groupBy.sets.map((set) => `${inner.inner.softBreak}(${writeExpressions(set, inner)})`);
    return `GROUP BY${inner.break}GROUPING SETS (${sets.join(layout.isMultiline ? ',' : ', ')})`;
  }
  const keys = groupBy.kind === 'all' ? 'GROUP BY ALL' : layout.list('GROUP BY', groupBy.keys, writeExpression);
  return inner.lines(keys, groupBy.modifier && `WITH ${groupBy.modifier.toUpperCase()}`);
}

function writeGrouping({ groupBy, withTotals }: Select, layout: Layout): string {
  return layout.inner.lines(groupBy && writeGroupBy(groupBy, layout), withTotals && 'WITH TOTALS');
}

function writeInterpolations(interpolations: readonly Interpolation[], layout: Layout): string {
  const items = interpolations.map(({ column, expression }) =>
    words(backquote(column), writeClause('AS', expression, layout)),
  );
  return words('INTERPOLATE', items.length > 0 && `(${items.join(', ')})`);
}

function writeLimit({ limit, offset }: Pick<Select, 'limit' | 'offset'>, layout: Layout): string {
  if (!limit) return writeClause('OFFSET', offset, layout);
  return `LIMIT ${offset ? `${writeClosed(offset, layout)}, ` : ''}${writeClosed(limit, layout)}`;
}
