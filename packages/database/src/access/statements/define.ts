// CREATE, ALTER and DROP of users, roles, row policies and settings profiles.
import { MergeTreeError } from '@mt/bytes';
import type { AccessName, DefineAccess, NameSet } from '@mt/sql';
import type { StatementContext } from '../../context/statement-context.js';
import { displayName } from '../../syntax/names.js';
import { requireGranted } from '../accounts.js';
import { type Entity, entityNamed, findEntity, isGrantee, OWNER } from '../entities.js';
import { NAMED } from '../privileges.js';
import { storeOf } from '../store.js';
import { authorizeStoredSql } from '../stored-sql.js';
import { withClauses } from './clauses.js';
import { nameIn, policyPath, rightsIn } from './names.js';

type Entities = readonly Entity[];

function demand(
  verb: string,
  { kind, name, on }: Pick<Entity, 'kind' | 'name' | 'on'>,
  { run }: StatementContext,
): void {
  run.rights?.demand(`${verb} ${kind.toUpperCase()}`, on ?? (kind === 'settings profile' ? [] : [NAMED, name]));
}

function requireFree(entity: Entity, all: Entities): void {
  const { kind, name, on } = entity;
  const taken = isGrantee(entity)
    ? all.find((each) => isGrantee(each) && each.name === name)
    : findEntity(all, kind, name, on);
  if (taken || (isGrantee(entity) && name === OWNER))
    throw new MergeTreeError('ACCESS_ENTITY_ALREADY_EXISTS', `The ${taken?.kind ?? 'user'} \`${name}\` already exists`);
}

/** Its views would be left to run as someone else. */
async function refuseIfDefiner({ kind, name }: Entity, { instance }: StatementContext): Promise<void> {
  const views =
    kind === 'user'
      ? (await instance.catalog.tables()).filter(({ isView, text }) => isView && text.includes('DEFINER'))
      : [];
  const view = views.find(({ definition }) => definition.kind === 'createView' && definition.definer === name);
  if (view)
    throw new MergeTreeError('HAVE_DEPENDENT_OBJECTS', `The user ${name} is the definer of ${displayName(view.name)}`);
}

/** Without a new name, all mention of the old one goes, so that its next bearer inherits nothing. */
function withMentions(entity: Entity, old: Entity, newName?: string): Entity {
  if (entity.isConfigured || old.kind === 'row policy') return entity;
  const renamed = (names?: readonly string[]): string[] | undefined =>
    names?.flatMap((name) => (name === old.name ? (newName ?? []) : name));
  const inSet = (set?: NameSet): NameSet | undefined => set && { ...set, names: renamed(set.names) ?? [] };
  if (old.kind === 'settings profile') {
    const profile = entity.profile?.flatMap((each) =>
      each.isProfile && each.name === old.name ? (newName ? { ...each, name: newName } : []) : each,
    );
    return { ...entity, profile };
  }
  const { roles, administeredRoles, defaultRoles, grantees, to } = entity;
  return {
    ...entity,
    roles: renamed(roles),
    administeredRoles: renamed(administeredRoles),
    defaultRoles: inSet(defaultRoles),
    grantees: inSet(grantees),
    to: inSet(to),
  };
}

async function dropped(entity: Entity, all: Entities, context: StatementContext): Promise<Entities> {
  await refuseIfDefiner(entity, context);
  return all.flatMap((each) => (each === entity ? [] : withMentions(each, entity)));
}

/** DEFAULT ROLE grants its roles to a new user. */
async function created(
  blank: Entity,
  statement: DefineAccess,
  all: Entities,
  context: StatementContext,
): Promise<Entities> {
  const existing = findEntity(all, blank.kind, blank.name, blank.on);
  if (existing && statement.isConditional) return all;
  if (statement.orReplace) demand('DROP', blank, context);
  const others = statement.orReplace ? all.filter((each) => each !== existing) : all;
  requireFree(blank, others);
  const roles = statement.defaultRoles?.isAll ? [] : (statement.defaultRoles?.names ?? []);
  const rights = rightsIn(context);
  for (const role of roles) if (rights && !rights.administers(role)) throw rights.denial(`${role} WITH ADMIN OPTION`);
  const clauses = blank.kind === 'user' ? { authentication: [{ method: 'no_password' }], ...statement } : statement;
  return [...others, await withClauses({ ...blank, ...(roles.length > 0 && { roles }) }, clauses, all, context)];
}

async function altered(
  entity: Entity,
  statement: DefineAccess,
  all: Entities,
  context: StatementContext,
): Promise<Entities> {
  const { newName = entity.name, defaultRoles } = statement;
  if (defaultRoles) requireGranted(defaultRoles, entity);
  const changed = { ...(await withClauses(entity, statement, all, context)), name: newName };
  const replaced = all.map((each) => (each === entity ? changed : each));
  if (newName === entity.name) return replaced;
  demand('ALTER', changed, context);
  requireFree(changed, all);
  await refuseIfDefiner(entity, context);
  return replaced.map((each) => withMentions(each, entity, newName));
}

async function defineOne(
  { name: written, on: target }: AccessName,
  statement: DefineAccess,
  all: Entities,
  context: StatementContext,
): Promise<Entities> {
  const { kind: action, entity: kind, isConditional } = statement;
  const name = nameIn(written, context);
  const on = policyPath(target, context);
  demand(action.replace('Access', '').toUpperCase(), { kind, name, on }, context);
  if (on) await authorizeStoredSql(statement.filter, context.forStoredQuery(on[0]));
  if (action === 'createAccess') return created({ kind, id: crypto.randomUUID(), name, on }, statement, all, context);
  if (isConditional && !findEntity(all, kind, name, on)) return all;
  const entity = entityNamed(all, kind, name, on);
  return action === 'dropAccess' ? dropped(entity, all, context) : altered(entity, statement, all, context);
}

export async function defineAccess(statement: DefineAccess, context: StatementContext): Promise<undefined> {
  await storeOf(context.instance).change(async (before) => {
    let all = before;
    for (const name of statement.names) all = await defineOne(name, statement, all, context);
    return all;
  });
  return undefined;
}
