// Plans and runs a query at one moment of the database, and tries again if that moment can no longer be shown.
import { MergeTreeError } from '@mt/bytes';
import type { Block } from '@mt/columns';
import type { Outlet } from '@mt/columns/internal';
import { planQuery, type QueryPlan, resultFields, runQuery, type Summary } from '@mt/query';
import { PlanKeeper } from '@mt/query/internal';
import type { Query } from '@mt/sql';
import { StaleSnapshotError } from '../monitor/statement-snapshot.js';
import type { Instance } from './instance.js';
import type { StatementContext } from './statement-context.js';

const MAX_ATTEMPTS = 20;

const isMissingFile = (error: unknown): boolean =>
  error instanceof MergeTreeError && (error.name === 'NO_FILE_IN_DATA_PART' || error.name === 'FILE_DOESNT_EXIST');

/** Beside a live writer, a part may be merged away between being listed and being opened. */
function mayPassIfRenewed(error: unknown, { instance, run }: StatementContext): boolean {
  // Bytes that came with the statement cannot be read twice.
  if (!run.snapshot || run.input || run.tables) return false;
  return error instanceof StaleSnapshotError || (instance.log.isReadonly && isMissingFile(error));
}

/** By the tree of a text, which is the same object for as long as the parser keeps it. */
const keepers = new WeakMap<Instance, WeakMap<Query, PlanKeeper>>();

export function keeperOf(query: Query, instance: Instance): PlanKeeper {
  const byQuery = keepers.get(instance) ?? new WeakMap<Query, PlanKeeper>();
  const keeper = byQuery.get(query) ?? new PlanKeeper();
  keepers.set(instance, byQuery.set(query, keeper));
  return keeper;
}

/** Plans the one query of a statement, which then reads nothing else. */
export async function planInSnapshot(query: Query, context: StatementContext, keeper?: PlanKeeper): Promise<QueryPlan> {
  const { snapshot } = context.run;
  for (let attempt = 1; ; attempt++) {
    try {
      const plan = await (keeper ? keeper.plan(query, context) : planQuery(query, context));
      snapshot?.seal();
      return plan;
    } catch (error) {
      if (attempt === MAX_ATTEMPTS || !mayPassIfRenewed(error, context)) throw error;
      await snapshot?.renew();
    }
  }
}

/** Starts again on a later snapshot if that one fails before any row is given, and the result keeps its columns. */
export async function* runRenewing(
  query: Query,
  first: QueryPlan,
  context: StatementContext,
  summary: Summary,
  outlet?: Outlet,
): AsyncGenerator<Block> {
  const shapeOf = (plan: QueryPlan): string =>
    resultFields(plan)
      .map(({ name, type }) => `${name} ${type.name}`)
      .join();
  let plan = first;
  let hasGivenRows = false;
  for (let attempt = 1; ; attempt++) {
    try {
      for await (const block of runQuery(plan, context, summary, outlet)) {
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
