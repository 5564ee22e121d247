import type { ReadableFolder } from '@mt/bytes';
import type { Block } from '@mt/columns';
import type { TableSource } from '@mt/query';
import type { AlterCommand, CreateTable, Optimize, PartitionCommand, PartitionSelector } from '@mt/sql';
import type {
  Change,
  DetachedFacts,
  MutationFacts,
  PartEvent,
  PartFacts,
  Rewrite,
  TableFile,
  TableSchema,
} from '@mt/table';
import type { TableColumn } from './column.js';
import type { TableContext } from './context.js';

/** An ALTER that changes a table's definition. No other statement alters, renames or drops the table meanwhile. */
export interface Alteration {
  /** The definition as it is stored. `alterDefinition` applies the commands to it. */
  readonly definition: CreateTable;
  readonly commands: readonly AlterCommand[];
  /** Stores the new definition, and calls `applied` at the moment when it takes effect. */
  store(definition: CreateTable, applied: () => void): Promise<void>;
  /** Or, for a table whose files change too: what to write in their commit, and what to call when that is applied. */
  stage(definition: CreateTable): {
    readonly writes: readonly { readonly path: string; readonly text: string }[];
    applied(): void;
  };
}

/** What CHECK TABLE says of one part or file. */
export interface CheckOutcome {
  readonly name: string;
  readonly problems: readonly { readonly message: string }[];
}

export interface TableTotals {
  readonly rowCount?: number;
  readonly sizeBytes?: number;
}

/** The work that SYSTEM STOP and START govern. */
export type BackgroundTask = 'merges' | 'ttlMerges' | 'moves';

/** Whether a table's stored keys agree with the directory's time zone, disagree, or agree as far as they can tell. */
export type ZoneVerdict = 'fits' | 'differs' | 'unsure';

/** What the system tables list of a table with parts. */
export interface TableParts {
  readonly schema: TableSchema;
  /** The merges and mutations under way, and what has lately happened to parts. */
  readonly activity: { readonly rewrites: readonly Rewrite[]; readonly events: readonly PartEvent[] };
  parts(): Promise<readonly PartFacts[]>;
  detachedParts(): Promise<readonly DetachedFacts[]>;
  mutations(): Promise<readonly MutationFacts[]>;
  killMutation(version: number): Promise<unknown>;
}

/** A table that is ready for statements. One that needs a method that the table lacks is refused by name. */
export interface OpenTable {
  readonly columns: readonly TableColumn[];
  /** What a query reads. A relation's scan may cut the work into splits, which other threads can read. */
  source(context: TableContext): TableSource | Promise<TableSource>;

  /**
   * Writes rows that have every stored column where no reader looks, and gives the change that shows them. The database
   * commits that with the changes of the table's materialized views, so that all happen or none.
   */
  stageInsert?(blocks: AsyncIterable<Block>, context: TableContext, token?: () => string): Promise<Change | Change[]>;
  /** For rows that go where no commit can take them back, in place of `stageInsert`. It keeps all of them or none. */
  write?(blocks: AsyncIterable<Block>, context: TableContext): Promise<void>;
  /** Whether small inserts that wait together should be staged as one. */
  readonly groupsInserts?: boolean;
  /** Whether it drops an insert that it has had before. `token`, asked once the rows have ended, then stands for them. */
  readonly deduplicates?: boolean;
  /** Passes on the rows that it holds only in memory. It is called before the table is altered, detached or closed. */
  flush?(): Promise<void>;

  truncate?(context: TableContext): Promise<void>;
  /** Without it, only comments can be altered, and the columns too if the table `isFacade`. */
  alter?(alteration: Alteration, context: TableContext): Promise<void>;
  /** Its rows lie elsewhere, under no promise about their columns. So ALTER changes the definition, and opens it anew. */
  readonly isFacade?: boolean;
  /** The commands that change only rows, such as UPDATE. With `isLightweight`, one came as a statement of its own. */
  mutate?(commands: readonly AlterCommand[], context: TableContext, isLightweight: boolean): Promise<void>;
  /** Whether it puts its mutations and ALTERs in order itself. If not, the database runs one at a time. */
  readonly ordersMutations?: boolean;
  optimize?(statement: Optimize, context: TableContext): Promise<void>;
  /** The tables that the commands name are not altered or dropped meanwhile. */
  changePartitions?(commands: readonly PartitionCommand[], context: TableContext): Promise<void>;
  check?(partition: PartitionSelector | undefined, context: TableContext): Promise<readonly CheckOutcome[]>;
  /**
   * The files that ClickHouse keeps of it in a backup, as of the statement's snapshot. They must stay readable until the
   * statement ends. Without this and `stageRestore`, a backup holds the rows of a table that has `stageInsert`.
   */
  backUp?(partitions: readonly PartitionSelector[] | undefined, context: TableContext): Promise<TableFile[]>;
  /** Gives the change that adds the rows of such files. */
  stageRestore?(
    files: ReadableFolder,
    partitions: readonly PartitionSelector[] | undefined,
    context: TableContext,
  ): Promise<Change>;
  /** May refuse a DROP or a TRUNCATE, by throwing. */
  beforeDrop?(context: TableContext): Promise<void>;
  /** SYSTEM RELOAD DICTIONARY. With `ifUsed`, rows that nothing has asked for yet stay unloaded. */
  reload?(context: TableContext, ifUsed: boolean): Promise<void>;

  totals?(): TableTotals | Promise<TableTotals>;
  readonly parts?: TableParts;
  checkTimeZone?(): Promise<ZoneVerdict>;

  /** A server calls it for every table when it starts. */
  startBackgroundWork?(): void | Promise<void>;
  switchBackgroundTask?(task: BackgroundTask, isOn: boolean): void | Promise<void>;

  /** Resolves when no statement is using the table's files. A dropped table is closed and removed only then. */
  idle?(): Promise<void>;
  close?(): Promise<void>;
}
