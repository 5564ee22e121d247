import { MergeTreeError } from '@mt/bytes';
import type { Block } from '@mt/columns';
import { planQuery, type QueryPlan, resultFields, runQuery, type Summary } from '@mt/query';
import type { Query, QueryStatement } from '@mt/sql';
import { literal } from '@mt/sql/internal';
import type { StatementContext } from '../statement-context.js';
import { StaleSnapshotError } from '../statement-snapshot.js';
import type { Output } from './output.js';

const MAX_ATTEMPTS = 20;
/** These show `rows_before_limit_at_least`, which clients page by. */
const FORMATS_WITH_COUNT = /^(JSON(Compact)?(Strings)?|JSONColumnsWithMetadata|XML)$/i;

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

async function* atMost(maxRows: number, blocks: AsyncIterable<Block>): AsyncGenerator<Block> {
  let rowCount = 0;
  for await (const block of blocks) {
    rowCount += block.rowCount;
    if (rowCount > maxRows)
      throw new MergeTreeError('TOO_MANY_ROWS_OR_BYTES', `The result has more rows than max_result_rows, ${maxRows}`);
    yield block;
  }
}

const isMissingFile = (error: unknown): boolean =>
  error instanceof MergeTreeError && (error.name === 'NO_FILE_IN_DATA_PART' || error.name === 'FILE_DOESNT_EXIST');

/** Beside a live writer, a part may be merged away between being listed and being opened. */
function mayPassIfRenewed(error: unknown, { instance, run }: StatementContext): boolean {
  // Bytes that came with the statement cannot be read twice.
  if (!run.snapshot || run.input || run.tables) return false;
  return error instanceof StaleSnapshotError || (instance.log.isReadonly && isMissingFile(error));
}

/** Plans the one query of a statement, which then reads nothing else. */
export async function planInSnapshot(query: Query, context: StatementContext): Promise<QueryPlan> {
  const { snapshot } = context.run;
  for (let attempt = 1; ; attempt++) {
    try {
      const plan = await planQuery(query, context);
      snapshot?.seal();
      return plan;
    } catch (error) {
      if (attempt === MAX_ATTEMPTS || !mayPassIfRenewed(error, context)) throw error;
      await snapshot?.renew();
    }
  }
}

/** Starts again on a later snapshot if that one fails before any row is given, and the result keeps its columns. */
async function* runRenewing(
  query: Query,
  first: QueryPlan,
  context: StatementContext,
  summary: Summary,
): AsyncGenerator<Block> {
  const shapeOf = (plan: QueryPlan): string =>
    resultFields(plan)
      .map(({ name, type }) => `${name} ${type.name}`)
      .join();
  let plan = first;
  let hasGivenRows = false;
  for (let attempt = 1; ; attempt++) {
    try {
      for await (const block of runQuery(plan, context, summary)) {
        hasGivenRows = true;
        yield block;
      }
      return;
    } catch (error) {
      const { snapshot } = context.run;
      if (hasGivenRows || attempt === MAX_ATTEMPTS || !mayPassIfRenewed(error, context))
        throw snapshot && context.instance.log.isReadonly && isMissingFile(error)
          ? await snapshot.explainMissingFile(error)
          : error;
      await snapshot?.renew();
      plan = await planInSnapshot(query, context);
      if (shapeOf(plan) !== shapeOf(first)) throw error;
    }
  }
}

export async function select({ query, format = '' }: QueryStatement, context: StatementContext): Promise<Output> {
  const limited = withLimitSettings(query, context);
  const plan = await planInSnapshot(limited, context);
  const summary: Summary = { countsRows: FORMATS_WITH_COUNT.test(format) };
  const blocks = runRenewing(limited, plan, context, summary);
  const maxRows = context.settings.max_result_rows;
  return {
    fields: resultFields(plan),
    blocks: maxRows > 0 ? atMost(maxRows, blocks) : blocks,
    trailer: () => summary,
  };
}
