import { MergeTreeError } from '@mt/bytes';
import type { Block } from '@mt/columns';
import { type Outlet, withOutlet } from '@mt/columns/internal';
import { resultFields, type Summary } from '@mt/query';
import { literal, type Query, type QueryStatement } from '@mt/sql';
import { keeperOf, planInSnapshot, runRenewing } from '../context/plan-in-snapshot.js';
import type { StatementContext } from '../context/statement-context.js';
import type { Output } from '../interfaces/output.js';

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

/** With `breaks`, the result ends with the block that reaches the limit, as in ClickHouse. */
async function* atMost(maxRows: number, breaks: boolean, blocks: AsyncIterable<Block>): AsyncGenerator<Block> {
  let rowCount = 0;
  for await (const block of blocks) {
    rowCount += block.rowCount;
    if (breaks && rowCount >= maxRows) return yield block;
    if (rowCount > maxRows)
      throw new MergeTreeError('TOO_MANY_ROWS_OR_BYTES', `The result has more rows than max_result_rows, ${maxRows}`);
    yield block;
  }
}

export async function select({ query, format = '' }: QueryStatement, context: StatementContext): Promise<Output> {
  const limited = withLimitSettings(query, context);
  const plan = await planInSnapshot(limited, context, keeperOf(query, context.instance));
  const summary: Summary = { countsRows: FORMATS_WITH_COUNT.has(format.toLowerCase()) };
  const outlet: Outlet = {};
  const blocks = runRenewing(limited, plan, context, summary, outlet);
  const { max_result_rows: maxRows, result_overflow_mode: mode } = context.settings;
  return {
    fields: resultFields(plan),
    blocks: withOutlet(maxRows > 0 ? atMost(maxRows, mode === 'break', blocks) : blocks, outlet),
    trailer: () => summary,
  };
}
