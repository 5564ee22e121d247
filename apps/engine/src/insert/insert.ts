import { MergeTreeError } from '@mt/bytes';
import { type Block, byteSize } from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import type { Change } from '@mt/table';
import type { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../statement-context.js';
import { displayName } from '../tables/table-engine.js';
import { Channel } from './channel.js';
import { Completer } from './complete.js';
import { constraintChecker } from './constraints.js';
import { Fingerprint } from './fingerprint.js';
import { type InsertTarget, openTarget } from './target.js';
import { alsoInBatches, rowsOfView } from './views.js';

/** A table that an insert reaches, and the materialized views that lead on from it. */
interface Route {
  readonly target: InsertTarget;
  readonly branches: readonly { readonly view: TableEntry; readonly route: Route }[];
}

async function routeFrom(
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

export function countWritten(block: Block, { run }: StatementContext): Block {
  run.monitor?.addWritten(
    block.rowCount,
    block.columns.reduce((total, column) => total + byteSize(column), 0),
  );
  return block;
}

async function* completed(
  { entry, tableColumns, constraints }: InsertTarget,
  blocks: AsyncIterable<InputBlock>,
  context: StatementContext,
): AsyncGenerator<Block> {
  const completer = new Completer(tableColumns, context);
  const check = await constraintChecker(entry.name, constraints, tableColumns, context);
  for await (const given of blocks) {
    context.checkCancelled();
    const block = completer.complete(given);
    check(block);
    yield countWritten(block, context);
  }
}

const deduplicatesBelow = ({ branches }: Route): boolean =>
  branches.some(({ route }) => route.target.table.deduplicates || deduplicatesBelow(route));

/**
 * Gives the changes of every table on the route, or discards them all and fails. What a view makes of some rows is a
 * repeat only if those rows are, so its target tells repeats by a token that stands for them and for the view.
 */
async function stage(
  { target, branches }: Route,
  given: AsyncIterable<InputBlock>,
  context: StatementContext,
  token?: () => string,
): Promise<Change[]> {
  const { table } = target;
  const blocks = completed(target, given, context);
  if (branches.length === 0) return [await table.stageInsert(blocks, context, token)];
  const { insert_deduplication_token: givenToken } = context.settings;
  const fingerprint = !token && !givenToken && deduplicatesBelow({ target, branches }) ? new Fingerprint() : undefined;
  const tokenFor = (view: TableEntry) => () => `${token?.() ?? fingerprint ?? givenToken} ${displayName(view.name)}`;

  const channels = branches.map(
    ({ view, route }) => new Channel((rows: AsyncIterable<InputBlock>) => stage(route, rows, context, tokenFor(view))),
  );
  async function feed(batch: readonly Block[]): Promise<void> {
    for (const block of batch) fingerprint?.add(block);
    const rows = { columns: target.tableColumns, blocks: batch };
    for (const [index, { view, route }] of branches.entries())
      for await (const block of rowsOfView(view, rows, route.target.tableColumns, context))
        await channels[index].send(block);
  }
  const stageOwn = async (): Promise<Change[]> => [
    await table.stageInsert(alsoInBatches(blocks, context, feed), context, token),
  ];
  const own = stageOwn().finally(() => {
    for (const channel of channels) channel.close();
  });
  const outcomes = await Promise.allSettled([own, ...channels.map(({ outcome }) => outcome)]);
  const changes = outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value : []));
  const failure = outcomes.find((outcome) => outcome.status === 'rejected');
  if (!failure) return changes;
  await Promise.allSettled(changes.map((change) => change.discard()));
  throw failure.reason;
}

/** Adds all the rows to the table, and what its materialized views make of them to theirs, durably. Or adds none. */
export async function insertBlocks(
  target: InsertTarget,
  blocks: AsyncIterable<InputBlock>,
  context: StatementContext,
): Promise<void> {
  const changes = await stage(await routeFrom(target, context), blocks, context);
  await target.entry.log.commit(changes);
}
