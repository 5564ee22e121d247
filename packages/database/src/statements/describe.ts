import { parseType } from '@mt/columns';
import { prettyTypeName } from '@mt/functions/internal';
import { planQuery } from '@mt/query';
import { type ColumnDefinition, type Describe, formatExpression, type TableSource } from '@mt/sql';
import { columnsOfQuery } from '../columns/columns.js';
import type { StatementContext } from '../context/statement-context.js';
import type { Output } from '../interfaces/output.js';
import { outputOf } from '../output/cells.js';
import { codecText, defaultText } from '../syntax/definition.js';
import { selectAllFrom } from '../syntax/stored-query.js';

const HEADINGS = [
  'name',
  'type',
  'default_type',
  'default_expression',
  'comment',
  'codec_expression',
  'ttl_expression',
];

async function columnsOf(source: TableSource, context: StatementContext): Promise<readonly ColumnDefinition[]> {
  const entry = source.kind === 'table' && (await context.findEntry(source.table));
  if (entry && !entry.isDictionary) return entry.definition.columns;
  return columnsOfQuery(await planQuery(source.kind === 'subquery' ? source.query : selectAllFrom(source), context));
}

export async function describe({ source }: Describe, context: StatementContext): Promise<Output> {
  const { describe_compact_output: isCompact, print_pretty_type_names: isPretty } = context.settings;
  const headings = isCompact ? HEADINGS.slice(0, 2) : HEADINGS;
  const rows = (await columnsOf(source, context)).map((column) => {
    const { name, type = '', comment = '', codecs = [], ttl } = column;
    return [
      name,
      type && isPretty ? prettyTypeName(parseType(type)) : type,
      column.default?.kind.toUpperCase() ?? '',
      defaultText(column),
      comment,
      codecText(codecs),
      ttl ? formatExpression(ttl) : '',
    ].slice(0, headings.length);
  });
  return outputOf(Object.fromEntries(headings.map((heading) => [heading, 'String'])), rows);
}
