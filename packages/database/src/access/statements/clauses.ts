// What the clauses of CREATE and ALTER make of a user, a role, a row policy or a profile.
import { MergeTreeError } from '@mt/bytes';
import { textParser, types } from '@mt/columns';
import { type AccessClauses, formatExpression, type HostRule, type ProfileElement } from '@mt/sql';
import type { StatementContext } from '../../context/statement-context.js';
import { checkedHost } from '../addresses.js';
import { type Entity, entityNamed } from '../entities.js';
import { storedPassword } from '../passwords.js';
import { checkElements } from '../profiles.js';
import { checkedSet } from './names.js';

async function passwordsOf(
  { passwords = [] }: Entity,
  { authentication, addedAuthentication }: AccessClauses,
): Promise<Entity['passwords']> {
  const given = await Promise.all(
    [...(authentication ?? []), ...(addedAuthentication ?? [])].map((each) => storedPassword(each)),
  );
  const all = authentication ? given : [...passwords, ...given];
  if (all.length > 1 && all.some(({ method }) => method === 'no_password'))
    throw new MergeTreeError('BAD_ARGUMENTS', 'no_password cannot stand beside another way to log in');
  return all;
}

function hostsOf(
  entity: Entity,
  { hosts, addedHosts = [], droppedHosts = [] }: AccessClauses,
): readonly HostRule[] | undefined {
  if (!hosts && addedHosts.length + droppedHosts.length === 0) return entity.hosts;
  const dropped = droppedHosts.map((rule) => JSON.stringify(checkedHost(rule)));
  const all = [...(hosts ?? entity.hosts ?? [{ kind: 'any' as const }]), ...addedHosts].map(checkedHost);
  return all.filter((rule) => rule.kind !== 'none' && !dropped.includes(JSON.stringify(rule)));
}

function profileOf(entity: Entity, clauses: AccessClauses, all: readonly Entity[]): ProfileElement[] {
  const { profile, addedProfile = [], droppedProfile = [] } = clauses;
  const given = [...(profile ?? []), ...addedProfile];
  checkElements(given);
  for (const { name, isProfile } of given)
    if (isProfile && name !== 'default') entityNamed(all, 'settings profile', name);
  const isReplaced = (element: ProfileElement): boolean =>
    [...addedProfile, ...droppedProfile].some(
      ({ name, isProfile }) => name === element.name && isProfile === element.isProfile,
    );
  return [...(profile ?? entity.profile ?? []).filter((element) => !isReplaced(element)), ...addedProfile];
}

function expiryOf(text: string, { timeZone }: StatementContext): number | undefined {
  if (text === 'infinity') return undefined;
  const seconds = textParser(types.DateTime, { timeZone })(text);
  if (seconds === undefined)
    throw new MergeTreeError('CANNOT_PARSE_DATETIME', `VALID UNTIL takes a date or a time, not ${text}`);
  return Number(seconds) * 1000;
}

export async function withClauses(
  entity: Entity,
  clauses: AccessClauses,
  all: readonly Entity[],
  context: StatementContext,
): Promise<Entity> {
  const { validUntil, defaultRoles, defaultDatabase, grantees, filter, isRestrictive, to } = clauses;
  for (const name of defaultRoles?.names ?? []) entityNamed(all, 'role', name);
  return {
    ...entity,
    ...(entity.kind === 'user' && { passwords: await passwordsOf(entity, clauses), hosts: hostsOf(entity, clauses) }),
    ...(entity.kind !== 'row policy' && { profile: profileOf(entity, clauses, all) }),
    ...(validUntil !== undefined && { validUntilMs: expiryOf(validUntil, context) }),
    ...(defaultRoles && { defaultRoles }),
    ...(defaultDatabase !== undefined && { defaultDatabase }),
    ...(grantees && { grantees: checkedSet(grantees, all, context) }),
    ...(filter !== undefined && { filter: filter ? formatExpression(filter) : undefined }),
    ...(isRestrictive !== undefined && { isRestrictive }),
    ...(to && { to: checkedSet(to, all, context) }),
  };
}
