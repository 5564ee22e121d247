import { type ActorHandle, breathe, localActor } from '@mt/bytes';
import { type Block, byteSize } from '@mt/columns';
import { formatPartName, type Part, type PartName } from '@mt/part';
import type { Change } from '../commit/commit-log.js';
import { SMALL_WORK_BYTES, type TableContext } from '../context.js';
import { listIfPresent } from '../missing.js';
import { STAGED_PREFIX } from '../parts/listing.js';
import { BatchWriter, batchWriterRecipe, type StagedPart } from './batch-writer.js';
import { throwIfCancelled, untilCancelled } from './cancellation.js';

/** With the size of a batch, this bounds an insert's memory. */
const MOST_BATCHES_AT_ONCE = 6;

export interface InsertOptions {
  /** Blocks are gathered until they have this many rows: `min_insert_block_size_rows`, 1,048,449 by default. */
  readonly batchRows?: number;
  /** Or until they have this many bytes: `min_insert_block_size_bytes`, 256 MiB by default. */
  readonly batchBytes?: number;
  /** The most partitions in a batch: `max_partitions_per_insert_block`, 100 by default. 0 sets no limit. */
  readonly maxPartitions?: number;
  readonly signal?: AbortSignal;
}

/** Blocks on their way to one writer. They wait here until they are known to be worth another thread. */
class Batch {
  rowCount = 0;
  sizeBytes = 0;
  readonly #context: TableContext;
  readonly #waiting: Block[] = [];
  readonly #fail: (error: unknown) => void;
  #writer: ActorHandle<BatchWriter> | undefined;
  #added: Promise<unknown> = Promise.resolve();

  constructor(context: TableContext, fail: (error: unknown) => void) {
    this.#context = context;
    this.#fail = fail;
  }

  add(block: Block): void {
    this.rowCount += block.rowCount;
    this.sizeBytes += block.columns.reduce((total, column) => total + Math.max(byteSize(column), column.length), 0);
    // A field may be a column of a schema, whose functions cannot cross threads.
    this.#waiting.push({ ...block, fields: block.fields.map(({ name, type }) => ({ name, type })) });
    if (this.sizeBytes >= SMALL_WORK_BYTES) this.#send();
  }

  async write(folderPrefix: string, maxPartitions: number): Promise<StagedPart[]> {
    const writer = this.#send();
    try {
      await this.#added;
      return await writer.call('write', { folderPrefix, maxPartitions, sync: this.#context.log.syncs });
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    const writer = this.#writer;
    this.#writer = undefined;
    await writer?.close();
  }

  #send(): ActorHandle<BatchWriter> {
    const { home, recipe, executor } = this.#context;
    const isLarge = this.sizeBytes >= SMALL_WORK_BYTES;
    this.#writer ??= recipe && isLarge ? executor.start(batchWriterRecipe(recipe)) : localActor(new BatchWriter(home));
    const writer = this.#writer;
    this.#added = Promise.all([this.#added, ...this.#waiting.splice(0).map((block) => writer.call('add', block))]);
    this.#added.catch(this.#fail);
    return writer;
  }
}

/** Writes the blocks as parts, and gives them in the order of their rows. It ends only when every writer has. */
async function stageParts(
  context: TableContext,
  blocks: Blocks,
  prefix: string,
  options: InsertOptions,
): Promise<StagedPart[]> {
  const { batchRows = 1_048_449, batchBytes = 2 ** 28, maxPartitions = 100, signal } = options;
  const batchesAtOnce = context.recipe ? Math.min(context.executor.threadCount, MOST_BATCHES_AT_ONCE) : 1;
  const failures: unknown[] = [];
  const fail = (error: unknown): void => void failures.push(error);
  const stopIfFailed = (): void => {
    if (failures.length > 0) throw failures[0];
    throwIfCancelled(signal);
  };
  const writing: Promise<StagedPart[]>[] = [];
  let batch = new Batch(context, fail);
  const flush = (): void => {
    writing.push(batch.write(`${prefix}${writing.length}-`, maxPartitions));
    writing[writing.length - 1].catch(fail);
    batch = new Batch(context, fail);
  };
  try {
    for await (const block of untilCancelled(blocks, signal)) {
      stopIfFailed();
      if (block.rowCount > 0) batch.add(block);
      if (batch.rowCount > 0 && (batch.rowCount >= batchRows || batch.sizeBytes >= batchBytes)) {
        await writing.at(-batchesAtOnce);
        flush();
      }
      await breathe();
    }
    if (batch.rowCount > 0) flush();
  } finally {
    await Promise.allSettled([...writing, batch.close()]);
  }
  stopIfFailed();
  return (await Promise.all(writing)).flat();
}

export type Blocks = AsyncIterable<Block> | Iterable<Block>;

/** Writes an insert's parts where no reader looks, and gives the change that adds them to the table. */
export async function stageInsert(context: TableContext, blocks: Blocks, options: InsertOptions): Promise<Change> {
  const { home, log, parts } = context;
  const prefix = `${STAGED_PREFIX}${log.uniqueName()}-`;
  const discard = async (): Promise<void> => {
    for (const { name } of await listIfPresent(home.folder))
      if (name.startsWith(prefix)) await home.folder.remove(name);
  };
  const staged = await stageParts(context, blocks, prefix, options).catch(async (error) => {
    await discard().catch(context.report);
    throw error;
  });

  let added: { name: PartName; part: Part }[] = [];
  return {
    steps() {
      added = staged.map(({ partitionId, part }) => {
        const block = parts.takeBlockNumber();
        return { part, name: { partitionId, minBlock: block, maxBlock: block, level: 0, mutation: 0 } };
      });
      const renames = staged.map(({ folderName }, index) => ({
        from: parts.pathOf(folderName),
        to: parts.pathOf(formatPartName(added[index].name)),
      }));
      return { renames, removals: [] };
    },
    apply: () => parts.publish(added),
    discard,
  };
}
