// The setting `additional_table_filters` maps a table's name or alias to a condition on its rows. Grafana's ad hoc filters use it.
import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { parseExpression, parseStatement, type Expression as Syntax, type TableExpression } from '@mt/sql';
import type { TableSource } from '../context.js';
import type { Scope } from './scope.js';

function filtersIn(text: string): [table: string, condition: string][] {
  if (text === '{}' || text === '') return [];
  const statement = parseStatement(`SELECT 1 SETTINGS filters = ${text}`);
  const map =
    statement.kind === 'query' && statement.query.kind === 'select' ? statement.query.settings[0]?.value : undefined;
  const textOf = (node?: Syntax): string => {
    if (node?.kind === 'literal' && node.value instanceof Uint8Array) return decodeUtf8(node.value);
    throw new MergeTreeError('BAD_ARGUMENTS', `additional_table_filters takes a map of strings, not ${text}`);
  };
  if (map?.kind !== 'call' || map.name !== 'map') return filtersIn(textOf(map));
  return map.args.flatMap((key, index) => (index % 2 === 0 ? [[textOf(key), textOf(map.args[index + 1])]] : []));
}

export function withTableFilter(source: TableSource, node: TableExpression, scope: Scope): TableSource {
  const { context } = scope;
  const name = node.source.kind === 'table' ? node.source.table.name : undefined;
  const isCurrent = source.database === undefined || source.database === context.environment.context.database;
  const names = [node.alias, isCurrent ? name : undefined, `${source.database}.${name}`];
  const [, text] = filtersIn(context.settings.additional_table_filters).find(([table]) => names.includes(table)) ?? [];
  return text ? { kind: 'restricted', source, filter: { condition: parseExpression(text), context } } : source;
}
