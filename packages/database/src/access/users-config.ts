// Reads ClickHouse's users.xml: users, roles, profiles, and the row filters of users.
import { MergeTreeError, notSupported, withContext } from '@mt/bytes';
import {
  type Authentication,
  type Grant,
  type HostRule,
  type ProfileElement,
  parseExpression,
  parseStatement,
  quoteName,
} from '@mt/sql';
import { type ConfigElement, childNamed } from '../config/config.js';
import { checkedHost } from './addresses.js';
import type { Entity } from './entities.js';
import { withGrant } from './granting.js';
import { storedPassword } from './passwords.js';
import { checkElements } from './profiles.js';

const PASSWORDS: Readonly<Record<string, string>> = {
  password_sha256_hex: 'sha256_hash',
  password_double_sha1_hex: 'double_sha1_hash',
  password: 'plaintext_password',
  no_password: 'no_password',
};
const HOSTS: Readonly<Record<string, HostRule['kind']>> = { ip: 'ip', host: 'name', host_regexp: 'regexp' };
const OF_USERS =
  /^(networks|profile|quota|default_database|grants|allow_databases|databases|access_management|named_collection_\w+|show_named_collections\w*)$/;

const childrenOf = (element: ConfigElement, name: string): readonly ConfigElement[] =>
  childNamed(element, name)?.children ?? [];
const textOf = (element: ConfigElement, name: string): string | undefined => childNamed(element, name)?.text;
const configured = (kind: Entity['kind'], name: string): Entity => ({
  kind,
  name,
  id: `${kind} ${name}`,
  isConfigured: true,
});

function constraintOf(element: ConfigElement): ProfileElement {
  const word = ['const', 'readonly', 'changeable_in_readonly'].find((name) => childNamed(element, name));
  const stray = element.children.find(({ name }) => ![word, 'min', 'max'].includes(name));
  if (stray) throw notSupported(`The constraint ${stray.name}`);
  const writability = word && (word === 'changeable_in_readonly' ? word : 'const');
  return {
    name: element.name,
    min: textOf(element, 'min'),
    max: textOf(element, 'max'),
    writability: writability || undefined,
  };
}

function profileOf({ name, children }: ConfigElement): Entity {
  const profile = children.flatMap((child): ProfileElement[] => {
    if (child.name === 'constraints') return child.children.map(constraintOf);
    return [child.name === 'profile' ? { name: child.text, isProfile: true } : { name: child.name, value: child.text }];
  });
  checkElements(profile);
  return { ...configured('settings profile', name), profile };
}

function withListedGrants(entity: Entity, texts: readonly string[]): Entity {
  return texts.reduce((granted, text) => {
    const statement = parseStatement(
      text
        .replace(/;\s*$/, '')
        .replace(/(\s+WITH\s+\w+\s+OPTION)?\s*$/i, ` ${/^\s*REVOKE/i.test(text) ? 'FROM' : 'TO'} NONE$1`),
    );
    if (statement.kind !== 'grant' && statement.kind !== 'revoke')
      throw new MergeTreeError('BAD_ARGUMENTS', `${text} is no GRANT or REVOKE`);
    return withGrant(granted, statement as Grant, 'default');
  }, entity);
}

/** A user who lists none has all but the management of access. */
function grantsOf(user: ConfigElement): string[] {
  if (childNamed(user, 'grants')) return childrenOf(user, 'grants').map(({ text }) => text);
  const manages = /^(1|true)$/.test(textOf(user, 'access_management') ?? '');
  const databases = childNamed(user, 'allow_databases')?.children.map(({ text }) => `${quoteName(text)}.*`);
  return [
    ...(databases ?? ['*.*']).map((target) => `GRANT ALL ON ${target}${manages ? ' WITH GRANT OPTION' : ''}`),
    ...(manages ? [] : ['REVOKE ACCESS MANAGEMENT, SET DEFINER ON *.*']),
  ];
}

function authenticationOf(user: ConfigElement): Authentication {
  const given = user.children.filter(({ name }) => Object.hasOwn(PASSWORDS, name));
  if (given.length !== 1)
    throw new MergeTreeError('BAD_ARGUMENTS', `Give just one of ${Object.keys(PASSWORDS).join(', ')}`);
  return { method: PASSWORDS[given[0].name], secret: given[0].text };
}

/** A quota that only counts limits nothing. */
function refuseLimits(quota: ConfigElement | undefined): void {
  const limit = quota?.children
    .flatMap(({ children }) => children)
    .find(({ name, text }) => name !== 'duration' && Number(text) > 0);
  if (limit) throw notSupported(`The quota's limit ${limit.name}`);
}

function policiesOf(user: ConfigElement): Entity[] {
  return childrenOf(user, 'databases').flatMap((database) =>
    database.children.map((table) => {
      const filter = textOf(table, 'filter') ?? '';
      parseExpression(filter);
      const on = [database.name, table.name];
      return {
        ...configured('row policy', user.name),
        id: JSON.stringify([user.name, on]),
        on,
        filter,
        to: { isAll: false, names: [user.name] },
      };
    }),
  );
}

async function userOf(user: ConfigElement, root: ConfigElement): Promise<Entity[]> {
  const stray = user.children.find(({ name }) => !OF_USERS.test(name) && !Object.hasOwn(PASSWORDS, name));
  if (stray) throw notSupported(stray.name);
  refuseLimits(childrenOf(root, 'quotas').find(({ name }) => name === textOf(user, 'quota')));
  const profile = textOf(user, 'profile');
  if (profile && profile !== 'default' && !childrenOf(root, 'profiles').some(({ name }) => name === profile))
    throw new MergeTreeError('THERE_IS_NO_PROFILE', `There is no settings profile ${profile}`);
  const entity = {
    ...configured('user', user.name),
    passwords: [await storedPassword(authenticationOf(user), false)],
    hosts: childNamed(user, 'networks')?.children.map(({ name, text }) =>
      checkedHost({ kind: HOSTS[name] ?? 'none', value: text }),
    ),
    defaultDatabase: textOf(user, 'default_database'),
    profile: profile ? [{ name: profile, isProfile: true }] : [],
  };
  return [withListedGrants(entity, grantsOf(user)), ...policiesOf(user)];
}

export async function configuredEntities(root: ConfigElement): Promise<Entity[]> {
  const readers: Record<string, (element: ConfigElement) => Entity[] | Promise<Entity[]>> = {
    profiles: (element) => [profileOf(element)],
    roles: (element) => [
      withListedGrants(
        configured('role', element.name),
        childrenOf(element, 'grants').map(({ text }) => text),
      ),
    ],
    users: (element) => userOf(element, root),
  };
  const entities: Entity[] = [];
  for (const [section, read] of Object.entries(readers)) {
    for (const element of childrenOf(root, section)) {
      try {
        entities.push(...(await read(element)));
      } catch (error) {
        throw withContext(error, `The configuration's ${section}.${element.name}`);
      }
    }
  }
  return entities;
}
