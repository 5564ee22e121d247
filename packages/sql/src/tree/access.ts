// Users, roles, row policies, settings profiles and their grants.
import type { Expression, Node } from './expression.js';

export type AccessEntity = 'user' | 'role' | 'row policy' | 'settings profile';

/** Stands for CURRENT_USER among names, none of which can be empty. */
export const CURRENT_USER = '';

/** `a, b`, `NONE`, or `ALL EXCEPT a, b`, where the names are those left out. */
export interface NameSet {
  readonly isAll: boolean;
  readonly names: readonly string[];
}

/** What follows ON. `*.*` has no names, `db.*` one and `db.table` two. A database of '' is the current one. */
export interface GrantTarget {
  readonly path: readonly string[];
  /** Whether a `*` follows the last name. */
  readonly isPrefix?: boolean;
}

export interface AccessName {
  readonly name: string;
  /** For a row policy. */
  readonly on?: GrantTarget;
}

export interface Authentication {
  /** Such as `sha256_password` or `no_password`. */
  readonly method: string;
  readonly secret?: string;
  readonly salt?: string;
}

export interface HostRule {
  readonly kind: 'any' | 'none' | 'local' | 'ip' | 'name' | 'regexp' | 'like';
  readonly value?: string;
}

export type ProfileValue = string | number | boolean;

/** One setting with its bounds, or with `isProfile` all that another profile has. */
export interface ProfileElement {
  readonly name: string;
  readonly isProfile?: boolean;
  readonly value?: ProfileValue;
  readonly min?: ProfileValue;
  readonly max?: ProfileValue;
  readonly writability?: 'const' | 'writable' | 'changeable_in_readonly';
}

/** A clause that is absent leaves what ALTER finds, and has its default in CREATE. */
export interface AccessClauses {
  readonly newName?: string;
  readonly authentication?: readonly Authentication[];
  readonly addedAuthentication?: readonly Authentication[];
  readonly hosts?: readonly HostRule[];
  readonly addedHosts?: readonly HostRule[];
  readonly droppedHosts?: readonly HostRule[];
  readonly validUntil?: string;
  readonly defaultRoles?: NameSet;
  /** '' for NONE. */
  readonly defaultDatabase?: string;
  readonly grantees?: NameSet;
  readonly profile?: readonly ProfileElement[];
  readonly addedProfile?: readonly ProfileElement[];
  readonly droppedProfile?: readonly ProfileElement[];
  /** `null` for USING NONE. */
  readonly filter?: Expression | null;
  readonly isRestrictive?: boolean;
  readonly to?: NameSet;
}

export interface DefineAccess extends Node, AccessClauses {
  readonly kind: 'createAccess' | 'alterAccess' | 'dropAccess';
  readonly entity: AccessEntity;
  readonly names: readonly AccessName[];
  /** IF NOT EXISTS, or IF EXISTS. */
  readonly isConditional: boolean;
  readonly orReplace?: boolean;
}

export interface PrivilegeOn {
  /** Its words, as they were written. */
  readonly privilege: string;
  readonly columns?: readonly string[];
  readonly target: GrantTarget;
}

/** It has privileges or roles, and CHECK GRANT has no grantees. */
export interface Grant extends Node {
  readonly kind: 'grant' | 'revoke' | 'checkGrant';
  readonly privileges: readonly PrivilegeOn[];
  readonly roles?: NameSet;
  readonly grantees?: NameSet;
  /** WITH GRANT OPTION or WITH ADMIN OPTION. In a REVOKE, only the option is taken. */
  readonly hasOption: boolean;
  readonly replaces?: boolean;
}

/** Without `roles` it is SET ROLE DEFAULT, and with `users` SET DEFAULT ROLE. */
export interface SetRole extends Node {
  readonly kind: 'setRole';
  readonly roles?: NameSet;
  readonly users?: NameSet;
}

export interface ShowAccess extends Node {
  readonly kind: 'showAccess';
  readonly what: 'list' | 'create' | 'grants' | 'current roles' | 'enabled roles';
  readonly entity?: AccessEntity;
  readonly names: readonly AccessName[];
}

export type AccessStatement = DefineAccess | Grant | SetRole | ShowAccess;
