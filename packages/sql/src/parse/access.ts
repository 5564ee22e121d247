// CREATE, ALTER, DROP and SHOW of users, roles, row policies and settings profiles.
import type {
  AccessClauses,
  AccessEntity,
  AccessName,
  Authentication,
  DefineAccess,
  HostRule,
  ProfileElement,
  ProfileValue,
  ShowAccess,
} from '../tree/access.js';
import { acceptCluster } from './cluster.js';
import type { Cursor } from './cursor.js';
import { parseExpression } from './expression.js';
import { parseAccessName, parseGrantTarget, parseNameSet } from './grants.js';

type Clause = (cursor: Cursor) => AccessClauses;

const ENTITIES: readonly (readonly [AccessEntity, one: string, many: string])[] = [
  ['user', 'USER', 'USERS'],
  ['role', 'ROLE', 'ROLES'],
  ['row policy', 'ROW POLICY', 'ROW POLICIES'],
  ['row policy', 'POLICY', 'POLICIES'],
  ['settings profile', 'SETTINGS PROFILE', 'SETTINGS PROFILES'],
  ['settings profile', 'PROFILE', 'PROFILES'],
];
const METHODS = /^(no|plaintext|sha256|double_sha1|bcrypt)_password$|^(sha256|double_sha1)_hash$/;

function parseAuthentication(cursor: Cursor): Authentication {
  cursor.accept('WITH');
  const method = cursor.at('BY') ? 'sha256_password' : cursor.name('a method such as sha256_password').toLowerCase();
  if (!METHODS.test(method)) throw cursor.unsupported(`IDENTIFIED WITH ${method}`);
  if (method === 'no_password') return { method };
  cursor.expect('BY');
  const secret = cursor.string();
  const salt = method === 'sha256_hash' ? cursor.after('SALT', () => cursor.string()) : undefined;
  return { method, secret, ...(salt && { salt }) };
}

function parseHosts(cursor: Cursor): HostRule[] {
  let kind: HostRule['kind'] | undefined;
  return cursor.list(() => {
    if (!kind || cursor.peek().kind !== 'string')
      kind = cursor.expectOne('any', 'none', 'local', 'ip', 'name', 'regexp', 'like');
    return ['any', 'none', 'local'].includes(kind) ? { kind } : { kind, value: cursor.string() };
  });
}

function parseValue(cursor: Cursor): ProfileValue {
  cursor.accept('=');
  if (cursor.peek().kind === 'string') return cursor.string();
  const truth = cursor.acceptOne('true', 'false');
  if (truth) return truth === 'true';
  const sign = cursor.accept('-') ? -1 : 1;
  if (cursor.peek().kind !== 'number') throw cursor.error('a number or a string');
  return sign * Number(cursor.next().text.replaceAll('_', ''));
}

function parseProfileElement(cursor: Cursor): ProfileElement {
  if (cursor.acceptOne('profile =', 'profile', 'inherit')) return { name: parseAccessName(cursor), isProfile: true };
  const name = cursor.dottedName('the name of a setting');
  const value = cursor.at('=') ? parseValue(cursor) : undefined;
  const min = cursor.after('MIN', parseValue);
  const max = cursor.after('MAX', parseValue);
  const word = cursor.acceptOne('const', 'readonly', 'writable', 'changeable_in_readonly');
  return { name, value, min, max, writability: word === 'readonly' ? 'const' : word };
}

const parseProfile = (cursor: Cursor): ProfileElement[] =>
  cursor.accept('NONE') ? [] : cursor.list(parseProfileElement);
const parseProfileNames = (cursor: Cursor): ProfileElement[] =>
  cursor.list(() => ({ name: parseAccessName(cursor), isProfile: true }));

function inBothNumbers(phrase: string, clause: Clause): Record<string, Clause> {
  return { [phrase]: clause, [`${phrase}S`]: clause };
}

const OF_PROFILES: Readonly<Record<string, Clause>> = {
  SETTINGS: (cursor) => ({ profile: parseProfile(cursor) }),
  ...inBothNumbers('ADD SETTING', (cursor) => ({ addedProfile: parseProfile(cursor) })),
  ...inBothNumbers('MODIFY SETTING', (cursor) => ({ addedProfile: parseProfile(cursor) })),
  ...inBothNumbers('DROP SETTING', (cursor) => ({ droppedProfile: parseProfile(cursor) })),
  ...inBothNumbers('ADD PROFILE', (cursor) => ({ addedProfile: parseProfileNames(cursor) })),
  ...inBothNumbers('DROP PROFILE', (cursor) => ({ droppedProfile: parseProfileNames(cursor) })),
};
const TO: Clause = (cursor) => ({ to: parseNameSet(cursor) });

/** By the phrase with which each begins. They may come in any order. */
const CLAUSES: Readonly<Record<AccessEntity, Readonly<Record<string, Clause>>>> = {
  user: {
    'NOT IDENTIFIED': () => ({ authentication: [{ method: 'no_password' }] }),
    IDENTIFIED: (cursor) => ({ authentication: cursor.list(parseAuthentication) }),
    'ADD IDENTIFIED': (cursor) => ({ addedAuthentication: cursor.list(parseAuthentication) }),
    HOST: (cursor) => ({ hosts: parseHosts(cursor) }),
    'ADD HOST': (cursor) => ({ addedHosts: parseHosts(cursor) }),
    'DROP HOST': (cursor) => ({ droppedHosts: parseHosts(cursor) }),
    'VALID UNTIL': (cursor) => ({ validUntil: cursor.string() }),
    'DEFAULT ROLE': (cursor) => ({ defaultRoles: parseNameSet(cursor) }),
    'DEFAULT DATABASE': (cursor) => ({ defaultDatabase: cursor.accept('NONE') ? '' : cursor.name('a database name') }),
    GRANTEES: (cursor) => ({ grantees: parseNameSet(cursor) }),
    ...OF_PROFILES,
  },
  role: OF_PROFILES,
  'row policy': {
    'FOR SELECT': () => ({}),
    'FOR ALL': () => ({}),
    USING: (cursor) => ({ filter: cursor.accept('NONE') ? null : parseExpression(cursor) }),
    'AS PERMISSIVE': () => ({ isRestrictive: false }),
    'AS RESTRICTIVE': () => ({ isRestrictive: true }),
    TO,
  },
  'settings profile': { ...OF_PROFILES, TO },
};

function parseClauses(cursor: Cursor, entity: AccessEntity, mayRename: boolean): AccessClauses {
  const rules: Record<string, Clause> = {
    ...CLAUSES[entity],
    ...(mayRename && { 'RENAME TO': () => ({ newName: parseAccessName(cursor) }) }),
  };
  const clauses: AccessClauses = {};
  for (;;) {
    acceptCluster(cursor);
    const phrase = Object.keys(rules).find((each) => cursor.accept(each));
    if (!phrase) return clauses;
    const clause = rules[phrase](cursor);
    if (Object.keys(clause).some((key) => key in clauses)) throw cursor.invalid(`${phrase} is given twice`);
    Object.assign(clauses, clause);
  }
}

/** `a, b ON t` and `a ON t, b ON u` both name two policies. */
function parseNames(cursor: Cursor, entity: AccessEntity): AccessName[] {
  if (entity !== 'row policy') return cursor.list(parseAccessName).map((name) => ({ name }));
  const groups = cursor.list(() => {
    const names = cursor.list(parseAccessName);
    acceptCluster(cursor);
    cursor.expect('ON');
    const on = parseGrantTarget(cursor);
    if (on.isPrefix || on.path.length === 0)
      throw cursor.invalid('A row policy is on a table, or on all of one database');
    return names.map((name) => ({ name, on }));
  });
  return groups.flat();
}

/** For a statement that begins with CREATE, ALTER or DROP. */
export function acceptDefineAccess(cursor: Cursor): DefineAccess | undefined {
  const verb = cursor.at('CREATE OR REPLACE') ? 'CREATE OR REPLACE' : cursor.peek().key;
  const [entity] = ENTITIES.find(([, words]) => cursor.accept(`${verb} ${words}`)) ?? [];
  if (!entity) return undefined;
  const kind = verb === 'DROP' ? 'dropAccess' : verb === 'ALTER' ? 'alterAccess' : 'createAccess';
  const orReplace = verb === 'CREATE OR REPLACE' || (verb === 'CREATE' && cursor.accept('OR REPLACE'));
  const isConditional = cursor.accept(kind === 'createAccess' ? 'IF NOT EXISTS' : 'IF EXISTS');
  const names = parseNames(cursor, entity);
  acceptCluster(cursor);
  const clauses = kind === 'dropAccess' ? {} : parseClauses(cursor, entity, kind === 'alterAccess');
  return { kind, entity, names, isConditional, ...(orReplace && { orReplace }), ...clauses };
}

export function acceptShowAccess(cursor: Cursor): ShowAccess | undefined {
  const kind = 'showAccess';
  if (cursor.accept('SHOW GRANTS'))
    return { kind, what: 'grants', names: cursor.after('FOR', () => parseNames(cursor, 'user')) ?? [] };
  for (const what of ['current roles', 'enabled roles'] as const)
    if (cursor.accept(`SHOW ${what.toUpperCase()}`)) return { kind, what, names: [] };
  for (const [entity, one, many] of ENTITIES) {
    if (cursor.accept(`SHOW ${many}`)) return { kind, what: 'list', entity, names: [] };
    // `SHOW CREATE role` is about a table of that name.
    const after = cursor.peek(2 + one.split(' ').length);
    const isNamed =
      after.kind === 'string' || (after.kind !== 'end' && after.key !== 'FORMAT' && /^[\w`"]/.test(after.text));
    if ((isNamed || entity === 'user') && after.key !== '.' && cursor.accept(`SHOW CREATE ${one}`))
      return { kind, what: 'create', entity, names: isNamed ? parseNames(cursor, entity) : [] };
  }
  return undefined;
}
