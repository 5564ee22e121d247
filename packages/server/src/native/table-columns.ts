// The columns of an INSERT's table, by which a client fills in the defaults of fields that its input leaves out.
// After two lines of heading, each has a line: `name` type, and if it has a default a tab, its kind, a tab and its text.
// Defined by ClickHouse in src/Storages/ColumnsDescription.cpp.
import { type ColumnDefinition, formatExpression, quoteName, quoteString } from '@mt/sql';

const escaped = (text: string): string => quoteString(text).slice(1, -1);

function lineOf({ name, type = '', default: given }: ColumnDefinition): string {
  const quoted = quoteName(name);
  const column = `${quoted === name ? `\`${name}\`` : quoted} ${escaped(type)}`;
  if (!given?.expression) return column;
  return [column, given.kind.toUpperCase(), escaped(formatExpression(given.expression))].join('\t');
}

export function describeColumns(definitions: readonly ColumnDefinition[]): string {
  return ['columns format version: 1', `${definitions.length} columns:`, ...definitions.map(lineOf), ''].join('\n');
}
