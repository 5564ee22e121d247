import { type ActorHandle, allEnded, localActor, throwIfCancelled, untilCancelled, yieldIfDue } from '@mt/bytes';
import { type Block, flatBlockBytes, heldBytes } from '@mt/columns';
import type { Change } from '../commit/commit-log.js';
import { SMALL_WORK_BYTES, type TableContext } from '../context.js';
import { placeByTtl } from '../disks/place-by-ttl.js';
import { datesOf } from '../parts/dated-names.js';
import type { PartEdit } from '../parts/part-set.js';
import { Staging } from '../parts/staging.js';
import { numberSetting } from '../schema.js';
import { interruptibleStore, interruptibleStoreRecipe } from '../store.js';
import { type BatchOptions, BatchWriter, batchWriterRecipe, SEAL, type StagedPart } from './batch-writer.js';
import { indexBuildBytes } from './index-memory.js';
import { type InsertMemory, identitiesOf } from './insert-memory.js';

/** With the size of a batch, this bounds an insert's memory. */
const MAX_BATCHES_AT_ONCE = 6;
// A batch that is being written is there as it came, end to end, and in order; and then there is the garbage.
const BATCH_COPIES = 4;
// Rather than make batches smaller than this, fewer are written at once.
const MIN_PARALLEL_BATCH_BYTES = 2 ** 24;
const MIN_BATCH_BYTES = 2 ** 23;

export interface InsertOptions {
  /** Blocks are gathered until they have this many rows: `min_insert_block_size_rows`, 1,048,449 by default. */
  readonly batchRows?: number;
  /** Or until they have this many bytes: `min_insert_block_size_bytes`, 256 MiB by default. */
  readonly batchBytes?: number;
  /** About the most memory that the insert may take. Batches are made smaller and fewer to fit it. */
  readonly memoryLimitBytes?: number;
  /** The most partitions in a batch: `max_partitions_per_insert_block`, 100 by default. 0 sets no limit. */
  readonly maxPartitions?: number;
  /** `false` writes the rows as they are, whatever the table's engine: `optimize_on_insert = 0`. */
  readonly folds?: boolean;
  /** Gives the new parts their statistics, without waiting for a merge: `materialize_statistics_on_insert`. */
  readonly buildsStatistics?: boolean;
  /** `false` inserts even what the table remembers: `insert_deduplicate = 0`. */
  readonly deduplicates?: boolean;
  /** Stands for the rows in deciding whether they were inserted before: `insert_deduplication_token`. A function is asked once the rows have ended. */
  readonly deduplicationToken?: string | (() => string);
  /** The same object for all the inserts that will be committed together. No `alter` then comes between them. */
  readonly commitGroup?: object;
  readonly signal?: AbortSignal;
}

export interface InsertChange extends Change {
  /** Once its `steps` are taken: how many of its parts the table had had before, and left out. */
  repeats(): 'none' | 'some' | 'all';
}

/** Blocks on their way to one writer. They wait here until they are known to be worth another thread. */
class Batch {
  rowCount = 0;
  sizeBytes = 0;
  readonly #context: TableContext;
  readonly #waiting: Block[] = [];
  readonly #fail: (error: unknown) => void;
  readonly #checkCancelled: () => void;
  #writer: ActorHandle<BatchWriter> | undefined;
  #added: Promise<unknown> = Promise.resolve();

  constructor(context: TableContext, fail: (error: unknown) => void, signal: AbortSignal | undefined) {
    this.#context = context;
    this.#checkCancelled = () => throwIfCancelled(signal);
    this.#fail = fail;
  }

  add(block: Block): void {
    this.rowCount += block.rowCount;
    this.sizeBytes += Math.max(heldBytes(block), flatBlockBytes(block) / BATCH_COPIES);
    this.sizeBytes += indexBuildBytes(this.#context.schemaVersion.store.schema, block.rowCount) / BATCH_COPIES;
    // A field may be a column of a schema, whose functions cannot cross threads.
    this.#waiting.push({ ...block, fields: block.fields.map(({ name, type }) => ({ name, type })) });
    if (this.sizeBytes >= SMALL_WORK_BYTES) this.#send();
  }

  async write(options: Omit<BatchOptions, 'folderPrefix'>, staging: Staging): Promise<StagedPart[]> {
    const writer = this.#send();
    try {
      await this.#added;
      const room = await this.#context.schemaVersion.placement.requireRoom(this.sizeBytes);
      const folderPrefix = `${staging.newFolder(room.prefix)}-`;
      return await this.#writeToEnd(writer, { ...options, folderPrefix }).finally(room.release);
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    const writer = this.#writer;
    this.#writer = undefined;
    await writer?.close();
  }

  async #writeToEnd(writer: ActorHandle<BatchWriter>, options: BatchOptions): Promise<StagedPart[]> {
    for (;;) {
      const staged = await writer.call('write', options);
      if (staged) return staged;
      this.#checkCancelled();
    }
  }

  #send(): ActorHandle<BatchWriter> {
    const {
      schemaVersion: { store, recipe },
      executor,
    } = this.#context;
    const isLarge = this.sizeBytes >= SMALL_WORK_BYTES;
    this.#writer ??=
      recipe && isLarge
        ? executor.start(batchWriterRecipe(interruptibleStoreRecipe(recipe, this.#checkCancelled)))
        : localActor(new BatchWriter(interruptibleStore(store, this.#checkCancelled)));
    const writer = this.#writer;
    this.#added = Promise.all([
      this.#added,
      ...this.#waiting.splice(0).map((block) => writer.call('add', block, SEAL)),
    ]);
    this.#added.catch(this.#fail);
    return writer;
  }
}

function batchLimits(
  { schemaVersion, executor }: TableContext,
  { batchBytes = 2 ** 28, memoryLimitBytes = Infinity }: InsertOptions,
): { batchesAtOnce: number; batchBytes: number } {
  const roomBytes = memoryLimitBytes / BATCH_COPIES;
  const threadCount = schemaVersion.recipe ? Math.min(executor.threadCount, MAX_BATCHES_AT_ONCE) : 1;
  const batchesAtOnce = Math.max(Math.min(threadCount, Math.floor(roomBytes / MIN_PARALLEL_BATCH_BYTES) - 1), 1);
  // One more is gathered while those are written.
  return {
    batchesAtOnce,
    batchBytes: Math.min(batchBytes, Math.max(roomBytes / (batchesAtOnce + 1), MIN_BATCH_BYTES)),
  };
}

/** Writes the blocks as parts, and gives those of each batch in turn. It ends only when every writer has. */
async function stageParts(
  context: TableContext,
  blocks: Blocks,
  staging: Staging,
  options: InsertOptions & { readonly folds: boolean },
): Promise<StagedPart[][]> {
  const { batchRows = 1_048_449, maxPartitions = 100, folds, buildsStatistics, signal } = options;
  const common = { maxPartitions, folds, buildsStatistics, now: context.clock.now() / 1000, sync: context.log.syncs };
  const { batchesAtOnce, batchBytes } = batchLimits(context, options);
  const failures: unknown[] = [];
  const fail = (error: unknown): void => void failures.push(error);
  const stopIfFailed = (): void => {
    if (failures.length > 0) throw failures[0];
    throwIfCancelled(signal);
  };
  const writing: Promise<StagedPart[]>[] = [];
  let batch = new Batch(context, fail, signal);
  const flush = (): void => {
    writing.push(batch.write(common, staging));
    writing[writing.length - 1].catch(fail);
    batch = new Batch(context, fail, signal);
  };
  try {
    for await (const block of untilCancelled(blocks, signal)) {
      stopIfFailed();
      if (block.rowCount > 0) batch.add(block);
      if (batch.rowCount > 0 && (batch.rowCount >= batchRows || batch.sizeBytes >= batchBytes)) {
        await writing.at(-batchesAtOnce);
        flush();
      }
      await yieldIfDue();
    }
    if (batch.rowCount > 0) flush();
  } finally {
    await Promise.allSettled([...writing, batch.close()]);
  }
  stopIfFailed();
  return Promise.all(writing);
}

export type Blocks = AsyncIterable<Block> | Iterable<Block>;

/** Stages the parts, each on its disk, with the ID by which the table will remember it if it remembers inserts. */
async function stageDescribed(
  context: TableContext,
  blocks: Blocks,
  staging: Staging,
  options: InsertOptions & { readonly folds: boolean },
) {
  const { store } = context.schemaVersion;
  const batches = await stageParts(context, blocks, staging, options);
  const { deduplicationToken: given } = options;
  const token = typeof given === 'function' ? given() : given;
  const isRemembered =
    options.deduplicates !== false && numberSetting(store.schema, 'non_replicated_deduplication_window') > 0;
  const identities = isRemembered ? identitiesOf(batches, token) : [];
  const described = batches.flatMap((batch, number) =>
    batch.map(async (each) => ({
      ...each,
      dates: await datesOf(store, each.folderName, each.part),
      folderName: await placeByTtl(context, each, staging),
      id: isRemembered ? `${each.partitionId}_${identities[number]}` : undefined,
    })),
  );
  return allEnded(described);
}

/** Writes an insert's parts where no reader looks, and gives the change that adds them to the table. */
export async function stageInsert(
  table: TableContext,
  memory: InsertMemory,
  blocks: Blocks,
  options: InsertOptions,
): Promise<InsertChange> {
  // A copy, so that the insert keeps one version of the schema throughout.
  const context = { ...table };
  const { schemaVersion, parts } = context;
  const folds = schemaVersion.store.schema.engine !== undefined && options.folds !== false;
  const staging = new Staging(context);
  const staged = await staging.guard(() => stageDescribed(context, blocks, staging, { ...options, folds }));

  let freshCount = staged.length;
  const decide = (): PartEdit => {
    const numbered = staged.map((each) => {
      const { partitionId, dates } = each;
      const block = parts.takeBlockNumber();
      const name = { partitionId, minBlock: block, maxBlock: block, level: Number(folds), mutation: 0, dates };
      return { ...each, name };
    });
    const { fresh, writes, applied } = memory.admit(numbered);
    freshCount = fresh.length;
    return {
      added: fresh,
      writes,
      applied() {
        applied();
        if (fresh.length < staged.length) parts.removeLater(staging.discard());
      },
    };
  };
  const change = parts.change(decide, () => {
    memory.withdraw();
    return staging.discard();
  });
  return { ...change, repeats: () => (freshCount === staged.length ? 'none' : freshCount > 0 ? 'some' : 'all') };
}
