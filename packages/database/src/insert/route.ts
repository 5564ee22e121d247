import { MergeTreeError } from '@mt/bytes';
import type { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../context/statement-context.js';
import { displayName } from '../syntax/names.js';
import { type InsertTarget, openTarget } from './target.js';

/** A table that an insert reaches, and the materialized views that lead on from it. */
export interface Route {
  readonly target: InsertTarget;
  readonly branches: readonly { readonly view: TableEntry; readonly route: Route }[];
}

export async function routeFrom(
  target: InsertTarget,
  context: StatementContext,
  passed: readonly TableEntry[] = [],
): Promise<Route> {
  const { catalog } = context.instance;
  const branches: Route['branches'][number][] = [];
  // As in ClickHouse, a view is fed by a table that holds rows, and never by another view.
  for (const view of target.feedsViews ? await catalog.viewsFedBy(target.entry.name) : []) {
    if (passed.includes(view))
      throw new MergeTreeError('TOO_DEEP_RECURSION', `The materialized view ${displayName(view.name)} feeds itself`);
    const mayBeOrphan = context.settings.ignore_materialized_views_with_dropped_target_table;
    if (mayBeOrphan && view.target && !(await catalog.findTable(view.target))) continue;
    branches.push({ view, route: await routeFrom(await openTarget(view, context), context, [...passed, view]) });
  }
  return { target, branches };
}

/** Whether the target of some view on the route looks for repeated inserts. */
export function deduplicatesBelow({ branches }: Route): boolean {
  return branches.some(({ route }) => route.target.table.deduplicates || deduplicatesBelow(route));
}
