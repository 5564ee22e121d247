import {
  type AccessName,
  type Authentication,
  CURRENT_USER,
  type DefineAccess,
  type Grant,
  type GrantTarget,
  type HostRule,
  type NameSet,
  type PrivilegeOn,
  type ProfileElement,
  type ProfileValue,
  type SetRole,
  type ShowAccess,
} from '../tree/access.js';
import type { StatementNode } from '../tree/statement.js';
import { writeCluster } from './create.js';
import { writeClause } from './expression.js';
import { type Layout, words } from './layout.js';
import { quoteName, quoteString } from './quote.js';

const VERBS = { createAccess: 'CREATE', alterAccess: 'ALTER', dropAccess: 'DROP' };

function writeName(name: string): string {
  if (name === CURRENT_USER) return 'CURRENT_USER';
  return /^(none|any|all|default|current_user)$/i.test(name) && name !== 'default' ? `\`${name}\`` : quoteName(name);
}

function writeNameSet({ isAll, names }: NameSet, all = 'ALL'): string {
  const listed = names.map(writeName).join(', ');
  return isAll ? words(all, listed && `EXCEPT ${listed}`) : listed || 'NONE';
}

export function writeGrantTarget({ path, isPrefix }: GrantTarget): string {
  const names = path.map((name, place) =>
    name === '' ? '' : quoteName(name) + (isPrefix && place === path.length - 1 ? '*' : ''),
  );
  const [database = '*', table = '*'] = names;
  return database ? `${database}.${table}` : table;
}

const writeNames = (names: readonly AccessName[]): string =>
  names.map(({ name, on }) => words(writeName(name), on && `ON ${writeGrantTarget(on)}`)).join(', ');

function writeAuthentication(all: readonly Authentication[]): string {
  const methods = all.map(({ method, secret, salt }) =>
    words(method, secret !== undefined && `BY ${quoteString(secret)}`, salt && `SALT ${quoteString(salt)}`),
  );
  return `IDENTIFIED WITH ${methods.join(', ')}`;
}

const writeHosts = (rules: readonly HostRule[]): string =>
  `HOST ${rules.map(({ kind, value }) => words(kind.toUpperCase(), value !== undefined && quoteString(value))).join(', ') || 'NONE'}`;

const writeValue = (before: string, value: ProfileValue | undefined): string =>
  value === undefined ? '' : `${before} ${typeof value === 'string' ? quoteString(value) : value}`;

function writeProfile(elements: readonly ProfileElement[]): string {
  const texts = elements.map(({ name, isProfile, value, min, max, writability }) =>
    isProfile
      ? `PROFILE ${writeName(name)}`
      : words(name, writeValue('=', value), writeValue('MIN', min), writeValue('MAX', max), writability?.toUpperCase()),
  );
  return `SETTINGS ${texts.join(', ') || 'NONE'}`;
}

function writeUserClauses(user: DefineAccess): string {
  return words(
    user.authentication && writeAuthentication(user.authentication),
    user.addedAuthentication && `ADD ${writeAuthentication(user.addedAuthentication)}`,
    user.validUntil !== undefined && `VALID UNTIL ${quoteString(user.validUntil)}`,
    user.hosts && writeHosts(user.hosts),
    user.addedHosts && `ADD ${writeHosts(user.addedHosts)}`,
    user.droppedHosts && `DROP ${writeHosts(user.droppedHosts)}`,
    user.defaultRoles && `DEFAULT ROLE ${writeNameSet(user.defaultRoles)}`,
    user.defaultDatabase !== undefined &&
      `DEFAULT DATABASE ${user.defaultDatabase ? quoteName(user.defaultDatabase) : 'NONE'}`,
    user.grantees && `GRANTEES ${writeNameSet(user.grantees, 'ANY')}`,
  );
}

export function writeDefineAccess(statement: DefineAccess & StatementNode, layout: Layout): string {
  const { kind, filter, isRestrictive } = statement;
  return words(
    VERBS[kind],
    statement.entity.toUpperCase(),
    statement.orReplace && 'OR REPLACE',
    statement.isConditional && (kind === 'createAccess' ? 'IF NOT EXISTS' : 'IF EXISTS'),
    writeNames(statement.names),
    writeCluster(statement),
    statement.newName !== undefined && `RENAME TO ${writeName(statement.newName)}`,
    writeUserClauses(statement),
    isRestrictive !== undefined && `AS ${isRestrictive ? 'restrictive' : 'permissive'}`,
    filter === null ? 'FOR SELECT USING NONE' : writeClause('FOR SELECT USING', filter, layout),
    statement.profile && writeProfile(statement.profile),
    statement.addedProfile && `ADD ${writeProfile(statement.addedProfile)}`,
    statement.droppedProfile && `DROP ${writeProfile(statement.droppedProfile)}`,
    statement.to && `TO ${writeNameSet(statement.to)}`,
  );
}

/** Neighbours with one target share its ON. */
function writePrivileges(privileges: readonly PrivilegeOn[]): string {
  const targets = privileges.map(({ target }) => writeGrantTarget(target));
  const texts = privileges.map(({ privilege, columns }, place) =>
    words(
      privilege + (columns ? `(${columns.map((name) => quoteName(name)).join(', ')})` : ''),
      targets[place] !== targets[place + 1] && `ON ${targets[place]}`,
    ),
  );
  return texts.join(', ');
}

export function writeGrant(statement: Grant & StatementNode): string {
  const { kind, roles, grantees, hasOption } = statement;
  const option = `${roles ? 'ADMIN' : 'GRANT'} OPTION`;
  return words(
    kind === 'checkGrant' ? 'CHECK GRANT' : kind.toUpperCase(),
    writeCluster(statement),
    kind === 'revoke' && hasOption && `${option} FOR`,
    roles ? writeNameSet(roles) : writePrivileges(statement.privileges),
    grantees && `${kind === 'grant' ? 'TO' : 'FROM'} ${writeNameSet(grantees)}`,
    kind === 'grant' && hasOption && `WITH ${option}`,
    statement.replaces && 'WITH REPLACE OPTION',
  );
}

export function writeSetRole({ roles, users }: SetRole): string {
  const chosen = roles ? writeNameSet(roles) : 'DEFAULT';
  return users ? `SET DEFAULT ROLE ${chosen} TO ${writeNameSet(users)}` : `SET ROLE ${chosen}`;
}

export function writeShowAccess({ what, entity = 'user', names }: ShowAccess): string {
  if (what === 'list') return `SHOW ${`${entity}s`.replace('ys', 'ies').toUpperCase()}`;
  if (what === 'create') return words('SHOW CREATE', entity.toUpperCase(), writeNames(names));
  return words('SHOW', what.toUpperCase(), names.length > 0 && `FOR ${writeNames(names)}`);
}
