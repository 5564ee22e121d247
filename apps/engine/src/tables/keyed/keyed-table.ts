import { MergeTreeError } from '@mt/bytes';
import { type Block, concatBlocks, copyColumn, KeyTable, takeRows } from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { blocksRelation, type Relation, type TableSource } from '@mt/query';
import type { Change, CommitLog } from '@mt/table';
import type { StatementContext } from '../../statement-context.js';
import type { Listing } from '../../statement-snapshot.js';
import { relationColumns, type TableColumn } from '../columns.js';
import { KeptBlocks } from '../kept-blocks.js';
import { storedFields } from '../log/frames.js';
import { totalsOf } from '../memory.js';
import type { OpenTable, QualifiedName } from '../table-engine.js';
import type { BlockFiles, FileListing } from './block-files.js';

export interface Keying {
  readonly keys: readonly string[];
  /** Which of the rows with one key count. */
  readonly keeps: 'first' | 'last' | 'all';
  /** For a Join table: the one join that it serves. */
  readonly join?: Relation['preparedJoin'];
}

export function pickRows({ fields, columns }: Block, rows: Uint32Array, arena: Arena): Block {
  return { rowCount: rows.length, fields, columns: columns.map((column) => copyColumn(takeRows(column, rows, arena))) };
}

export function withoutRepeats(block: Block, { keys, keeps }: Keying): Block {
  if (keeps === 'all') return block;
  const places = keys.map((key) => block.fields.findIndex(({ name }) => name === key));
  return withArena((arena) => {
    const table = new KeyTable(
      places.map((place) => block.fields[place].type),
      arena,
    );
    const groups = table.insert(
      places.map((place) => block.columns[place]),
      block.rowCount,
      arena,
    );
    if (table.size === block.rowCount) return block;
    const rows = arena.array(Uint32Array, table.size);
    if (keeps === 'last') for (let row = 0; row < groups.length; row++) rows[groups[row]] = row;
    else for (let row = groups.length - 1; row >= 0; row--) rows[groups[row]] = row;
    return pickRows(block, rows, arena);
  });
}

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
  async rows(context?: StatementContext): Promise<Block> {
    const snapshot = context?.run.snapshot;
    const contents = this.#log.isReadonly
      ? await this.#contentsOf(await (snapshot?.of(this) ?? this.snapshot()))
      : (snapshot?.stateOf(this) ?? this.#contents);
    contents.folded ??= withoutRepeats(concatBlocks(storedFields(this.columns), contents.blocks), this.keying);
    contents.blocks = [contents.folded];
    return contents.folded;
  }

  async source(context: StatementContext): Promise<TableSource> {
    const rows = await this.rows(context);
    const relation = blocksRelation(relationColumns(this.columns), () => (rows.rowCount > 0 ? [rows] : []));
    return { kind: 'relation', relation: { ...relation, preparedJoin: this.keying.join } };
  }

  async stageInsert(blocks: AsyncIterable<Block>, context: StatementContext): Promise<Change> {
    const added = new KeptBlocks(context.memoryLimitBytes);
    for await (const block of blocks) added.add(block);
    return this.#stage(added.blocks, false);
  }

  async truncate(): Promise<void> {
    await this.#log.commit([await this.#stage([], true)]);
    await this.#files?.removed();
  }

  async rewrite(change: (block: Block) => Block): Promise<void> {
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

  async unread(): Promise<void> {}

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
