// What the query of a materialized view must meet.

import { MergeTreeError, notSupported } from '@mt/bytes';
import { convert, type QueryPlan } from '@mt/query';
import type { CreateView, Query, Refresh } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import { refreshSettings } from '../refresh/schedule.js';
import { displayName, type QualifiedName } from '../syntax/names.js';
import { hasParameters } from '../syntax/stored-query.js';

export async function checkTarget(target: QualifiedName, plan: QueryPlan, context: StatementContext): Promise<void> {
  if (context.settings.allow_materialized_view_with_bad_select) return;
  const { columns } = await context.openTable(target);
  // A type that cannot be converted would fail every insert.
  for (const { name, expression } of plan.outputs) {
    const column = columns.find((each) => each.name === name);
    if (column && expression.type.kind === 'AggregateFunction') convert(expression, column.type, context.environment);
  }
  const stray = plan.outputs.find(
    ({ name }) => !columns.some((column) => column.name === name && column.kind !== 'alias'),
  );
  if (stray) {
    throw new MergeTreeError(
      'THERE_IS_NO_COLUMN',
      `The query gives the column ${stray.name}, which ${displayName(target)} lacks. Name it with AS`,
    );
  }
}

export function storedRefresh(refresh: Refresh, context: StatementContext): Refresh {
  refreshSettings(refresh);
  return { ...refresh, dependencies: refresh.dependencies.map((name) => context.qualify(name)) };
}

export function checkQuery({ query, refresh }: CreateView): void {
  if (hasParameters(query)) throw notSupported('A parameter in a materialized view');
  if (!refresh) checkFeedable(query);
}

function checkFeedable(query: Query): void {
  const refusal = (what: string): MergeTreeError =>
    new MergeTreeError(
      'QUERY_IS_NOT_SUPPORTED_IN_MATERIALIZED_VIEW',
      `No insert could feed a materialized view of ${what}`,
    );
  if (query.kind === 'setOperation' && query.operator !== 'union') throw refusal(query.operator.toUpperCase());
  const source = query.kind === 'select' ? query.from?.source : undefined;
  if (source?.kind === 'function') throw refusal(`the table function ${source.call.name}`);
  if (source?.kind === 'subquery') checkFeedable(source.query);
  if (query.kind === 'setOperation') checkFeedable(query.queries[0]);
}
