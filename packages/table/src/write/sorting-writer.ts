// Writes a part from rows in any order, by a sort that spills to disk: each run is a small part, and the runs are
// merged at the end.

import type { Folder } from '@mt/bytes';
import { type Block, byteSize, copyColumn } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { foldSorted } from '@mt/merge';
import { type Part, PartWriter, writePart } from '@mt/part';
import { readCensus } from '@mt/part/internal';
import type { PartAddress } from '../parts/table-part.js';
import { KeyedLayout, mergedRows, type Source } from '../scan/sorted-rows.js';
import type { TableSchema } from '../schema.js';
import { arrange } from './arrange.js';
import { foldBlock } from './fold-block.js';
import { HeldRows } from './held-rows.js';
import { partBlockOf, writerOptionsOf } from './part-options.js';

const RUN_BYTES = 32 * 2 ** 20;
const MAX_RUNS = 100;

/** For a part that is in no table. Open it with its metadata, since its ID is not unique. */
export function scratchAddress(folderName: string): PartAddress {
  return { id: folderName, name: folderName, folderName, partitionId: 'all', minBlock: 0, level: 0, dataVersion: 0 };
}

export class SortingWriter {
  readonly #parent: Folder;
  readonly #folderName: string;
  readonly #schema: TableSchema;
  readonly #blocks: Block[] = [];
  #heldBytes = 0;
  #runs: Required<Omit<Source, 'ranges'>>[] = [];
  #runsMade = 0;

  /** The runs lie beside the part, under its name and a number. */
  constructor(parent: Folder, folderName: string, schema: TableSchema) {
    this.#parent = parent;
    this.#folderName = folderName;
    this.#schema = schema;
  }

  /** The block has just the schema's columns. */
  async add(block: Block): Promise<void> {
    const columns = block.columns.map((column) => copyColumn(column));
    this.#blocks.push({ ...block, columns });
    for (const column of columns) this.#heldBytes += Math.max(byteSize(column), column.length);
    if (this.#heldBytes >= RUN_BYTES) await this.#addRun((folderName) => this.#writeHeld(folderName, false));
    if (this.#runs.length >= MAX_RUNS) await this.#addRun((folderName) => this.#mergeRuns(folderName, false));
  }

  /** With no rows there is no part. */
  async finish(sync: boolean): Promise<Part | undefined> {
    const folderName = this.#folderName;
    if (this.#runs.length === 0) return this.#blocks.length > 0 ? this.#writeHeld(folderName, sync) : undefined;
    if (this.#blocks.length > 0) await this.#addRun((runName) => this.#writeHeld(runName, false));
    return this.#mergeRuns(folderName, sync);
  }

  async #addRun(write: (folderName: string) => Promise<Part>): Promise<void> {
    const folderName = `${this.#folderName}-${this.#runsMade++}`;
    const part = await write(folderName);
    this.#runs.push({ address: scratchAddress(folderName), part });
  }

  async #writeHeld(folderName: string, sync: boolean): Promise<Part> {
    const schema = this.#schema;
    const held = new HeldRows(schema.columns);
    const arena = new Arena();
    this.#heldBytes = 0;
    try {
      for (const { columns, rowCount } of this.#blocks.splice(0)) held.add(columns, rowCount);
      const [{ block }] = await arrange(schema, held, {}, arena);
      const rows = partBlockOf(schema, await foldBlock(schema, block, 0, arena), arena);
      return await writePart(this.#parent.at(folderName), { ...writerOptionsOf(schema, []), sync }, rows);
    } finally {
      held.release();
      arena.release();
    }
  }

  async #mergeRuns(folderName: string, sync: boolean): Promise<Part> {
    const schema = this.#schema;
    const runs = this.#runs.splice(0);
    const arena = new Arena();
    const layout = new KeyedLayout(
      schema,
      schema.columns.map(({ name }) => name),
    );
    const merged = mergedRows({ folder: this.#parent, schema }, runs, layout);
    const census = await readCensus(
      runs.map(({ address, part }) => ({ folder: this.#parent.at(address.folderName), part })),
      schema,
    );
    const options = { ...writerOptionsOf(schema, []), sources: runs.map(({ part }) => part), census };
    const writer = new PartWriter(this.#parent.at(folderName), options);
    try {
      for await (const block of schema.engine ? foldSorted(merged, layout.order, schema.engine) : merged) {
        await writer.write(partBlockOf(schema, block, arena));
        arena.release();
      }
      for (const { address } of runs) await this.#parent.remove(address.folderName);
      return await writer.finish({ sync });
    } finally {
      writer.abandon();
      arena.release();
    }
  }
}
