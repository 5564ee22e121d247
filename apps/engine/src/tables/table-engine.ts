import { MergeTreeError, notSupported } from '@mt/bytes';
import type { Block, Field } from '@mt/columns';
import type { TableSource } from '@mt/query';
import type { CreateTable, CreateView } from '@mt/sql';
import type { Change } from '@mt/table';
import type { StatementContext } from '../statement-context.js';
import type { TableColumn } from './columns.js';

export interface QualifiedName {
  readonly database: string;
  readonly name: string;
}

export function displayName({ database, name }: QualifiedName): string {
  return database ? `${database}.${name}` : name;
}

/** What a table's `.sql` file holds. */
export type Definition = CreateTable | CreateView;

/** A table that is ready for queries, whatever its engine. */
export interface OpenTable {
  readonly columns: readonly TableColumn[];
  /** Whether small inserts that wait together should be staged as one. */
  readonly groupsInserts?: boolean;
  source(context: StatementContext): TableSource | Promise<TableSource>;
  /** Writes rows that have every stored column where no reader looks, and gives the change that shows them. */
  stageInsert(
    blocks: AsyncIterable<Block>,
    context: StatementContext,
    token?: () => string,
  ): Promise<Change | Change[]>;
  /** Whether it drops an insert that it has had before. `token`, asked once the rows have ended, then stands for them. */
  readonly deduplicates?: boolean;
  truncate(context: StatementContext): Promise<void>;
  /** For a table without parts that knows its size. */
  totals?(): Promise<{ readonly rowCount?: number; readonly sizeBytes?: number }>;
  /** CHECK TABLE for a table without parts: what is wrong with each file, or ''. */
  check?(): Promise<Map<string, string>>;
  /** Passes on the rows that it holds only in memory. */
  flush?(): Promise<void>;
  /** Replaces each block of its rows, durably. */
  rewrite?(change: (block: Block) => Block): Promise<void>;
  /** Its rows lie elsewhere, under no promise about their columns, so ALTER only has to change the definition. */
  readonly isFacade?: boolean;
  /** Resolves when no query is reading the table's files. */
  unread(): Promise<void>;
  close(): Promise<void>;
}

export interface TableToOpen {
  readonly name: QualifiedName;
  readonly definition: Definition;
  /** The table's own folder, from the data root. */
  readonly dataPath: string;
  /** Belongs to no statement, and has the table's database as its own. */
  readonly context: StatementContext;
}

export interface TableEngine {
  /** Whether `ENGINE = name` means this engine. */
  matches(name: string): boolean;
  /** The columns of a new table that lists none. */
  inferColumns?(definition: CreateTable, context: StatementContext): Promise<readonly Field[]>;
  /** Checks the definition of a new table, and gives it as ClickHouse would store it. Its columns are normalised already. */
  prepare(definition: CreateTable, context: StatementContext): Promise<CreateTable>;
  open(table: TableToOpen): Promise<OpenTable>;
}

export function engineNameOf(definition: Definition): string {
  if (definition.kind === 'createView') return definition.materialized ? 'MaterializedView' : 'View';
  if (definition.dictionary) return 'Dictionary';
  return definition.storage.engine?.name ?? (definition.as?.kind === 'function' ? 'Proxy' : 'MergeTree');
}

/** ClickHouse's other engines. */
const LATER =
  /^(Distributed|Kafka|RabbitMQ|NATS|MySQL|(Materialized)?PostgreSQL|MongoDB|Redis|SQLite|JDBC|ODBC|HDFS|Hive|Azure\w+|S3Queue|COSN|OSS|GCS|Iceberg\w*|DeltaLake\w*|Hudi|Paimon\w*|(Live|Window)View|EmbeddedRocksDB|KeeperMap|Executable(Pool)?|FileLog|TimeSeries|Alias|Loop|Fuzz\w+|ArrowFlight|YTsaurus)$/;

export function engineOf(definition: Definition, engines: readonly TableEngine[]): TableEngine {
  const name = engineNameOf(definition);
  const engine = engines.findLast((each) => each.matches(name));
  if (engine) return engine;
  throw LATER.test(name)
    ? notSupported(`The table engine ${name}`)
    : new MergeTreeError('UNKNOWN_STORAGE', `There is no table engine ${name}`);
}
