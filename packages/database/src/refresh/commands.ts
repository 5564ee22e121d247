// SYSTEM REFRESH VIEW and its kin.

import { MergeTreeError, notSupported } from '@mt/bytes';
import type { System } from '@mt/sql';
import type { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../context/statement-context.js';
import { requireWritable } from '../directory/files.js';
import { displayName } from '../syntax/names.js';
import type { Refresher } from './refresher.js';
import { refreshersOf } from './refreshers.js';

const ACTIONS = new Map<string, (refresher: Refresher) => void>(
  Object.entries({
    REFRESH: (refresher: Refresher) => refresher.request(),
    START: (refresher: Refresher) => refresher.enable(true),
    PAUSE: (refresher: Refresher) => refresher.enable(false),
    CANCEL: (refresher: Refresher) => refresher.cancel(),
    STOP(refresher: Refresher) {
      refresher.enable(false);
      refresher.cancel();
    },
    WAIT() {},
  }),
);

async function viewsFor({ command, table }: System, context: StatementContext): Promise<TableEntry[]> {
  if (!table && /^(START|STOP|PAUSE) VIEWS$/.test(command))
    return (await context.instance.catalog.tables()).filter(({ refresh }) => refresh);
  if (!table) throw new MergeTreeError('SYNTAX_ERROR', `SYSTEM ${command} needs the name of a view`);
  const view = await context.entry(table);
  if (!view.refresh) throw new MergeTreeError('BAD_ARGUMENTS', `${displayName(view.name)} is not a refreshable view`);
  return [view];
}

async function waitFor(refresher: Refresher, { monitor }: StatementContext): Promise<void> {
  await (monitor?.unlessCancelled(refresher.ended()) ?? refresher.ended());
  const { failure: cause } = refresher;
  if (cause)
    throw new MergeTreeError('REFRESH_FAILED', `Refresh failed: ${cause.message}`, {
      cause,
    });
}

export async function commandViews(statement: System, context: StatementContext): Promise<undefined> {
  const [, verb = ''] = /^(\w+) VIEWS?$/.exec(statement.command) ?? [];
  const act = ACTIONS.get(verb);
  if (!act) throw notSupported(`SYSTEM ${statement.command}`);
  requireWritable(context.instance.log);
  const refreshers = refreshersOf(context.instance);
  for (const view of await viewsFor(statement, context)) {
    const refresher = await refreshers.enlist(view, context.fileAccess);
    act(refresher);
    refreshers.review();
    if (verb === 'WAIT') await waitFor(refresher, context);
  }
}
