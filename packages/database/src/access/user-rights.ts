// The one place that says whether a user may do something.
import { MergeTreeError } from '@mt/bytes';
import type { TableSource } from '@mt/query';
import { type Expression, literal, type NameSet, operator, parseExpression, quoteName } from '@mt/sql';
import type { TableContext } from '../interfaces/context.js';
import type { AccessPath, Rights } from '../interfaces/rights.js';
import type { SettingBounds, SettingValues } from '../settings/settings.js';
import type { QualifiedName } from '../syntax/names.js';
import { type Entity, EVERYONE, isAmong, withInheritedRoles } from './entities.js';
import { holdsEverywhere, holdsSomewhere, type Scope } from './grants.js';
import { leavesOf, leavesOn, NAMED } from './privileges.js';
import { checkChanges, type Profile, profileOf, valuesOf } from './profiles.js';

/** Whoever may do this to a table may do the same to a view. */
const IMPLIED_BY: Readonly<Record<string, string>> = {
  'CREATE VIEW': 'CREATE TABLE',
  'DROP VIEW': 'DROP TABLE',
  dictGet: 'SELECT',
};
const SOURCE_NAMES: Readonly<Record<string, string>> = {
  POSTGRESQL: 'POSTGRES',
  MONGODB: 'MONGO',
  MERGETREEPARTS: 'FILE',
  HTTP: 'URL',
};

export interface AccessState {
  readonly entities: readonly Entity[];
  /** Whether a table's policies hide all its rows from the users whom none of them permits any. */
  readonly hidesFromOthers: boolean;
}

export function describeGrant(privilege: string, { path, isPrefix }: Scope): string {
  const names = path.map((name, place) => quoteName(name) + (isPrefix && place === path.length - 1 ? '*' : ''));
  if (path[0] === NAMED) return `${privilege} ON ${names[1]}`;
  const [database = '*', table = '*', column] = names;
  return `${privilege}${column ? `(${column})` : ''} ON ${database}.${table}`;
}

const joined = (name: 'and' | 'or', [first, ...others]: readonly Expression[]): Expression =>
  others.length > 0 ? operator(name, first, ...others) : first;

export class UserRights implements Rights {
  readonly entity: Entity;
  readonly roles: Rights['roles'];
  readonly profile: Profile;
  readonly settings: SettingValues;
  readonly #state: AccessState;
  /** The user, and the roles in force. */
  readonly #holders: readonly Entity[];

  constructor(entity: Entity, state: AccessState, chosen: NameSet = entity.defaultRoles ?? EVERYONE) {
    this.entity = entity;
    const grantedAmong = (set: NameSet): string[] => (entity.roles ?? []).filter((name) => isAmong(set, [name]));
    const roles = withInheritedRoles(state.entities, grantedAmong(chosen));
    this.roles = {
      current: grantedAmong(chosen),
      enabled: roles.map(({ name }) => name),
      default: grantedAmong(entity.defaultRoles ?? EVERYONE),
    };
    // A role that is left aside takes no limit with it.
    this.profile = profileOf(entity, withInheritedRoles(state.entities, entity.roles ?? []), state.entities);
    this.settings = valuesOf(this.profile);
    this.#state = state;
    this.#holders = [entity, ...roles];
  }

  get user(): string {
    return this.entity.name;
  }

  holds(privilege: string, scope: Scope, list: 'grants' | 'grantable' = 'grants'): boolean {
    const meant = leavesOn(privilege, scope.path);
    return (meant.length > 0 ? meant : leavesOf(privilege)).every((leaf) =>
      this.#holders.some((holder) => holdsEverywhere(holder[list] ?? [], leaf, scope)),
    );
  }

  allows(privilege: string, path: AccessPath): boolean {
    if (privilege === 'CREATE TEMPORARY TABLE' && this.allowsSome('CREATE TABLE', [])) return true;
    return this.holds(privilege, { path }) || (privilege in IMPLIED_BY && this.holds(IMPLIED_BY[privilege], { path }));
  }

  demand(privilege: string, path: AccessPath): void {
    if (!this.allows(privilege, path)) throw this.denial(describeGrant(privilege, { path }));
  }

  demandSource(privilege: 'READ' | 'WRITE', name: string): void {
    this.demand(privilege, [NAMED, SOURCE_NAMES[name.toUpperCase()] ?? name.toUpperCase()]);
  }

  demandWhole(table: QualifiedName): void {
    const path = [table.database, table.name];
    this.demand('SELECT', path);
    if (this.#filterOf(table)) throw this.denial(`${describeGrant('SELECT', { path })} with no row policy`);
  }

  demandSome({ database, name }: QualifiedName): void {
    if (!this.allowsSome('SELECT', [database, name])) this.demand('SELECT', [database, name]);
  }

  sees(path: AccessPath): boolean {
    return this.allowsSome('ALL', path);
  }

  restrict(source: TableSource, table: QualifiedName, owner: TableContext, checksColumns: boolean): TableSource {
    const path = [table.database, table.name];
    const condition = this.#filterOf(table);
    const hasAllColumns = !checksColumns || this.allows('SELECT', path);
    if (hasAllColumns && !condition) return source;
    const denial = (column: string): Error | undefined =>
      this.allows('SELECT', [...path, column])
        ? undefined
        : this.denial(describeGrant('SELECT', { path: [...path, column] }));
    return {
      kind: 'restricted',
      source,
      database: source.database,
      filter: condition && { condition, context: owner.forStoredQuery(table.database) },
      denial: hasAllColumns ? undefined : denial,
    };
  }

  boundsOf(setting: string): SettingBounds {
    const { min, max, writability } = this.profile.get(setting) ?? {};
    return {
      min,
      max,
      isLocked:
        writability === 'const' || (Number(this.settings.readonly) === 1 && writability !== 'changeable_in_readonly'),
    };
  }

  checkSettings(given: SettingValues, values: SettingValues, isStored: boolean): void {
    checkChanges(this.profile, given, values, isStored);
  }

  administers(role: string): boolean {
    return (
      this.allows('ROLE ADMIN', []) ||
      this.#holders.some(({ administeredRoles = [] }) => administeredRoles.includes(role))
    );
  }

  denial(needed: string): MergeTreeError {
    return new MergeTreeError(
      'ACCESS_DENIED',
      `${this.user}: Not enough privileges. To execute this query, it's necessary to have the grant ${needed}`,
    );
  }

  allowsSome(privilege: string, path: AccessPath): boolean {
    return this.#holders.some(({ grants = [] }) => holdsSomewhere(grants, privilege, { path }));
  }

  /** A row must pass one permissive policy, if there is any, and all the restrictive ones. */
  #filterOf({ database, name }: QualifiedName): Expression | undefined {
    const { entities, hidesFromOthers } = this.#state;
    const all = entities.filter(
      ({ on, filter }) => filter !== undefined && on?.[0] === database && (on[1] ?? name) === name,
    );
    if (all.length === 0) return undefined;
    const own = all.filter(({ to }) => to && isAmong(to, [this.user, ...this.roles.enabled]));
    const [permits, restrictions] = [false, true].map((kind) =>
      own
        .filter(({ isRestrictive = false }) => isRestrictive === kind)
        .map(({ filter = '' }) => parseExpression(filter)),
    );
    const permitted = permits.length > 0 ? [joined('or', permits)] : hidesFromOthers ? [literal(false)] : [];
    const conditions = [...permitted, ...restrictions];
    return conditions.length > 0 ? joined('and', conditions) : undefined;
  }
}
