import { type Folder, MergeTreeError } from '@mt/bytes';
import { parseCodec } from '@mt/codec';
import { OrderCheck, type Sparsity } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { granuleRowsFor } from '@mt/marks';
import { projectionChecksum, projectionFolder } from '../metadata/projections.js';
import type { Part } from '../part.js';
import { Contents, type WriterContext } from './contents.js';
import { clickHouseBytes, Inputs } from './inputs.js';
import type { PartBlock, PartWriterOptions } from './options.js';
import { Output } from './output.js';
import { PendingRows, type Rows } from './pending-rows.js';
import { type Estimate, estimateFromSources, planPart } from './plan.js';
import { resolveSettings } from './settings.js';
import { countDefaults, hasSparsity } from './sparsity.js';

export interface FinishOptions {
  /** Whether the files, and their names in the part's folder, must survive a power cut once `finish` resolves. */
  readonly sync: boolean;
  /** More files to write and list in checksums.txt, such as `ttl.txt`. */
  readonly files?: Readonly<Record<string, Uint8Array>>;
  /** Projections by name, each already written in the part's folder as `<name>.proj`. */
  readonly projections?: ReadonlyMap<string, Part>;
}

/**
 * Writes a part into a folder, which it makes if need be, from blocks of any size. Await each call before the next.
 * Memory does not grow with the part, but for its marks and primary index.
 *
 * After `finish`, `abandon` or any failure it holds nothing. It removes nothing either: write under a temporary name.
 */
export class PartWriter {
  readonly #folder: Folder;
  readonly #context: WriterContext;
  readonly #order: OrderCheck;
  readonly #pending = new PendingRows();
  readonly #blockArena = new Arena();
  readonly #granuleArena = new Arena();
  #contents: Contents | undefined;
  /** The size of granule that suited the pending rows. */
  #pendingGranuleRows = Infinity;
  #granulesWritten = 0;
  #state: 'ready' | 'busy' | 'closed' = 'ready';

  constructor(folder: Folder, options: PartWriterOptions) {
    const settings = resolveSettings(options.settings);
    const inputs = new Inputs(options, settings.shareNestedOffsets);
    const defaultEncoder = parseCodec(settings.defaultCompressionCodec, { codecs: options.codecs });
    this.#folder = folder;
    this.#order = new OrderCheck(options.primaryKey ?? []);
    this.#context = { options, settings, inputs, defaultEncoder, output: new Output(folder) };
  }

  /** Adds rows in key order, after those already written, and refuses any that are not. The block's memory may be reused once this resolves. */
  write(block: PartBlock): Promise<void> {
    return this.#exclusively(async () => {
      const { rowCount } = block;
      const columns = this.#context.inputs.columnsOf(block, this.#blockArena);
      this.#requireKeyOrder({ rowCount, columns });
      if (rowCount > 0) await this.#writeRows({ rowCount, columns });
      this.#blockArena.release();
    });
  }

  /** Writes what remains, and gives the part as `openPart` would. With no rows it is an empty part. */
  async finish({ sync, files = {}, projections }: FinishOptions): Promise<Part> {
    const part = await this.#exclusively(async () => {
      const { output } = this.#context;
      const contents = this.#contents ?? (await this.#start({ rowCount: 0, sizeBytes: 0, counts: new Map() }));
      if (this.#pending.rowCount > 0) await this.#writeGranule(contents, this.#pending.rowCount);
      for (const [name, bytes] of Object.entries(files)) await output.add(name, bytes);
      for (const [name, projection] of projections ?? [])
        output.checksums.set(projectionFolder(name), projectionChecksum(projection));
      const written = await contents.finish();
      await output.finish(sync);
      return written;
    });
    this.abandon();
    return part;
  }

  /** Closes the files and frees the memory, at once or when the call in progress ends. Harmless after `finish`. */
  abandon(): void {
    const isBusy = this.#state === 'busy';
    this.#state = 'closed';
    if (isBusy) return;
    this.#contents?.release();
    this.#pending.release();
    this.#blockArena.release();
    this.#granuleArena.release();
    this.#context.output.release();
  }

  async #exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#state !== 'ready')
      throw new MergeTreeError('BAD_ARGUMENTS', `The writer of ${this.#folder.location} is ${this.#state}`);
    this.#state = 'busy';
    try {
      const result = await work();
      if (this.#state === 'busy') this.#state = 'ready';
      return result;
    } finally {
      if (this.#state !== 'ready') {
        this.#state = 'closed';
        this.abandon();
      }
    }
  }

  /** Whoever reads a part trusts its primary index, so rows out of order would go missing from answers. */
  #requireKeyOrder({ columns, rowCount }: Rows): void {
    const key = this.#context.inputs.primaryKey.map((place) => columns[place]);
    const descent = this.#order.add(key, rowCount);
    if (!descent) return;
    const found = `row ${descent.row} has ${descent.key} after ${descent.previousKey}`;
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `The rows of a part must be in the order of its sorting key, but ${found}`,
    );
  }

  async #start(firstBlock: Estimate, firstRows?: Rows): Promise<Contents> {
    const { options, settings, defaultEncoder } = this.#context;
    const estimate = options.sources ? estimateFromSources(options.sources, options.columns, firstBlock) : firstBlock;
    const plan = await planPart(options, settings, estimate, firstRows?.columns);
    await defaultEncoder.load?.(settings.maxCompressBlockSize);
    this.#contents = new Contents(this.#context, plan);
    await this.#folder.makeFolder('');
    return this.#contents;
  }

  #countDefaults({ columns }: Rows): Map<string, Sparsity> {
    const { options, settings } = this.#context;
    const counts = new Map<string, Sparsity>();
    if (settings.ratioOfDefaultsForSparseSerialization >= 1) return counts;
    for (const [index, { name, type }] of options.columns.entries()) {
      if (hasSparsity(type)) counts.set(name, countDefaults(columns[index], type));
    }
    return counts;
  }

  async #writeRows(block: Rows): Promise<void> {
    const { indexGranularity: maxRows, indexGranularityBytes: maxBytes } = this.#context.settings;
    const sizeBytes = block.columns.reduce((total, column) => total + clickHouseBytes(column), 0);
    const counts = this.#countDefaults(block);
    const contents = this.#contents ?? (await this.#start({ rowCount: block.rowCount, sizeBytes, counts }, block));
    contents.noteBlock(block.columns, counts);

    const blockGranuleRows = granuleRowsFor(block.rowCount, sizeBytes, { maxRows, maxBytes });
    const pending = this.#pending;
    const isCompact = contents.plan.format === 'Compact';
    const writtenBefore = this.#granulesWritten;
    const endsGranule = isCompact && this.#context.options.endsGranulesWithBlocks;
    let start = 0;
    for (;;) {
      const granuleRows =
        this.#imposedGranuleRows() ??
        Math.min(blockGranuleRows, pending.rowCount > 0 ? this.#pendingGranuleRows : Infinity);
      this.#pendingGranuleRows = granuleRows;
      // In a Compact part, a remainder of under half a granule joins the granule before it.
      const heldRows = isCompact ? Math.ceil(granuleRows / 2) : 0;
      if (pending.rowCount + block.rowCount - start < granuleRows + heldRows) break;
      const fromBlock = Math.max(0, granuleRows - pending.rowCount);
      await this.#writeGranule(contents, granuleRows, block, start);
      start += fromBlock;
    }
    const restRows = pending.rowCount + block.rowCount - start;
    if (endsGranule && restRows > 0 && (this.#granulesWritten > writtenBefore || restRows >= this.#pendingGranuleRows))
      await this.#writeGranule(contents, restRows, block, start);
    else pending.add(block, start);
  }

  #imposedGranuleRows(): number | undefined {
    const granules = this.#context.options.beside?.granules;
    const index = this.#granulesWritten;
    return granules && (index < granules.count ? granules.starts[index + 1] - granules.starts[index] : Infinity);
  }

  async #writeGranule(contents: Contents, rowCount: number, block?: Rows, blockStart = 0): Promise<void> {
    await contents.writeGranule(
      this.#pending.take(rowCount, block, blockStart, this.#granuleArena),
      this.#granuleArena,
    );
    this.#granuleArena.release();
    this.#granulesWritten++;
    this.#pending.freeTaken();
    await this.#context.output.drainAndYield();
  }
}
