import { type Block, concatBlocks } from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import type { Change } from '@mt/table';
import type { TableEntry } from '../catalog/entry.js';
import { hasVolatileDefault } from '../columns/columns.js';
import type { StatementContext } from '../context/statement-context.js';
import type { OpenTable } from '../interfaces/table.js';
import { Fingerprint, withOmissions } from './fingerprint.js';
import { InsertQueue, readIfSmall, resumed, type SmallInsert } from './queue.js';
import { deduplicatesBelow, type Route, routeFrom } from './route.js';
import { completed, counted, countWritten, stage } from './stage.js';
import { type InsertTarget, openTarget } from './target.js';

/** A view sees the rows of each insert apart, as it would if they came one after another. */
async function* joined({ target, branches }: Route, inserts: readonly SmallInsert[]): AsyncGenerator<Block> {
  const lists: Block[][] = [];
  for (const { blocks, context } of inserts) {
    if (lists.length === 0 || branches.length > 0) lists.push([]);
    for await (const block of completed(target, blocks, context)) lists[lists.length - 1].push(block);
  }
  for (const list of lists) if (list.length > 0) yield concatBlocks(list[0].fields, list);
}

/**
 * A default such as `now()` gives a retry other rows than the first attempt had. So where repeats are looked for, a
 * table with such a default goes by the rows as they were given.
 */
function stageGiven(
  route: Route,
  given: AsyncIterable<InputBlock> | Iterable<InputBlock>,
  context: StatementContext,
  watch: (blocks: AsyncIterable<Block>, context: StatementContext) => AsyncIterable<Block> = (blocks) => blocks,
): Promise<Change[]> {
  const { target } = route;
  const needsFingerprint =
    (target.table.deduplicates || deduplicatesBelow(route)) &&
    !context.settings.insert_deduplication_token &&
    target.table.columns.some(hasVolatileDefault);
  if (!needsFingerprint) return stage(route, watch(completed(target, given, context), context), context);
  const fingerprint = new Fingerprint();
  async function* noted(): AsyncGenerator<InputBlock> {
    for await (const block of given) {
      fingerprint.add(withOmissions(block));
      yield block;
    }
  }
  const token = (): string => fingerprint.toString();
  return stage(route, watch(completed(target, noted(), context), context), context, { token });
}

/** The route is found only now, since a view may have been made or dropped while the inserts waited. */
async function stageTogether(target: InsertTarget, inserts: readonly SmallInsert[]): Promise<Change[] | undefined> {
  const [{ context, blocks }] = inserts;
  const route = await routeFrom(target, context);
  if (inserts.length === 1) return stageGiven(route, blocks, context);
  return deduplicatesBelow(route) ? undefined : stage(route, joined(route, inserts), context, { viewBatchRows: 1 });
}

const queues = new WeakMap<OpenTable, InsertQueue>();
let ticketsGiven = 0;

/** For a table that passes rows on to another, in a commit of its own making. */
export async function stageBlocks(
  entry: TableEntry,
  blocks: AsyncIterable<InputBlock>,
  context: StatementContext,
): Promise<Change[]> {
  return stageGiven(await routeFrom(await openTarget(entry, context), context), blocks, context);
}

/** Adds all the rows to the table, and what its materialized views make of them to theirs, durably. Or adds none. */
export async function insertBlocks(
  target: InsertTarget,
  given: AsyncIterable<InputBlock>,
  context: StatementContext,
): Promise<void> {
  const { table, entry } = target;
  const ticket = ticketsGiven++;
  const source = given[Symbol.asyncIterator]();
  // Repeats are told by the rows of a whole part, so a table that looks for them keeps inserts apart.
  const mayShare = table.groupsInserts && !table.deduplicates;
  const { read, isAll } = mayShare ? await readIfSmall(source) : { read: [], isAll: false };
  if (!isAll) {
    const staging = routeFrom(target, context).then((route) =>
      stageGiven(route, resumed(read, source), context, counted),
    );
    return entry.log.commit(await staging.finally(() => source.return?.()));
  }
  const queue = queues.get(table) ?? new InsertQueue(entry.log);
  queues.set(table, queue);
  await queue.add({ ticket, blocks: read, context, stage: (inserts) => stageTogether(target, inserts) });
  for (const block of read) countWritten(block, context);
}
