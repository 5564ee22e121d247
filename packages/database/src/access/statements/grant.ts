// GRANT, REVOKE, CHECK GRANT and SET ROLE.
import { MergeTreeError } from '@mt/bytes';
import type { Grant, SetRole } from '@mt/sql';
import type { StatementContext } from '../../context/statement-context.js';
import type { Output } from '../../interfaces/output.js';
import { outputOf } from '../../output/cells.js';
import { requireGranted } from '../accounts.js';
import { type Entity, EVERYONE, entityNamed, isAmong } from '../entities.js';
import { rulesOf, withGrant } from '../granting.js';
import { NAMED } from '../privileges.js';
import { storeOf } from '../store.js';
import { describeGrant, type UserRights } from '../user-rights.js';
import { granteesIn, rightsIn } from './names.js';

/** Nobody gives or takes what they could not pass on. REPLACE takes all that the grantees had. */
function authorize(statement: Grant, grantees: readonly Entity[], rights: UserRights, database: string): void {
  const { roles, privileges, replaces } = statement;
  const stranger = grantees.find(({ name }) => !isAmong(rights.entity.grantees ?? EVERYONE, [name]));
  if (stranger)
    throw new MergeTreeError('ACCESS_DENIED', `${rights.user}: ${stranger.name} is not among the user's GRANTEES`);
  const held = grantees.flatMap((each) => each.roles ?? []);
  const touchedRoles = roles
    ? [...(roles.isAll ? [] : roles.names), ...held.filter((name) => replaces || isAmong(roles, [name]))]
    : [];
  const role = touchedRoles.find((name) => !rights.administers(name));
  if (role) throw rights.denial(`${role} WITH ADMIN OPTION`);
  const replaced = replaces && !roles ? grantees.flatMap(({ grants = [] }) => grants) : [];
  const rule = [...privileges.flatMap((each) => rulesOf(each, database)), ...replaced].find(
    (each) => !rights.holds(each.privilege, each, 'grantable'),
  );
  if (rule) throw rights.denial(`${describeGrant(rule.privilege, rule)} WITH GRANT OPTION`);
}

export async function grant(statement: Grant, context: StatementContext): Promise<undefined> {
  const { kind, roles, grantees: set = EVERYONE } = statement;
  if (kind === 'grant' && (set.isAll || roles?.isAll))
    throw new MergeTreeError('SYNTAX_ERROR', 'A GRANT must name its roles and grantees');
  const rights = rightsIn(context);
  await storeOf(context.instance).change(async (all) => {
    const grantees = granteesIn(set, all, context);
    if (rights) authorize(statement, grantees, rights, context.database);
    for (const name of roles?.names ?? []) entityNamed(all, 'role', name);
    return all.map((entity) => (grantees.includes(entity) ? withGrant(entity, statement, context.database) : entity));
  });
  return undefined;
}

export async function checkGrant({ privileges }: Grant, context: StatementContext): Promise<Output> {
  const rules = privileges.flatMap((each) => rulesOf(each, context.database));
  return outputOf({ result: 'UInt8' }, [
    [rules.every((rule) => rightsIn(context)?.holds(rule.privilege, rule) ?? true)],
  ]);
}

export async function setRole({ roles, users }: SetRole, context: StatementContext): Promise<undefined> {
  const { session } = context.run;
  if (!users || !roles) {
    if (!session.account && roles?.names.length)
      throw new MergeTreeError('SET_NON_GRANTED_ROLE', 'The owner of the database has no roles');
    await session.account?.rights(roles, true);
    session.roles = roles;
    return undefined;
  }
  await storeOf(context.instance).change(async (all) => {
    const chosen = granteesIn(users, all, context).filter(({ kind }) => kind === 'user');
    for (const user of chosen) {
      context.run.rights?.demand('ALTER USER', [NAMED, user.name]);
      requireGranted(roles, user);
    }
    return all.map((entity) => (chosen.includes(entity) ? { ...entity, defaultRoles: roles } : entity));
  });
  return undefined;
}
