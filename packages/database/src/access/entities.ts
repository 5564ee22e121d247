// Users, roles, row policies and settings profiles, as plain data.
import { MergeTreeError } from '@mt/bytes';
import type { AccessEntity, HostRule, NameSet, ProfileElement } from '@mt/sql';
import type { GrantRule } from './grants.js';

/** The name under which views know the owner of the database, unless users.xml has a user of that name. */
export const OWNER = 'default';
export const EVERYONE: NameSet = { isAll: true, names: [] };
export const NOBODY: NameSet = { isAll: false, names: [] };

export interface StoredPassword {
  /** As it was declared. */
  readonly method: string;
  readonly hash?: {
    readonly algorithm: 'pbkdf2' | 'sha256' | 'doubleSha1';
    readonly hex: string;
    readonly salt: string;
    readonly rounds?: number;
  };
}

/** Each kind uses the fields that its statement has. */
export interface Entity {
  readonly kind: AccessEntity;
  /** It outlasts a rename, and is not given to another of the same name. */
  readonly id: string;
  readonly name: string;
  readonly isConfigured?: boolean;
  readonly profile?: readonly ProfileElement[];

  readonly grants?: readonly GrantRule[];
  /** Those that may be passed on. */
  readonly grantable?: readonly GrantRule[];
  readonly roles?: readonly string[];
  readonly administeredRoles?: readonly string[];

  readonly passwords?: readonly StoredPassword[];
  readonly hosts?: readonly HostRule[];
  readonly validUntilMs?: number;
  readonly defaultRoles?: NameSet;
  readonly defaultDatabase?: string;
  readonly grantees?: NameSet;

  /** A database, or a database and a table. */
  readonly on?: readonly string[];
  /** SQL. */
  readonly filter?: string;
  readonly isRestrictive?: boolean;
  readonly to?: NameSet;
}

const MISSING = {
  user: 'UNKNOWN_USER',
  role: 'UNKNOWN_ROLE',
  'row policy': 'UNKNOWN_ROW_POLICY',
  'settings profile': 'THERE_IS_NO_PROFILE',
} as const;

export const isGrantee = ({ kind }: Entity): boolean => kind === 'user' || kind === 'role';

/** Of a user and its roles, ALL EXCEPT leaves out all if it names one. */
export function isAmong({ isAll, names }: NameSet, candidates: readonly string[]): boolean {
  return isAll !== candidates.some((name) => names.includes(name));
}

export function findEntity(
  all: readonly Entity[],
  kind: AccessEntity,
  name: string,
  on?: readonly string[],
): Entity | undefined {
  return all.find((each) => each.kind === kind && each.name === name && JSON.stringify(each.on) === JSON.stringify(on));
}

export function entityNamed(all: readonly Entity[], kind: AccessEntity, name: string, on?: readonly string[]): Entity {
  const entity = findEntity(all, kind, name, on);
  if (entity) return entity;
  throw new MergeTreeError(MISSING[kind], `There is no ${kind} \`${name}\`${on ? ` on ${on.join('.')}` : ''}`);
}

/** Users and roles share their names, so that a grant needs to say no more. */
export function granteeNamed(all: readonly Entity[], name: string): Entity {
  return findEntity(all, 'user', name) ?? entityNamed(all, 'role', name);
}

/** The roles, and all that were granted to those in turn. */
export function withInheritedRoles(all: readonly Entity[], names: readonly string[]): Entity[] {
  const found = new Set(names);
  for (const name of found) for (const inner of findEntity(all, 'role', name)?.roles ?? []) found.add(inner);
  return [...found].flatMap((name) => findEntity(all, 'role', name) ?? []);
}
