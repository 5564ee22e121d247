// Logging in, and the rights under which a view runs.
import { MergeTreeError, RecentlyUsed } from '@mt/bytes';
import type { NameSet } from '@mt/sql';
import type { Instance } from '../context/instance.js';
import type { Account, Credentials, KnownUser, Rights } from '../interfaces/rights.js';
import type { SettingValues } from '../settings/settings.js';
import { admits, isLoopback } from './addresses.js';
import { type Entity, entityNamed, findEntity, OWNER } from './entities.js';
import { isRightPassword, NO_ONES_PASSWORD } from './passwords.js';
import { flattenProfile, valuesOf } from './profiles.js';
import { storeOf } from './store.js';
import { type AccessState, UserRights } from './user-rights.js';

const MAX_KEPT_RIGHTS = 1000;

const keptRights = new WeakMap<AccessState, RecentlyUsed<UserRights>>();

function rightsOf(user: Entity, state: AccessState, roles?: NameSet): UserRights {
  const kept = keptRights.get(state) ?? new RecentlyUsed<UserRights>(MAX_KEPT_RIGHTS);
  const key = JSON.stringify([user.id, roles]);
  keptRights.set(state, kept);
  return kept.get(key) ?? kept.keep(key, new UserRights(user, state, roles));
}

export function requireGranted({ isAll, names }: NameSet, { name, roles = [] }: Entity): void {
  const stray = isAll ? undefined : names.find((role) => !roles.includes(role));
  if (stray) throw new MergeTreeError('SET_NON_GRANTED_ROLE', `Role ${stray} should be granted to ${name} to be used`);
}

const hasExpired = ({ validUntilMs = Infinity }: Entity, { clock }: Instance): boolean => clock.now() > validUntilMs;

function accountOf({ id, name }: Entity, instance: Instance): Account {
  return {
    async rights(roles, isNewChoice) {
      const state = await storeOf(instance).state();
      const user = state.entities.find((each) => each.id === id);
      if (!user) throw new MergeTreeError('UNKNOWN_USER', `${name}: The user has been dropped`);
      if (hasExpired(user, instance)) throw new MergeTreeError('USER_EXPIRED', `${user.name}: The user has expired`);
      if (roles && isNewChoice) {
        for (const role of roles.names) entityNamed(state.entities, 'role', role);
        requireGranted(roles, user);
      }
      return rightsOf(user, state, roles);
    },
  };
}

/** Without a password, another machine is let in only where HOST says so. */
async function isAdmitted(user: Entity | undefined, { password = '', address = '::1' }: Credentials): Promise<boolean> {
  const matches = await Promise.all(
    (user?.passwords ?? [NO_ONES_PASSWORD]).map((each) => isRightPassword(each, password)),
  );
  return matches.includes(true) && (user?.hosts ? admits(user.hosts, address) : password !== '' || isLoopback(address));
}

export async function authenticate(
  instance: Instance,
  credentials: Credentials,
): Promise<{ account: Account; database?: string }> {
  const user = findEntity((await storeOf(instance).state()).entities, 'user', credentials.user);
  if ((await isAdmitted(user, credentials)) && user && !hasExpired(user, instance))
    return { account: accountOf(user, instance), database: user.defaultDatabase || undefined };
  throw new MergeTreeError(
    'AUTHENTICATION_FAILED',
    `${credentials.user}: Authentication failed: password is incorrect, or there is no user with such name`,
  );
}

export async function knownUsers(instance: Instance): Promise<KnownUser[]> {
  const { entities } = await storeOf(instance).state();
  return entities.flatMap(({ kind, name, isConfigured = false }) => (kind === 'user' ? { name, isConfigured } : []));
}

/** The values that the setting `profile` stands for. */
export async function profileValues(instance: Instance, name: string): Promise<SettingValues> {
  const { entities } = await storeOf(instance).state();
  if (name !== 'default') entityNamed(entities, 'settings profile', name);
  return valuesOf(flattenProfile([{ name, isProfile: true }], entities));
}

/** A definer who is not known here, as in a directory of ClickHouse's, lends nothing: the view runs as whoever uses it. */
export async function definerRights(
  instance: Instance,
  definer: string,
  invoker: Rights | undefined,
): Promise<Rights | undefined> {
  const state = await storeOf(instance).state();
  const user = findEntity(state.entities, 'user', definer);
  if (user) return rightsOf(user, state);
  return definer === OWNER ? undefined : invoker;
}

export async function requireDefiner(instance: Instance, definer: string): Promise<void> {
  if (definer !== OWNER) entityNamed((await storeOf(instance).state()).entities, 'user', definer);
}
