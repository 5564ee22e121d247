import { MergeTreeError } from '@mt/bytes';
import { type Block, concatBlocks } from '@mt/columns';
import {
  type Listing,
  type OpenTable,
  type QualifiedName,
  refuseUnfit,
  relationColumns,
  storedFields,
  type TableColumn,
  type TableContext,
} from '@mt/database';
import { blocksRelation, type TableSource } from '@mt/query';
import type { AlterCommand, Optimize } from '@mt/sql';
import type { Change, CommitLog } from '@mt/table';
import { KeptBlocks, totalsOf } from '../shared/kept-blocks.js';
import { type Keying, withoutRepeats } from '../shared/keyed-rows.js';
import { requirePlainOptimize } from '../shared/plain-optimize.js';
import { rowChanger } from '../shared/row-changes.js';
import type { BlockFiles, FileListing } from './block-files.js';

/** The rows at one moment. Folding changes how they are held, and not what they are. */
interface Contents {
  blocks: readonly Block[];
  folded?: Block;
}

interface KeyedListing extends Listing {
  readonly listing?: FileListing;
}

/** A Set or Join table. Its rows are all in memory, and unless it is told otherwise in files too. */
export class KeyedTable implements OpenTable {
  readonly name: QualifiedName;
  readonly columns: readonly TableColumn[];
  readonly keying: Keying;
  readonly groupsInserts = true;
  readonly #log: CommitLog;
  readonly #files: BlockFiles | undefined;
  /** Of the files that were last read. */
  #stamp: string | undefined;
  #contents: Contents = { blocks: [] };
  #changeCount = 0;

  constructor(
    name: QualifiedName,
    columns: readonly TableColumn[],
    keying: Keying,
    log: CommitLog,
    files: BlockFiles | undefined,
  ) {
    this.name = name;
    this.columns = columns;
    this.keying = keying;
    this.#log = log;
    this.#files = files;
  }

  async load(): Promise<this> {
    await this.#contentsOf(await this.snapshot());
    return this;
  }

  /** It reads no rows, so that a reader's listings can agree between two commits of another process. */
  async snapshot(): Promise<KeyedListing> {
    const listing = await this.#files?.listing();
    return { listing, partNames: () => (listing ? [listing.stamp] : []) };
  }

  async #contentsOf({ listing }: KeyedListing): Promise<Contents> {
    if (listing && this.#files && listing.stamp !== this.#stamp) {
      this.#show(await this.#files.read(listing));
      this.#stamp = listing.stamp;
    }
    return this.#contents;
  }

  capture(): Contents {
    return this.#contents;
  }

  /** It is the same object for as long as the rows are the same. With a statement, they are those of its snapshot. */
  async rows(context?: TableContext): Promise<Block> {
    const snapshot = context?.snapshot;
    const contents = this.#log.isReadonly
      ? await this.#contentsOf(await (snapshot?.of(this) ?? this.snapshot()))
      : (snapshot?.stateOf(this) ?? this.#contents);
    contents.folded ??= withoutRepeats(concatBlocks(storedFields(this.columns), contents.blocks), this.keying);
    contents.blocks = [contents.folded];
    return contents.folded;
  }

  async source(context: TableContext): Promise<TableSource> {
    const rows = await this.rows(context);
    const relation = blocksRelation(relationColumns(this.columns), () => (rows.rowCount > 0 ? [rows] : []));
    return { kind: 'relation', relation: { ...relation, preparedJoin: this.keying.join } };
  }

  async stageInsert(blocks: AsyncIterable<Block>, context: TableContext): Promise<Change> {
    const added = new KeptBlocks(context.memoryLimitBytes);
    for await (const block of blocks) added.add(block);
    return this.#stage(added.blocks, false);
  }

  async truncate(): Promise<void> {
    await this.#log.commit([await this.#stage([], true)]);
    await this.#files?.removed();
  }

  async mutate(commands: readonly AlterCommand[], context: TableContext): Promise<void> {
    refuseUnfit(
      this.keying.join ? 'Join' : 'Set',
      commands,
      (command) => command.kind === 'delete' && !command.partition,
    );
    await this.#rewrite(await rowChanger(this.name, commands, this.columns, context));
  }

  /** Leaves one file, without the rows that others have replaced. */
  optimize(statement: Optimize): Promise<void> {
    requirePlainOptimize(statement);
    return this.#rewrite((block) => block);
  }

  async #rewrite(change: (block: Block) => Block): Promise<void> {
    const rows = change(await this.rows());
    const changeCount = this.#changeCount;
    const staged = await this.#stage(rows.rowCount > 0 ? [rows] : [], true);
    const prepare = async (): Promise<void> => {
      if (changeCount !== this.#changeCount)
        throw new MergeTreeError('ABORTED', 'The table was written to during the statement. Run it again');
    };
    await this.#log.commit([{ ...staged, prepare }]);
    await this.#files?.removed();
  }

  async totals(): Promise<{ rowCount: number; sizeBytes: number }> {
    return totalsOf([await this.rows()]);
  }

  async close(): Promise<void> {
    await this.#files?.removed();
    this.#show([]);
  }

  async #stage(blocks: readonly Block[], replaces: boolean): Promise<Change> {
    const onDisk = await this.#files?.stage(blocks, replaces);
    return {
      steps: () => onDisk?.steps() ?? { renames: [], removals: [] },
      apply: (remove) => {
        this.#log.preserve(this);
        onDisk?.apply(remove);
        this.#show(replaces ? blocks : [...this.#contents.blocks, ...blocks]);
      },
      discard: async () => onDisk?.discard(),
    };
  }

  #show(blocks: readonly Block[]): void {
    this.#contents = { blocks };
    this.#changeCount++;
  }
}
