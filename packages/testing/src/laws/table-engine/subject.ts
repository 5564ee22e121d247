import type { Disk } from '@mt/storage';

/** What the laws need of a database. One of @mt/engine or @mt/database is one. */
export interface LawDatabase {
  query(sql: string): Promise<{ rows(): Promise<Record<string, unknown>[]>; text(): Promise<string> }>;
  insert(table: string, rows: never): Promise<unknown>;
  close(): Promise<void>;
}

/** A row of `k UInt32, s String, n Nullable(Int32), tags Array(UInt8)`. No two rows of a table have the same `k`. */
export interface LawRow {
  readonly k: number;
  readonly s: string;
  readonly n: number | null;
  readonly tags: readonly number[];
}

/** The optional methods of an open table. `insert` stands for `stageInsert` or `write`. */
export type TableMethod = 'insert' | 'truncate' | 'alter' | 'mutate' | 'optimize' | 'check' | 'changePartitions';

/** An engine, and what it claims. */
export interface TableEngineSubject {
  /** Opens a database that has the engine. Each trial has a new disk, and may open it again. */
  open(disk: Disk): Promise<LawDatabase>;
  /** What follows `ENGINE =`, with any keys and settings. A function is asked once for each trial. */
  readonly engine: string | (() => string);
  /** Any other is to be refused by name. */
  readonly methods: readonly TableMethod[];
  /** Whether its rows outlast DETACH, and the closing of the database. */
  readonly isPersistent: boolean;
  /** Whether a query with no ORDER BY gives the rows as they were inserted. */
  readonly keepsOrder?: boolean;
  /** Whether it takes ORDER BY and the other keys. */
  readonly hasParts?: boolean;
  /** The texts of the secret arguments and settings in `engine`, in their order there. */
  readonly secrets?: readonly string[];
  /** `nothing` for an engine that drops its rows, and `generated` for one that makes them up, the same each time. */
  readonly holds?: 'rows' | 'nothing' | 'generated';
  /** For a table that is one object, which cannot be read before an insert, nor added to after it. */
  readonly takesOneInsert?: boolean;
  /** Further columns that the engine needs, each of them MATERIALIZED. */
  readonly extraColumns?: string;
  /** Makes what the table stands on, such as another table. `columns` is their list as SQL. */
  setUp?(database: LawDatabase, columns: string): Promise<unknown>;
  /** For an engine without `insert`: adds rows where it reads them. */
  fill?(database: LawDatabase, rows: readonly LawRow[]): Promise<unknown>;
  /** For what CREATE TABLE does not make, such as a view. */
  createStatement?(table: string, columns: string): string;
}
