import type { TableSource } from '@mt/query';
import type { NameSet } from '@mt/sql';
import type { SettingBounds, SettingValues } from '../settings/settings.js';
import type { QualifiedName } from '../syntax/names.js';
import type { TableContext } from './context.js';

/** A database, a table and a column, as far as they are named. None stands for everything. */
export type AccessPath = readonly string[];

/** What one user may do, under the roles in force. A statement that has none is the owner's, and may do anything. */
export interface Rights {
  readonly user: string;
  /** Those that were chosen; those with all that they were granted in turn; and those with which a session starts. */
  readonly roles: Readonly<Record<'current' | 'enabled' | 'default', readonly string[]>>;
  /** The values that the user's profiles give. */
  readonly settings: SettingValues;
  allows(privilege: string, path: AccessPath): boolean;
  /** Whether it is held on the path, or on anything inside it. */
  allowsSome(privilege: string, path: AccessPath): boolean;
  demand(privilege: string, path: AccessPath): void;
  /** For files, hosts and other systems. `name` is that of the engine or the table function. */
  demandSource(privilege: 'READ' | 'WRITE', name: string): void;
  /** Every row and every column, as is needed where no row policy can be applied. */
  demandWhole(table: QualifiedName): void;
  /** Fails unless some of a table may be read. It is asked before the table is looked for. */
  demandSome(table: QualifiedName): void;
  /** Whether the user may know that this exists. */
  sees(path: AccessPath): boolean;
  /** What may be read of a table. Row policies are computed in `owner`. Without `checksColumns`, only they apply. */
  restrict(source: TableSource, table: QualifiedName, owner: TableContext, checksColumns: boolean): TableSource;
  boundsOf(setting: string): SettingBounds;
  /** Fails if the profiles do not allow the change from what the session was `given`. `isStored` says that a view, and not the user, asks for them. */
  checkSettings(given: SettingValues, values: SettingValues, isStored: boolean): void;
}

/** Whom a session belongs to. */
export interface Account {
  /** As they are now. Roles that are a new choice must have been granted, and of an earlier one those count that still are. */
  rights(roles?: NameSet, isNewChoice?: boolean): Promise<Rights>;
}

export interface Credentials {
  readonly user: string;
  readonly password?: string;
  /** The client's IP address. Without one, the client is on this machine. */
  readonly address?: string;
}

export interface KnownUser {
  readonly name: string;
  /** By users.xml, and not by SQL. */
  readonly isConfigured: boolean;
}
