import type { AccessStatement } from './access.js';
import type { AlterCommand, PartitionSelector, RowFilter } from './alter.js';
import type { Backup } from './backup.js';
import type { Assignment, DictionaryClauses, Storage, TableElements } from './definition.js';
import type { Call, Expression, Node, Setting } from './expression.js';
import type { Query, TableName, TableSource } from './query.js';
import type { Refresh } from './refresh.js';

/** The clauses that many kinds of statement may have. */
export interface StatementNode extends Node {
  /** From ON CLUSTER. */
  readonly cluster?: string;
  readonly outfile?: Outfile;
  /** The format of the result. That of an INSERT's data is in its `source`. */
  readonly format?: string;
  /** For the whole statement. A SETTINGS clause that ends a SELECT belongs to that `Select`. */
  readonly settings?: readonly Setting[];
}

export interface Outfile {
  readonly path: string;
  readonly mode?: 'append' | 'truncate';
  readonly compression?: string;
}

export type Statement =
  | QueryStatement
  | Insert
  | CreateTable
  | CreateView
  | CreateDatabase
  | CreateFunction
  | Drop
  | Rename
  | Alter
  | Delete
  | Update
  | Optimize
  | CheckTable
  | SetStatement
  | Use
  | System
  | KillMutation
  | KillQuery
  | Explain
  | ShowList
  | ShowCreate
  | Describe
  | Exists
  | Watch
  | (Backup & StatementNode)
  | (AccessStatement & StatementNode);

export interface QueryStatement extends StatementNode {
  readonly kind: 'query';
  readonly query: Query;
}

export interface Insert extends StatementNode {
  readonly kind: 'insert';
  readonly target: Exclude<TableSource, { kind: 'subquery' }>;
  /** Identifiers and matchers. */
  readonly columns?: readonly Expression[];
  readonly source: InsertSource;
}

export type InsertSource =
  | { readonly kind: 'query'; readonly query: Query }
  /** `VALUES` is the format `Values`, for `parseValues`. `data` is empty when the rows are to come from elsewhere. */
  | { readonly kind: 'data'; readonly format: string; readonly data: string }
  | { readonly kind: 'file'; readonly path: string; readonly format?: string; readonly compression?: string };

interface Creation extends StatementNode {
  /** ATTACH rather than CREATE, as in metadata files. */
  readonly attach: boolean;
  readonly ifNotExists: boolean;
  readonly uuid?: string;
  readonly comment?: string;
}

export interface CreateTable extends Creation, TableElements {
  readonly kind: 'createTable';
  readonly table: TableName;
  /** `existing` is REPLACE TABLE, which needs the table to be there; `any` is CREATE OR REPLACE. */
  readonly replace?: 'any' | 'existing';
  readonly temporary: boolean;
  readonly storage: Storage;
  /** `AS other`, `AS numbers(10)` or `AS SELECT …`. */
  readonly as?: TableSource;
  /** `EMPTY AS SELECT …` takes the columns without the rows. */
  readonly empty: boolean;
  /** Makes it a CREATE DICTIONARY. */
  readonly dictionary?: DictionaryClauses;
  /** `CLONE AS other` takes the other's parts too. */
  readonly clone?: boolean;
}

export interface CreateView extends Creation, TableElements {
  readonly kind: 'createView';
  readonly table: TableName;
  readonly replace?: 'any' | 'existing';
  readonly materialized: boolean;
  /** Makes it one that runs its query by a schedule, and that no insert feeds. */
  readonly refresh?: Refresh;
  /** With `refresh`: it does not run until its first time is due. */
  readonly empty?: boolean;
  readonly to?: TableName;
  readonly innerUuid?: string;
  readonly storage: Storage;
  readonly populate: boolean;
  readonly definer?: string;
  readonly security?: 'definer' | 'invoker' | 'none';
  readonly query: Query;
}

export interface CreateDatabase extends Creation {
  readonly kind: 'createDatabase';
  readonly name: string;
  readonly engine?: Call;
}

export interface CreateFunction extends StatementNode {
  readonly kind: 'createFunction';
  readonly name: string;
  readonly orReplace: boolean;
  readonly ifNotExists: boolean;
  readonly definition: Expression;
}

export type ObjectKind = 'table' | 'view' | 'dictionary' | 'database' | 'function';

export interface Drop extends StatementNode {
  readonly kind: 'drop' | 'detach' | 'truncate';
  /** `tables` is for `TRUNCATE TABLES FROM database`. */
  readonly object: ObjectKind | 'tables';
  /** The name of a database or function is in `name`. */
  readonly names: readonly TableName[];
  readonly ifExists: boolean;
  readonly ifEmpty: boolean;
  readonly temporary: boolean;
  readonly permanently: boolean;
  readonly sync: boolean;
}

export interface Rename extends StatementNode {
  readonly kind: 'rename' | 'exchange';
  readonly object: ObjectKind;
  readonly pairs: readonly { readonly from: TableName; readonly to: TableName; readonly ifExists: boolean }[];
}

/** CREATE INDEX and DROP INDEX are ALTERs too. */
export interface Alter extends StatementNode {
  readonly kind: 'alter';
  readonly table: TableName;
  readonly commands: readonly AlterCommand[];
}

export interface Delete extends StatementNode, RowFilter {
  readonly kind: 'delete';
  readonly table: TableName;
}

export interface Update extends StatementNode, RowFilter {
  readonly kind: 'update';
  readonly table: TableName;
  readonly assignments: readonly Assignment[];
}

export interface Optimize extends StatementNode {
  readonly kind: 'optimize';
  readonly table: TableName;
  readonly partition?: PartitionSelector;
  readonly final: boolean;
  readonly cleanup: boolean;
  readonly deduplicate: boolean;
  readonly deduplicateBy?: readonly Expression[];
}

export interface CheckTable extends StatementNode {
  readonly kind: 'checkTable';
  readonly table: TableName;
  readonly partition?: PartitionSelector;
}

export interface SetStatement extends StatementNode {
  readonly kind: 'set';
  readonly changes: readonly Setting[];
}

export interface Use extends StatementNode {
  readonly kind: 'use';
  readonly database: string;
}

export interface System extends StatementNode {
  readonly kind: 'system';
  /** In capitals, such as `STOP MERGES` or `DROP MARK CACHE`. */
  readonly command: string;
  readonly table?: TableName;
}

export interface KillMutation extends StatementNode {
  readonly kind: 'killMutation';
  readonly where: Expression;
  readonly mode?: 'sync' | 'async' | 'test';
}

export interface KillQuery extends Omit<KillMutation, 'kind'> {
  readonly kind: 'killQuery';
}

export interface Explain extends StatementNode {
  readonly kind: 'explain';
  readonly what: 'plan' | 'ast' | 'syntax' | 'query tree' | 'pipeline' | 'estimate' | 'analyze';
  /** Such as `indexes = 1`. */
  readonly options: readonly Setting[];
  readonly statement: Statement;
}

export interface ShowList extends StatementNode {
  readonly kind: 'show';
  readonly what: 'tables' | 'databases' | 'dictionaries' | 'columns' | 'indexes' | 'functions' | 'settings';
  readonly temporary: boolean;
  readonly full: boolean;
  readonly database?: string;
  /** For columns and indexes. */
  readonly table?: string;
  readonly like?: { readonly pattern: string; readonly negated: boolean; readonly caseInsensitive: boolean };
  readonly where?: Expression;
  readonly limit?: Expression;
}

export interface ShowCreate extends StatementNode {
  readonly kind: 'showCreate';
  readonly object: ObjectKind;
  readonly temporary: boolean;
  readonly name: TableName;
}

export interface Describe extends StatementNode {
  readonly kind: 'describe';
  readonly source: TableSource;
}

export interface Exists extends StatementNode {
  readonly kind: 'exists';
  readonly object: ObjectKind;
  readonly temporary: boolean;
  readonly name: TableName;
}

export interface Watch extends StatementNode {
  readonly kind: 'watch';
  readonly table: TableName;
  /** Gives only the number of each version. */
  readonly events: boolean;
  /** How many versions to give after the first. */
  readonly limit?: number;
}
