// Builds one projection of one part. Rows come in the table's order, so this is a sort that spills to disk: each run
// is a small part, and the runs are merged at the end.
import type { Folder } from '@mt/bytes';
import { type Block, byteSize, copyColumn } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { foldSorted } from '@mt/merge';
import { type Part, PartWriter } from '@mt/part';
import { projectionFolder, writeSortedPart } from '@mt/part/internal';
import { KeyedLayout, mergedRows, type Source } from '../scan/sorted-rows.js';
import { evaluateOn } from '../scan/table-columns.js';
import type { TableProjection } from '../schema.js';
import { arrange } from './arrange.js';
import { foldBlock } from './fold-block.js';
import { HeldRows } from './held-rows.js';
import { partBlockOf, writerOptionsOf } from './part-options.js';

const RUN_BYTES = 32 * 2 ** 20;
const MOST_RUNS = 100;

export function projectBlock({ schema, inputs, project }: TableProjection, block: Block, arena: Arena): Block {
  const columns = evaluateOn(block, { inputs, fields: schema.columns, evaluate: project }, arena);
  return { fields: schema.columns, columns, rowCount: columns[0].length };
}

export class ProjectionWriter {
  readonly projection: TableProjection;
  readonly #partFolder: Folder;
  readonly #blocks: Block[] = [];
  #heldBytes = 0;
  #runs: Required<Omit<Source, 'ranges'>>[] = [];
  #runsMade = 0;

  constructor(partFolder: Folder, projection: TableProjection) {
    this.#partFolder = partFolder;
    this.projection = projection;
  }

  async add(block: Block, arena: Arena): Promise<void> {
    const projected = projectBlock(this.projection, block, arena);
    const columns = projected.columns.map((column) => copyColumn(column));
    this.#blocks.push({ ...projected, columns });
    for (const column of columns) this.#heldBytes += Math.max(byteSize(column), column.length);
    if (this.#heldBytes >= RUN_BYTES) await this.#addRun((folderName) => this.#writeHeld(folderName, false));
    if (this.#runs.length >= MOST_RUNS) await this.#addRun((folderName) => this.#mergeRuns(folderName, false));
  }

  /** With no rows there is no projection. */
  async finish(sync: boolean): Promise<Part | undefined> {
    const folderName = projectionFolder(this.projection.name);
    if (this.#runs.length === 0) return this.#blocks.length > 0 ? this.#writeHeld(folderName, sync) : undefined;
    if (this.#blocks.length > 0) await this.#addRun((runName) => this.#writeHeld(runName, false));
    return this.#mergeRuns(folderName, sync);
  }

  async #addRun(write: (folderName: string) => Promise<Part>): Promise<void> {
    const folderName = `${projectionFolder(this.projection.name)}-${this.#runsMade++}`;
    const part = await write(folderName);
    const address = {
      id: folderName,
      name: folderName,
      folderName,
      partitionId: 'all',
      minBlock: 0,
      level: 0,
      dataVersion: 0,
    };
    this.#runs.push({ address, part });
  }

  async #writeHeld(folderName: string, sync: boolean): Promise<Part> {
    const { schema } = this.projection;
    const [held, arena] = [new HeldRows(schema.columns), new Arena()];
    this.#heldBytes = 0;
    try {
      for (const { columns, rowCount } of this.#blocks.splice(0)) held.add(columns, rowCount);
      const [{ block }] = await arrange(schema, held, {}, arena);
      const rows = partBlockOf(schema, await foldBlock(schema, block, 0, arena), arena);
      return await writeSortedPart(this.#partFolder.at(folderName), { ...writerOptionsOf(schema, []), sync }, rows);
    } finally {
      held.release();
      arena.release();
    }
  }

  async #mergeRuns(folderName: string, sync: boolean): Promise<Part> {
    const { schema } = this.projection;
    const runs = this.#runs.splice(0);
    const arena = new Arena();
    const layout = new KeyedLayout(
      schema,
      schema.columns.map(({ name }) => name),
    );
    const merged = mergedRows({ folder: this.#partFolder, schema }, runs, layout);
    const options = { ...writerOptionsOf(schema, []), sources: runs.map(({ part }) => part) };
    const writer = new PartWriter(this.#partFolder.at(folderName), options);
    try {
      for await (const block of schema.engine ? foldSorted(merged, layout.order, schema.engine) : merged) {
        await writer.write(partBlockOf(schema, block, arena));
        arena.release();
      }
      for (const { address } of runs) await this.#partFolder.remove(address.folderName);
      return await writer.finish({ sync });
    } finally {
      writer.abandon();
      arena.release();
    }
  }
}
