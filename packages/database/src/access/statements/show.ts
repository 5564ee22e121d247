// SHOW GRANTS, SHOW USERS, SHOW CREATE USER and their kin.
import { textFormatter, types } from '@mt/columns';
import { formatStatement, type Grant, type PrivilegeOn, parseExpression, quoteName, type ShowAccess } from '@mt/sql';
import type { StatementContext } from '../../context/statement-context.js';
import type { Output } from '../../interfaces/output.js';
import { outputOf } from '../../output/cells.js';
import { type Entity, entityNamed, granteeNamed, OWNER } from '../entities.js';
import type { GrantRule } from '../grants.js';
import { NAMED } from '../privileges.js';
import { storeOf } from '../store.js';
import { nameIn, policyPath } from './names.js';

const TO_SHOW = {
  user: 'SHOW USERS',
  role: 'SHOW ROLES',
  'row policy': 'SHOW ROW POLICIES',
  'settings profile': 'SHOW SETTINGS PROFILES',
};
const ALL: readonly GrantRule[] = [{ privilege: 'ALL', path: [] }];
const THE_OWNER: Entity = { kind: 'user', id: '', name: OWNER, isConfigured: true, grants: ALL, grantable: ALL };

export interface ListedRule extends GrantRule {
  /** For a revoke: only the option is taken. */
  readonly hasOption: boolean;
}

export function listedRules({ grants = [], grantable = [] }: Entity): ListedRule[] {
  const isIn = (rules: readonly GrantRule[], rule: GrantRule): boolean =>
    rules.some((each) => JSON.stringify(each) === JSON.stringify(rule));
  return [
    ...grants.map((rule) => ({ ...rule, hasOption: !rule.isRevoke && isIn(grantable, rule) })),
    ...grantable.filter((rule) => !isIn(grants, rule)).map((rule) => ({ ...rule, hasOption: true })),
  ];
}

/** Neighbours on one table share a statement, and those of one privilege a list of columns. */
function grantsOf(entity: Entity): Grant[] {
  const grantees = { isAll: false, names: [entity.name] };
  const statements: (Grant & { privileges: PrivilegeOn[] })[] = [];
  for (const { privilege, path, isPrefix, isRevoke, hasOption } of listedRules(entity)) {
    const kind = isRevoke ? 'revoke' : 'grant';
    const target = { path: path.slice(0, 2).map((name) => (name === NAMED ? '' : name)), isPrefix };
    const last = statements.at(-1);
    if (
      last?.kind !== kind ||
      last.hasOption !== hasOption ||
      JSON.stringify(last.privileges[0].target) !== JSON.stringify(target)
    )
      statements.push({ kind, privileges: [], grantees, hasOption });
    const { privileges } = statements[statements.length - 1];
    const earlier =
      path.length > 2 && privileges.at(-1)?.privilege === privilege ? privileges.pop()?.columns : undefined;
    privileges.push({ privilege, target, columns: path.length > 2 ? [...(earlier ?? []), path[2]] : undefined });
  }
  const ofRoles = [false, true].flatMap((hasOption) => {
    const names = (entity.roles ?? []).filter((name) => (entity.administeredRoles ?? []).includes(name) === hasOption);
    return names.length > 0
      ? ({ kind: 'grant', privileges: [], roles: { isAll: false, names }, grantees, hasOption } as const)
      : [];
  });
  return [...statements, ...ofRoles];
}

/** No password or hash is shown. */
function creationOf(entity: Entity, { timeZone }: StatementContext): string {
  const { kind, name, on, passwords, validUntilMs, filter, profile } = entity;
  return formatStatement(
    {
      ...entity,
      kind: 'createAccess',
      entity: kind,
      names: [{ name, on: on && { path: on } }],
      isConditional: false,
      authentication: passwords?.map(({ method }) => ({ method })),
      validUntil: validUntilMs === undefined ? undefined : textFormatter(types.DateTime, timeZone)(validUntilMs / 1000),
      filter: filter === undefined ? undefined : parseExpression(filter),
      profile: profile?.length ? profile : undefined,
    },
    { oneLine: true },
  );
}

export const fullName = ({ name, on }: Entity): string =>
  on ? `${quoteName(name)} ON ${quoteName(on[0])}.${on.length > 1 ? quoteName(on[1]) : '*'}` : name;

async function entitiesWithOwner({ instance }: StatementContext): Promise<readonly Entity[]> {
  const { entities } = await storeOf(instance).state();
  return entities.some(({ kind, name }) => kind === 'user' && name === OWNER) ? entities : [THE_OWNER, ...entities];
}

export async function visibleEntities(context: StatementContext): Promise<Entity[]> {
  const { rights } = context.run;
  return (await entitiesWithOwner(context)).filter(
    ({ kind, name, on = [] }) =>
      !rights || rights.allows(TO_SHOW[kind], on) || (kind === 'user' && name === rights.user),
  );
}

async function linesOf(
  { what, entity: kind = 'user', names }: ShowAccess,
  context: StatementContext,
): Promise<string[]> {
  const { rights } = context.run;
  if (what === 'current roles' || what === 'enabled roles')
    return [...(rights?.roles[what === 'current roles' ? 'current' : 'enabled'] ?? [])].sort();
  const all = await entitiesWithOwner(context);
  if (what === 'list') {
    rights?.demand(TO_SHOW[kind], []);
    return all
      .filter((each) => each.kind === kind)
      .map(fullName)
      .sort();
  }
  return (names.length > 0 ? names : [{ name: context.user }]).flatMap(({ name: written, on }) => {
    const name = nameIn(written, context);
    const path = policyPath(on, context);
    const isOwn =
      (kind === 'user' || kind === 'role') && [context.user, ...(rights?.roles.enabled ?? [])].includes(name);
    const isRole = what === 'grants' && all.some((each) => each.kind === 'role' && each.name === name);
    if (!isOwn) rights?.demand(TO_SHOW[isRole ? 'role' : kind], path ?? []);
    if (what === 'create') return creationOf(entityNamed(all, kind, name, path), context);
    return grantsOf(granteeNamed(all, name)).map((each) => formatStatement(each, { oneLine: true }));
  });
}

export async function showAccess(statement: ShowAccess, context: StatementContext): Promise<Output> {
  const heading = {
    list: 'name',
    create: 'statement',
    grants: 'GRANTS',
    'current roles': 'role_name',
    'enabled roles': 'role_name',
  }[statement.what];
  return outputOf(
    { [heading]: 'String' },
    (await linesOf(statement, context)).map((line) => [line]),
  );
}
