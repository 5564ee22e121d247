import { type Portable, portable } from '@mt/bytes';
import type { Block, Field, Value } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { mergeSorted, type Order } from '@mt/merge';
import { type Part, PartWriter } from '@mt/part';
import { type Home, type HomeRecipe, reviveHome } from '../home.js';
import type { PartAddress } from '../parts/table-part.js';
import { batchesOf } from '../scan/batches.js';
import { openForReading } from '../scan/split-reader.js';
import { evaluateOn } from '../scan/table-columns.js';
import type { TableSchema } from '../schema.js';
import { partBlockOf, writerOptionsOf } from '../write/part-options.js';

/** The rows in a block from each source, all together. It bounds a merge's memory, down to a granule for each source. */
const ROWS_IN_HAND = 65536;
const ROWS_PER_STEP = 131072;

export interface MergeJob {
  /** From the oldest to the newest. */
  readonly sources: readonly { readonly address: PartAddress; readonly part: Part }[];
  readonly partition: readonly Value[];
  readonly folderName: string;
  readonly sync: boolean;
}

/** The merged blocks have the table's columns, then each expression of the sorting key that is not just a column. */
function layoutOf({ columns, sortingKey }: TableSchema): { fields: Field[]; order: Order } {
  const fields: Field[] = [...columns];
  const order = (sortingKey?.fields ?? []).map((term, index) => {
    const found = columns.findIndex(({ name, type }) => name === term.name && type.name === term.type.name);
    return { position: found >= 0 ? found : fields.push(term) - 1, descending: sortingKey?.descending?.[index] };
  });
  return { fields, order };
}

async function* blocksOf(
  home: Home,
  { address, part }: MergeJob['sources'][number],
  targetRows: number,
): AsyncGenerator<Block> {
  const { columns: stored, sortingKey } = home.schema;
  const { fields, order } = layoutOf(home.schema);
  const opened = await openForReading(home, address, Promise.resolve(part));
  const arena = new Arena();
  try {
    for await (const batch of batchesOf(opened, [{ begin: 0, end: opened.reader.granules.count }], targetRows)) {
      const { rowCount } = batch;
      const columns = await batch.read(
        stored.map(({ name }) => name),
        arena,
      );
      if (sortingKey && fields.length > stored.length) {
        const keys = evaluateOn({ fields: stored, columns, rowCount }, sortingKey, arena);
        for (const [index, { position }] of order.entries()) columns[position] ??= keys[index];
      }
      yield { fields, columns, rowCount };
      arena.release();
    }
  } finally {
    arena.release();
    await opened.reader.close();
  }
}

/** Merges parts into a new one, on any thread. It works in steps, so that it can be given up between any two. */
export class PartMerger {
  readonly #schema: TableSchema;
  readonly #sync: boolean;
  readonly #blocks: AsyncGenerator<Block>;
  readonly #writer: PartWriter;
  readonly #arena = new Arena();

  constructor(home: Home, { sources, partition, folderName, sync }: MergeJob) {
    const streams = sources.map((source) => blocksOf(home, source, ROWS_IN_HAND / sources.length));
    const options = { ...writerOptionsOf(home.schema, partition), sources: sources.map(({ part }) => part) };
    this.#schema = home.schema;
    this.#sync = sync;
    this.#blocks = mergeSorted(streams, { order: layoutOf(home.schema).order, maxBlockRows: 32768 });
    this.#writer = new PartWriter(home.folder.at(folderName), options);
  }

  /** Merges some more rows. After the last it gives the finished part. */
  async step(): Promise<Part | undefined> {
    for (let rowCount = 0; rowCount < ROWS_PER_STEP; ) {
      const { done, value: block } = await this.#blocks.next();
      if (done) return this.#writer.finish({ sync: this.#sync });
      await this.#writer.write(partBlockOf(this.#schema, block, this.#arena));
      this.#arena.release();
      rowCount += block.rowCount;
    }
    return undefined;
  }

  async close(): Promise<void> {
    this.#writer.abandon();
    this.#arena.release();
    await this.#blocks.return(undefined);
  }
}

export async function revivePartMerger({ recipe, job }: { recipe: HomeRecipe; job: MergeJob }): Promise<PartMerger> {
  return new PartMerger(await reviveHome(recipe), job);
}

export function partMergerRecipe(recipe: HomeRecipe, job: MergeJob): Portable<PartMerger> {
  return portable(import.meta.url, revivePartMerger, { recipe, job });
}
