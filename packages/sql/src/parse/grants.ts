// GRANT, REVOKE, CHECK GRANT and SET ROLE.
import {
  CURRENT_USER,
  type Grant,
  type GrantTarget,
  type NameSet,
  type PrivilegeOn,
  type SetRole,
} from '../tree/access.js';
import { acceptCluster } from './cluster.js';
import type { Cursor } from './cursor.js';

const ENDS_OF_PRIVILEGE = ['ON', 'TO', 'FROM'];

export function parseAccessName(cursor: Cursor): string {
  if (cursor.acceptOne('current_user ( )', 'current_user', 'currentuser ( )')) return CURRENT_USER;
  const name = cursor.peek().kind === 'string' ? cursor.string() : cursor.name();
  if (name === '') throw cursor.invalid('A name cannot be empty');
  if (!cursor.accept('@')) return name;
  if (cursor.peek().text !== "'%'") throw cursor.unsupported("A host after a user's name, in place of HOST,");
  cursor.next();
  return name;
}

export function parseNameSet(cursor: Cursor): NameSet {
  if (cursor.accept('NONE')) return { isAll: false, names: [] };
  const isAll = cursor.acceptOne('all', 'any') !== undefined;
  const names = isAll ? [] : cursor.list(parseAccessName);
  const except = cursor.after('EXCEPT', () => cursor.list(parseAccessName)) ?? [];
  return { isAll, names: isAll ? except : names.filter((name) => !except.includes(name)) };
}

export function parseGrantTarget(cursor: Cursor): GrantTarget {
  if (cursor.accept('* . *')) return { path: [] };
  if (cursor.accept('*')) return { path: [''] };
  const first = cursor.name('a database or a table');
  if (cursor.accept('* . *')) return { path: [first], isPrefix: true };
  if (cursor.accept('. *')) return { path: [first] };
  const path = cursor.accept('.') ? [first, cursor.name('a table')] : ['', first];
  return cursor.accept('*') ? { path, isPrefix: true } : { path };
}

function parsePrivilege(cursor: Cursor): Omit<PrivilegeOn, 'target'> {
  const words: string[] = [];
  while (cursor.peek().kind === 'word' && !ENDS_OF_PRIVILEGE.includes(cursor.peek().key))
    words.push(cursor.next().text);
  if (words.length === 0) throw cursor.error('a privilege such as SELECT');
  const columns = cursor.accept('(') ? cursor.listUntil(')', () => cursor.dottedName()) : undefined;
  if (columns?.length === 0) throw cursor.invalid('The list of columns is empty');
  return { privilege: words.join(' '), ...(columns && { columns }) };
}

function parsePrivileges(cursor: Cursor): PrivilegeOn[] {
  const groups = cursor.list(() => {
    const privileges = cursor.list(parsePrivilege);
    cursor.expect('ON');
    const target = parseGrantTarget(cursor);
    return privileges.map((privilege) => ({ ...privilege, target }));
  });
  return groups.flat();
}

/** Only privileges have an ON before the grantees. */
function atPrivileges(cursor: Cursor): boolean {
  let ahead = 0;
  while (cursor.peek(ahead).kind !== 'end' && ![...ENDS_OF_PRIVILEGE, ';'].includes(cursor.peek(ahead).key)) ahead++;
  return cursor.peek(ahead).key === 'ON' && cursor.peek(ahead + 1).key !== 'CLUSTER';
}

export function parseGrant(cursor: Cursor): Grant {
  const kind = cursor.expectOne('grant', 'revoke');
  acceptCluster(cursor);
  if (cursor.at('CURRENT GRANTS')) throw cursor.unsupported('GRANT CURRENT GRANTS');
  let hasOption = kind === 'revoke' && cursor.acceptOne('grant option for', 'admin option for') !== undefined;
  const given = atPrivileges(cursor)
    ? { privileges: parsePrivileges(cursor) }
    : { privileges: [], roles: parseNameSet(cursor) };
  acceptCluster(cursor);
  cursor.expect(kind === 'grant' ? 'TO' : 'FROM');
  const grantees = parseNameSet(cursor);
  acceptCluster(cursor);
  hasOption ||= kind === 'grant' && cursor.accept(given.roles ? 'WITH ADMIN OPTION' : 'WITH GRANT OPTION');
  const replaces = kind === 'grant' && cursor.accept('WITH REPLACE OPTION');
  acceptCluster(cursor);
  return { kind, ...given, grantees, hasOption, ...(replaces && { replaces }) };
}

export function parseCheckGrant(cursor: Cursor): Grant {
  cursor.expect('CHECK GRANT');
  return { kind: 'checkGrant', privileges: parsePrivileges(cursor), hasOption: false };
}

/** `SET role = …` would be a setting. */
export function acceptSetRole(cursor: Cursor): SetRole | undefined {
  if (cursor.accept('SET DEFAULT ROLE')) {
    const roles = parseNameSet(cursor);
    cursor.expect('TO');
    return { kind: 'setRole', roles, users: parseNameSet(cursor) };
  }
  if (cursor.peek(2).key === '=' || !cursor.accept('SET ROLE')) return undefined;
  return cursor.accept('DEFAULT') ? { kind: 'setRole' } : { kind: 'setRole', roles: parseNameSet(cursor) };
}
