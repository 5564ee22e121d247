// Writes an insert's rows along a route, short of committing them.

import { MergeTreeError, memoryLimitError } from '@mt/bytes';
import { type Block, blocksWithin, byteSize, flatBlockBytes } from '@mt/columns';
import { isEncoded } from '@mt/columns/internal';
import type { InputBlock } from '@mt/formats';
import { blockBytesFor } from '@mt/query/internal';
import type { Change, InsertChange } from '@mt/table';
import type { TableEntry } from '../catalog/entry.js';
import { Completer } from '../columns/complete.js';
import type { StatementContext } from '../context/statement-context.js';
import { writeWhole } from '../plugins/checked.js';
import { displayName } from '../syntax/names.js';
import { Channel } from './channel.js';
import { constraintChecker } from './constraints.js';
import { Fingerprint } from './fingerprint.js';
import { unlessRepeat } from './repeats.js';
import { deduplicatesBelow, type Route } from './route.js';
import type { InsertTarget } from './target.js';
import { alsoInBatches, rowsOfView } from './views.js';
import { WriteBarrier } from './write-barrier.js';

/** How often a row is in memory on its way into a part. */
const ROW_COPIES = 4;

export function countWritten(block: Block, { run }: StatementContext): Block {
  run.monitor?.addWritten(
    block.rowCount,
    isEncoded(block) ? block.columnBytes : block.columns.reduce((total, column) => total + byteSize(column), 0),
  );
  return block;
}

/**
 * A table asks for its first block only once no ALTER can come before the commit. So its columns are looked up then,
 * and not when the statement was planned.
 */
export async function* completed(
  { entry, table }: InsertTarget,
  blocks: AsyncIterable<InputBlock> | Iterable<InputBlock>,
  context: StatementContext,
): AsyncGenerator<Block> {
  const { columns } = table;
  const completer = new Completer(columns, context.withAllRights());
  const check = await constraintChecker(entry.name, entry.definition.constraints, columns, context.withAllRights());
  for await (const given of blocks) {
    context.checkCancelled();
    const block = completer.complete(given);
    check(block);
    yield* withinMemory(block, context.memoryLimitBytes);
  }
}

function* withinMemory(block: Block, limitBytes: number): Generator<Block> {
  // A source's own blocks are left whole, unless they are far too large.
  const maxBytes = blockBytesFor(limitBytes) * 4;
  for (const piece of blocksWithin(block, maxBytes)) {
    const sizeBytes = piece.rowCount === 1 ? flatBlockBytes(piece) * ROW_COPIES : 0;
    if (sizeBytes > limitBytes + maxBytes) throw memoryLimitError('Inserting one row', sizeBytes, limitBytes);
    yield piece;
  }
}

export async function* counted(blocks: AsyncIterable<Block>, context: StatementContext): AsyncGenerator<Block> {
  for await (const block of blocks) yield countWritten(block, context);
}

interface StageOptions {
  readonly token?: () => string;
  readonly viewBatchRows?: number;
  /** One for the whole route. */
  readonly barrier?: WriteBarrier;
}

const discardAll = (changes: readonly Change[]): Promise<unknown> =>
  Promise.allSettled(changes.map((change) => change.discard()));

async function stageOwnRows(
  { entry, table }: InsertTarget,
  blocks: AsyncIterable<Block>,
  context: StatementContext,
  { token, barrier }: StageOptions,
  onLastBlock?: () => void,
): Promise<Change[]> {
  const writer = `The engine of ${displayName(entry.name)}`;
  async function changesOf(rows: AsyncIterable<Block>): Promise<Change[]> {
    const changes = [await table.stageInsert?.(rows, context, token)].flat();
    if (changes.every((change) => change !== undefined)) return changes;
    throw new MergeTreeError('BAD_ARGUMENTS', `${writer} gave no change from \`stageInsert\``);
  }
  try {
    if (table.stageInsert) {
      const changes = await writeWhole(blocks, writer, changesOf, discardAll);
      barrier?.noteStaged();
      return changes;
    }
    if (!table.write) throw entry.lacks('INSERT');
    // A commit of nothing fails if the directory is read-only.
    await entry.log.commit([]);
    await writeWhole(barrier?.holdingEnd(blocks, onLastBlock) ?? blocks, writer, (rows) =>
      table.write?.(rows, context),
    );
    return [];
  } catch (error) {
    barrier?.noteFailure(error);
    throw error;
  }
}

/**
 * Gives the changes of every table on the route, or discards them all and fails. What a view makes of some rows is a
 * repeat only if those rows are, so its target tells repeats by a token that stands for them and for the view.
 */
export async function stage(
  { target, branches }: Route,
  blocks: AsyncIterable<Block>,
  context: StatementContext,
  options: StageOptions = {},
): Promise<Change[]> {
  const { table } = target;
  if (branches.length === 0) return stageOwnRows(target, blocks, context, options);
  const { token, viewBatchRows, barrier = new WriteBarrier({ target, branches }) } = options;
  const { insert_deduplication_token: givenToken } = context.settings;
  const fingerprint = !token && !givenToken && deduplicatesBelow({ target, branches }) ? new Fingerprint() : undefined;
  const tokenFor = (view: TableEntry) => () => `${token?.() ?? fingerprint ?? givenToken} ${displayName(view.name)}`;

  const channels = branches.map(
    ({ view, route }) =>
      new Channel((rows: AsyncIterable<InputBlock>) =>
        stage(route, counted(completed(route.target, rows, context), context), context, {
          token: tokenFor(view),
          barrier,
        }),
      ),
  );
  async function feed(batch: readonly Block[]): Promise<void> {
    for (const block of batch) fingerprint?.add(block);
    const rows = { columns: table.columns, blocks: batch };
    for (const [index, { view, route }] of branches.entries())
      for await (const block of rowsOfView(view, rows, route.target.table.columns, context))
        await channels[index].send(block);
  }
  function closeChannels(): void {
    for (const channel of channels) channel.close();
  }
  const fed = alsoInBatches(blocks, context, feed, viewBatchRows);
  const own = stageOwnRows(target, fed, context, { token, barrier }, closeChannels).finally(closeChannels);
  const outcomes = await Promise.allSettled([own, ...channels.map(({ outcome }) => outcome)]);
  const [changes, ...below] = outcomes.map((outcome) => (outcome.status === 'fulfilled' ? outcome.value : []));
  const failure = outcomes.find((outcome) => outcome.status === 'rejected');
  if (failure) {
    await discardAll([...changes, ...below.flat()]);
    throw failure.reason;
  }
  // A target that remembers its inserts tells repeats for itself.
  const guarded = branches.flatMap(({ view, route }, index) =>
    table.deduplicates && !route.target.table.deduplicates
      ? below[index].map((change) =>
          unlessRepeat(change, changes[0] as InsertChange, view, context.instance.onBackgroundError),
        )
      : below[index],
  );
  return [...changes, ...guarded];
}
