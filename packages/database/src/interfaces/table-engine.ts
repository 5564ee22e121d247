import type { Folder } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { CreateTable, Expression, TableName } from '@mt/sql';
import type { SettingValues } from '../settings/settings.js';
import type { Definition } from '../syntax/definition.js';
import type { QualifiedName } from '../syntax/names.js';
import type { TableColumn } from './column.js';
import type { TableContext } from './context.js';
import type { OpenTable } from './table.js';

/**
 * The places, from 0, of the arguments that SHOW CREATE and the system tables hide. A function is given each as it is
 * written, with its quotes. Without a rule, every string is hidden.
 */
export type SecretArguments = readonly number[] | ((texts: readonly string[]) => readonly number[]);

/** The directory's record of the time zone in which one table's keys were computed. */
export interface TableZone {
  isRecorded(): boolean;
  /** Call it before a write. With `fits`, the table has proved its stored keys. */
  record(fits: boolean): Promise<void>;
}

/** What a table's definition says to its engine. */
export interface EngineClause {
  /** Those in the parentheses after the engine's name. `argumentValues` and `textOf` evaluate them. */
  readonly args: readonly Expression[];
  /** Each of the engine's `settings`, with the table's value or the default. */
  readonly settings: SettingValues;
}

export interface TableToOpen extends EngineClause {
  /** A rename changes it in place. */
  readonly name: QualifiedName;
  readonly definition: Definition;
  readonly columns: readonly TableColumn[];
  /** For the table's files, and removed with the table. It does not exist until it is made. */
  readonly folder: Folder;
  /** The same, as the path from the data root that a commit takes. */
  readonly dataPath: string;
  readonly zone: TableZone;
  /** Belongs to no statement, and has the table's database as its own. */
  readonly context: TableContext;
}

/** What the database knows of an engine without running it. A clause, argument or setting that is not declared is refused. */
export interface EngineTraits {
  /** As it follows `ENGINE =`. */
  readonly name: string;
  /** For a family: whether it answers to this name too. */
  matches?(name: string): boolean;
  /** By default it takes none. */
  readonly argumentCounts?: readonly [min: number, max: number];
  readonly secretArguments?: SecretArguments;
  /** With their defaults, which also give their types. */
  readonly settings?: SettingValues;
  /** For further settings, whose values the engine reads from the definition and checks itself. */
  takesSetting?(name: string): boolean;
  /** By default, those whose names speak of a password, secret, token, credential or key. */
  readonly secretSettings?: readonly string[];
  /** Whether it takes keys, indexes, projections and TTL. Such an engine checks all its clauses itself. */
  readonly hasParts?: boolean;
  /** The tables that must be read for this one to be, going by its arguments. They cannot be dropped before it. */
  needs?(args: readonly Expression[]): readonly TableName[];
  /** The table to which it passes inserted rows, going by its arguments. */
  destination?(args: readonly Expression[]): TableName | undefined;
}

export interface EngineMethods {
  /** The columns of a new table that lists none. */
  inferColumns?(
    definition: CreateTable,
    context: TableContext,
    clause: EngineClause,
  ): readonly Field[] | Promise<readonly Field[]>;
  /** Checks the definition of a new table, and gives it as it is to be stored. Its columns are normalised already. */
  prepare?(definition: CreateTable, context: TableContext, clause: EngineClause): CreateTable | Promise<CreateTable>;
  /** Is called when a table is made, which fails if this does, and when it is first used after that. */
  open(table: TableToOpen): OpenTable | Promise<OpenTable>;
}

export interface TableEngine extends EngineTraits, EngineMethods {}
