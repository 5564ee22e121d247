import { MergeTreeError } from '@mt/bytes';
import { type Block, byteSize, concatBlocks } from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import type { Change } from '@mt/table';
import type { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../statement-context.js';
import { displayName, type OpenTable } from '../tables/table-engine.js';
import { Channel } from './channel.js';
import { Completer } from './complete.js';
import { constraintChecker } from './constraints.js';
import { Fingerprint } from './fingerprint.js';
import { InsertQueue, readIfSmall, resumed, type SmallInsert } from './queue.js';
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

/**
 * A table asks for its first block only once no ALTER can come before the commit. So its columns are looked up then,
 * and not when the statement was planned.
 */
async function* completed(
  { entry, table }: InsertTarget,
  blocks: AsyncIterable<InputBlock> | Iterable<InputBlock>,
  context: StatementContext,
): AsyncGenerator<Block> {
  const { columns } = table;
  const completer = new Completer(columns, context);
  const check = await constraintChecker(entry.name, entry.definition.constraints, columns, context);
  for await (const given of blocks) {
    context.checkCancelled();
    const block = completer.complete(given);
    check(block);
    yield block;
  }
}

async function* counted(blocks: AsyncIterable<Block>, context: StatementContext): AsyncGenerator<Block> {
  for await (const block of blocks) yield countWritten(block, context);
}

const deduplicatesBelow = ({ branches }: Route): boolean =>
  branches.some(({ route }) => route.target.table.deduplicates || deduplicatesBelow(route));

/**
 * Gives the changes of every table on the route, or discards them all and fails. What a view makes of some rows is a
 * repeat only if those rows are, so its target tells repeats by a token that stands for them and for the view.
 */
async function stage(
  { target, branches }: Route,
  blocks: AsyncIterable<Block>,
  context: StatementContext,
  { token, viewBatchRows }: { readonly token?: () => string; readonly viewBatchRows?: number } = {},
): Promise<Change[]> {
  const { table } = target;
  if (branches.length === 0) return [await table.stageInsert(blocks, context, token)].flat();
  const { insert_deduplication_token: givenToken } = context.settings;
  const fingerprint = !token && !givenToken && deduplicatesBelow({ target, branches }) ? new Fingerprint() : undefined;
  const tokenFor = (view: TableEntry) => () => `${token?.() ?? fingerprint ?? givenToken} ${displayName(view.name)}`;

  const channels = branches.map(
    ({ view, route }) =>
      new Channel((rows: AsyncIterable<InputBlock>) =>
        stage(route, counted(completed(route.target, rows, context), context), context, { token: tokenFor(view) }),
      ),
  );
  async function feed(batch: readonly Block[]): Promise<void> {
    for (const block of batch) fingerprint?.add(block);
    const rows = { columns: table.columns, blocks: batch };
    for (const [index, { view, route }] of branches.entries())
      for await (const block of rowsOfView(view, rows, route.target.table.columns, context))
        await channels[index].send(block);
  }
  const stageOwn = async (): Promise<Change[]> =>
    [await table.stageInsert(alsoInBatches(blocks, context, feed, viewBatchRows), context, token)].flat();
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

/** A view sees the rows of each insert apart, as it would if they came one after another. */
async function* joined({ target, branches }: Route, inserts: readonly SmallInsert[]): AsyncGenerator<Block> {
  const lists: Block[][] = [];
  for (const { blocks, context } of inserts) {
    if (lists.length === 0 || branches.length > 0) lists.push([]);
    for await (const block of completed(target, blocks, context)) lists[lists.length - 1].push(block);
  }
  for (const list of lists) if (list.length > 0) yield concatBlocks(list[0].fields, list);
}

async function stageTogether(target: InsertTarget, inserts: readonly SmallInsert[]): Promise<Change[]> {
  const [{ context, blocks }] = inserts;
  // A view may have been made while the inserts waited.
  const route = await routeFrom(target, context);
  return inserts.length === 1
    ? stage(route, completed(target, blocks, context), context)
    : stage(route, joined(route, inserts), context, { viewBatchRows: 1 });
}

const queues = new WeakMap<OpenTable, InsertQueue>();
let ticketsGiven = 0;

/** For a table that passes rows on to another, in a commit of its own making. */
export async function stageBlocks(
  target: InsertTarget,
  blocks: AsyncIterable<InputBlock>,
  context: StatementContext,
): Promise<Change[]> {
  return stage(await routeFrom(target, context), completed(target, blocks, context), context);
}

/** Adds all the rows to the table, and what its materialized views make of them to theirs, durably. Or adds none. */
export async function insertBlocks(
  target: InsertTarget,
  given: AsyncIterable<InputBlock>,
  context: StatementContext,
): Promise<void> {
  const [ticket, { log }, { table }] = [ticketsGiven++, target.entry, target];
  const route = await routeFrom(target, context);
  // Repeats are told by the rows of a whole part, so a table that looks for them keeps inserts apart.
  const mayShare = table.groupsInserts && !table.deduplicates && !deduplicatesBelow(route);
  const source = given[Symbol.asyncIterator]();
  const { read, isAll } = mayShare ? await readIfSmall(source) : { read: [], isAll: false };
  if (!isAll) {
    const blocks = counted(completed(target, resumed(read, source), context), context);
    return log.commit(await stage(route, blocks, context).finally(() => source.return?.()));
  }
  const queue = queues.get(table) ?? new InsertQueue(log);
  queues.set(table, queue);
  await queue.add({ ticket, blocks: read, context, stage: (inserts) => stageTogether(target, inserts) });
  for (const block of read) countWritten(block, context);
}
