// The system tables of users, roles, grants, row policies and profiles.
import type { AccessEntity, NameSet, ProfileElement } from '@mt/sql';
import { type Entity, EVERYONE, isAmong, NOBODY } from '../access/entities.js';
import { NAMED, PRIVILEGES, type Privilege } from '../access/privileges.js';
import { fullName, type ListedRule, listedRules, visibleEntities } from '../access/statements/show.js';
import type { StatementContext } from '../context/statement-context.js';
import { uuidValue } from '../output/cells.js';
import type { SystemColumns } from '../plugins/listing-table.js';
import { type OwnTable, ownTable } from './own-table.js';

type Owned<Item> = Item & { readonly entity: Entity };

const IDENTITY: SystemColumns<Entity> = {
  id: ['UUID', ({ id, isConfigured }) => uuidValue(isConfigured ? undefined : id)],
  storage: ['String', ({ isConfigured }) => (isConfigured ? 'users_xml' : 'local_directory')],
};

function setColumns(prefix: string, all: string, setOf: (entity: Entity) => NameSet): SystemColumns<Entity> {
  const names = (isAll: boolean) =>
    ['Array(String)', (entity: Entity) => (setOf(entity).isAll === isAll ? setOf(entity).names : [])] as const;
  return {
    [`${prefix}_${all}`]: ['UInt8', (entity) => setOf(entity).isAll],
    [`${prefix}_list`]: names(false),
    [`${prefix}_except`]: names(true),
  };
}

const APPLIES_TO = setColumns('apply_to', 'all', ({ to = NOBODY }) => to);
const nameIf = (kind: AccessEntity) =>
  ['Nullable(String)', ({ entity }: Owned<unknown>) => (entity.kind === kind ? entity.name : null)] as const;
const GRANTEE: SystemColumns<Owned<unknown>> = { user_name: nameIf('user'), role_name: nameIf('role') };

function entitiesTable(kind: AccessEntity, columns: SystemColumns<Entity>): OwnTable {
  return ownTable<Entity>({ name: ['String', fullName], ...IDENTITY, ...columns }, async (context) =>
    (await visibleEntities(context)).filter((each) => each.kind === kind),
  );
}

function fromEachEntity<Item>(
  list: (entity: Entity) => readonly Item[],
): (context: StatementContext) => Promise<Owned<Item>[]> {
  return async (context) =>
    (await visibleEntities(context)).flatMap((entity) => list(entity).map((item) => ({ ...item, entity })));
}

function hostsOf({ hosts = [{ kind: 'any' }] }: Entity): string[] {
  return hosts.flatMap(({ kind, value = '' }) => (kind === 'any' ? '::/0' : kind === 'ip' ? value : []));
}

const pathName = (place: number) =>
  ['Nullable(String)', ({ path }: ListedRule) => (path[0] === NAMED ? null : (path[place] ?? null))] as const;
const textOf = (value: ProfileElement['value']): string | null => value?.toString() ?? null;

function rolesTable(list: 'current' | 'enabled'): OwnTable {
  return ownTable<string>({ role_name: ['String', (name) => name] }, ({ run }) => run.login?.rights.roles[list] ?? []);
}

export const ACCESS_TABLES: Readonly<Record<string, OwnTable>> = {
  users: entitiesTable('user', {
    auth_type: ['Array(String)', ({ passwords = [] }) => passwords.map(({ method }) => method)],
    host_ip: ['Array(String)', hostsOf],
    host_names: [
      'Array(String)',
      ({ hosts = [] }) => hosts.flatMap(({ kind }) => (kind === 'local' ? 'localhost' : [])),
    ],
    ...setColumns('default_roles', 'all', ({ defaultRoles = EVERYONE }) => defaultRoles),
    ...setColumns('grantees', 'any', ({ grantees = EVERYONE }) => grantees),
    default_database: ['String', ({ defaultDatabase = '' }) => defaultDatabase],
  }),
  roles: entitiesTable('role', {}),
  row_policies: entitiesTable('row policy', {
    short_name: ['String', ({ name }) => name],
    database: ['String', ({ on }) => on?.[0] ?? ''],
    table: ['String', ({ on }) => on?.[1] ?? ''],
    select_filter: ['Nullable(String)', ({ filter }) => filter ?? null],
    is_restrictive: ['UInt8', ({ isRestrictive = false }) => isRestrictive],
    ...APPLIES_TO,
  }),
  settings_profiles: entitiesTable('settings profile', {
    num_elements: ['UInt64', ({ profile = [] }) => profile.length],
    ...APPLIES_TO,
  }),
  settings_profile_elements: ownTable<Owned<ProfileElement & { readonly index: number }>>(
    {
      profile_name: nameIf('settings profile'),
      ...GRANTEE,
      index: ['UInt64', ({ index }) => index],
      setting_name: ['Nullable(String)', ({ name, isProfile }) => (isProfile ? null : name)],
      value: ['Nullable(String)', ({ value }) => textOf(value)],
      min: ['Nullable(String)', ({ min }) => textOf(min)],
      max: ['Nullable(String)', ({ max }) => textOf(max)],
      writability: ['Nullable(String)', ({ writability }) => writability?.toUpperCase() ?? null],
      inherit_profile: ['Nullable(String)', ({ name, isProfile }) => (isProfile ? name : null)],
    },
    fromEachEntity(({ profile = [] }) => profile.map((element, index) => ({ ...element, index }))),
  ),
  grants: ownTable<Owned<ListedRule>>(
    {
      ...GRANTEE,
      access_type: ['String', ({ privilege }) => privilege],
      access_object: ['String', ({ path }) => (path[0] === NAMED ? path[1] : '')],
      database: pathName(0),
      table: pathName(1),
      column: pathName(2),
      is_partial_revoke: ['UInt8', ({ isRevoke = false }) => isRevoke],
      grant_option: ['UInt8', ({ hasOption }) => hasOption],
      is_wildcard: ['UInt8', ({ isPrefix = false }) => isPrefix],
    },
    fromEachEntity(listedRules),
  ),
  role_grants: ownTable<Owned<{ readonly role: string }>>(
    {
      ...GRANTEE,
      granted_role_name: ['String', ({ role }) => role],
      granted_role_is_default: ['UInt8', ({ role, entity }) => isAmong(entity.defaultRoles ?? EVERYONE, [role])],
      with_admin_option: ['UInt8', ({ role, entity }) => entity.administeredRoles?.includes(role) ?? false],
    },
    fromEachEntity(({ roles = [] }) => roles.map((role) => ({ role }))),
  ),
  current_roles: rolesTable('current'),
  enabled_roles: rolesTable('enabled'),
  privileges: ownTable<Privilege>(
    {
      privilege: ['String', ({ name }) => name],
      aliases: ['Array(String)', ({ aliases }) => aliases],
      level: ['Nullable(String)', ({ level }) => level || null],
      parent_group: ['Nullable(String)', ({ parent }) => parent || null],
    },
    () => PRIVILEGES,
  ),
};
