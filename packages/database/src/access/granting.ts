// What GRANT and REVOKE do to one user or role.
import { MergeTreeError } from '@mt/bytes';
import type { Grant, PrivilegeOn } from '@mt/sql';
import { type Entity, isAmong } from './entities.js';
import { type GrantRule, withRule } from './grants.js';
import { isSource, leavesOf, leavesOn, NAMED, privilegeNamed, takesName } from './privileges.js';
import { describeGrant } from './user-rights.js';

/** `database` is the current one. */
export function rulesOf({ privilege: words, columns, target }: PrivilegeOn, database: string): GrantRule[] {
  const found = privilegeNamed(words);
  const { name: privilege } = found;
  if (privilege === 'NONE') return [];
  const isEverything = target.path.every((name) => name === '');
  if (isSource(found) && isEverything)
    return ['READ', 'WRITE'].map((each) => ({
      privilege: each,
      path: privilege === 'SOURCES' ? [] : [NAMED, privilege],
    }));
  const [first, second] = target.path;
  const isNamed = leavesOf(privilege).every(takesName) && first === '';
  const name = /^(READ|WRITE)$/.test(privilege) ? second?.toUpperCase() : second;
  const path = isNamed ? (name ? [NAMED, name] : []) : target.path.map((each) => each || database);
  const scopes = columns?.map((column) => ({ path: [...path, column] })) ?? [
    { path, ...(target.isPrefix && { isPrefix: true }) },
  ];
  if (leavesOn(privilege, scopes[0].path).length === 0 || (columns && (path.length < 2 || target.isPrefix)))
    throw new MergeTreeError(
      'INVALID_GRANT',
      `${describeGrant(privilege, scopes[0])} cannot be granted: that privilege is for more than this`,
    );
  return scopes.map((scope) => ({ privilege, ...scope }));
}

function withPrivileges(entity: Entity, { kind, privileges, hasOption, replaces }: Grant, database: string): Entity {
  const rules = privileges
    .flatMap((each) => rulesOf(each, database))
    .map((rule) => (kind === 'revoke' ? { ...rule, isRevoke: true } : rule));
  const changed = (own: readonly GrantRule[] = [], isChanged: boolean): GrantRule[] =>
    (isChanged ? rules : []).reduce(withRule, replaces ? [] : [...own]);
  return {
    ...entity,
    grants: changed(entity.grants, kind === 'grant' || !hasOption),
    grantable: changed(entity.grantable, kind === 'revoke' || hasOption),
  };
}

export function withGrant(entity: Entity, statement: Grant, database: string): Entity {
  const { kind, roles, hasOption, replaces } = statement;
  if (!roles) return withPrivileges(entity, statement, database);
  const changed = (own: readonly string[] = [], isChanged: boolean): string[] => {
    if (kind === 'revoke') return own.filter((name) => !isChanged || !isAmong(roles, [name]));
    return [...new Set([...(replaces ? [] : own), ...(isChanged ? roles.names : [])])];
  };
  return {
    ...entity,
    roles: changed(entity.roles, kind === 'grant' || !hasOption),
    administeredRoles: changed(entity.administeredRoles, kind === 'revoke' || hasOption),
  };
}
