import { type Outlet, withOutlet } from '@mt/columns/internal';
import { resultFields, type Summary } from '@mt/query';
import { literal, parseExpression, type Query, type QueryStatement } from '@mt/sql';
import { keeperOf, planInSnapshot, runRenewing } from '../context/plan-in-snapshot.js';
import type { StatementContext } from '../context/statement-context.js';
import type { Output } from '../interfaces/output.js';
import { hasResultLimits, withinResultLimits } from '../result/result-limits.js';
import { selectAllFrom } from '../syntax/stored-query.js';

/** These show `rows_before_limit_at_least`, which clients page by. */
const FORMATS_WITH_COUNT = new Set([
  'json',
  'jsonstrings',
  'jsoncompact',
  'jsoncompactstrings',
  'jsoncolumnswithmetadata',
  'xml',
]);

/** The SETTINGS that end the outermost SELECT also govern how it runs. */
export function contextOfQuery(query: Query, context: StatementContext): StatementContext {
  const last = (node: Query): Query => (node.kind === 'select' ? node : last(node.queries[node.queries.length - 1]));
  const select = last(query);
  return select.kind === 'select' ? context.withSettings(select.settings) : context;
}

/** The session's `limit` and `offset` are for the outermost SELECT, or for each of a UNION. */
export function withLimitSettings(query: Query, context: StatementContext): Query {
  if (query.kind === 'setOperation')
    return { ...query, queries: query.queries.map((each) => withLimitSettings(each, context)) };
  const counts = (['limit', 'offset'] as const).flatMap((name) =>
    context.settings[name] > 0 ? { name, value: literal(BigInt(Math.floor(context.settings[name]))) } : [],
  );
  return { ...query, settings: [...counts, ...query.settings] };
}

function withResultFilter(query: Query, condition: string): Query {
  if (condition === '') return query;
  return { ...selectAllFrom({ kind: 'subquery', query }), where: parseExpression(condition) };
}

export async function select({ query, format = '' }: QueryStatement, context: StatementContext): Promise<Output> {
  const { settings, instance, run } = context;
  run.counts.mayBreak = true;
  const limited = withResultFilter(withLimitSettings(query, context), settings.additional_result_filter);
  const plan = await planInSnapshot(limited, context, keeperOf(query, instance));
  const summary: Summary = { countsRows: FORMATS_WITH_COUNT.has(format.toLowerCase()) };
  const outlet: Outlet = {};
  const blocks = runRenewing(limited, plan, context, summary, settings.max_result_bytes > 0 ? undefined : outlet);
  return {
    fields: resultFields(plan),
    blocks: withOutlet(hasResultLimits(context) ? withinResultLimits(blocks, context) : blocks, outlet),
    trailer: () => summary,
  };
}
