// One refresh: the query's rows are added to the target, or fill a new table that takes the target's place.

import { MergeTreeError, notSupported } from '@mt/bytes';
import type { CreateView } from '@mt/sql';
import { createTables } from '../catalog/changes.js';
import type { TableEntry } from '../catalog/entry.js';
import { planInSnapshot } from '../context/plan-in-snapshot.js';
import type { StatementContext } from '../context/statement-context.js';
import { insertBlocks } from '../insert/insert.js';
import { openTarget } from '../insert/target.js';
import { blocksByName } from '../insert/views.js';
import { changeCatalog } from '../statements/catalog-change.js';
import { contextOfQuery } from '../statements/select.js';
import { displayName, type QualifiedName } from '../syntax/names.js';
import { contextOfView } from '../views/definer.js';

/** A new table would not take away the old rows of one that keeps them elsewhere. */
export async function checkReplaceable(target: TableEntry): Promise<void> {
  const { isFacade, stageInsert } = await target.open();
  if (isFacade || !stageInsert) throw target.lacks('REFRESH without APPEND');
  if (!target.definition.uuid) throw notSupported('REFRESH without APPEND in an Ordinary database');
}

export function demandOnTarget({ database, name }: QualifiedName, append: boolean, { run }: StatementContext): void {
  for (const privilege of append ? ['INSERT'] : ['INSERT', 'DROP TABLE'])
    run.rights?.demand(privilege, [database, name]);
}

export async function refreshOnce(view: TableEntry, outer: StatementContext): Promise<void> {
  const { query, refresh, to } = view.definition as CreateView;
  const context = contextOfQuery(query, (await contextOfView(view, outer)).inStoredZone());
  const { instance } = context;
  const name = view.target as QualifiedName;
  async function fill(entry: TableEntry, feedsViews: boolean): Promise<void> {
    const target = { ...(await openTarget(entry, context)), feedsViews };
    const plan = await planInSnapshot(query, context);
    const givenNames = await instance.catalog.renames.givenNames(view, plan.outputs, target.columns);
    await insertBlocks(target, blocksByName(plan, target.columns, context, givenNames), context);
  }
  if (to) demandOnTarget(name, Boolean(refresh?.append), context);
  if (refresh?.append) return fill(await instance.catalog.table(name), true);
  await changeCatalog([name], context, async () => {
    if (!instance.catalog.holds(view)) throw new MergeTreeError('ABORTED', `${displayName(view.name)} was dropped`);
    const old = await instance.catalog.table(name);
    await checkReplaceable(old);
    await createTables(instance, [{ name, definition: old.definition, fill: (entry) => fill(entry, false) }], old);
  });
}
