import { MergeTreeError } from '@mt/bytes';
import type { Block } from '@mt/columns';
import { planQuery, type QueryPlan, resultFields, runQuery, type Summary } from '@mt/query';
import type { Query, QueryStatement } from '@mt/sql';
import type { StatementContext } from '../statement-context.js';
import type { Output } from './output.js';

const MOST_ATTEMPTS = 20;
/** These show `rows_before_limit_at_least`, which clients page by. */
const FORMATS_WITH_COUNT = /^(JSON(Compact)?(Strings)?|JSONColumnsWithMetadata|XML)$/i;

/** The SETTINGS that end the outermost SELECT also govern how it runs. */
export function contextOfQuery(query: Query, context: StatementContext): StatementContext {
  const last = (node: Query): Query => (node.kind === 'select' ? node : last(node.queries[node.queries.length - 1]));
  const select = last(query);
  return select.kind === 'select' ? context.withSettings(select.settings) : context;
}

/** Beside a live writer, a part may be merged away between being listed and being read. */
async function* runBesideWriter(plan: QueryPlan, context: StatementContext, summary: Summary): AsyncGenerator<Block> {
  for (let attempt = 1, hasGivenRows = false; ; attempt++) {
    try {
      for await (const block of runQuery(plan, context, summary)) {
        hasGivenRows = true;
        yield block;
      }
      return;
    } catch (error) {
      const hasVanished =
        error instanceof MergeTreeError &&
        (error.name === 'NO_FILE_IN_DATA_PART' || error.name === 'FILE_DOESNT_EXIST');
      if (!hasVanished || hasGivenRows || attempt === MOST_ATTEMPTS) throw error;
    }
  }
}

export async function select({ query, format = '' }: QueryStatement, context: StatementContext): Promise<Output> {
  const plan = await planQuery(query, context);
  const summary: Summary = { countsRows: FORMATS_WITH_COUNT.test(format) };
  return {
    fields: resultFields(plan),
    blocks: (context.instance.log.isReadonly ? runBesideWriter : runQuery)(plan, context, summary),
    trailer: () => summary,
  };
}
