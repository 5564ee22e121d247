// The settings that profiles give a user, and the bounds that they put on them.
import { MergeTreeError } from '@mt/bytes';
import type { ProfileElement } from '@mt/sql';
import { QUERY_SETTINGS } from '../settings/query-settings.js';
import { changeSettings, mainName, type SettingValues, settingNumber, settingText } from '../settings/settings.js';
import { type Entity, findEntity, isAmong } from './entities.js';

/** By the setting's name. */
export type Profile = ReadonlyMap<string, ProfileElement>;

/** Later elements win, each in what it states. */
export function flattenProfile(elements: readonly ProfileElement[], all: readonly Entity[]): Profile {
  const profile = new Map<string, ProfileElement>();
  function add(element: ProfileElement, within: readonly string[]): void {
    if (!element.isProfile) {
      const name = mainName(QUERY_SETTINGS, element.name);
      const stated = Object.entries(element).filter(([, value]) => value !== undefined);
      profile.set(name, { ...profile.get(name), ...Object.fromEntries(stated), name });
    } else if (!within.includes(element.name))
      for (const inner of findEntity(all, 'settings profile', element.name)?.profile ?? [])
        add(inner, [...within, element.name]);
  }
  for (const element of elements) add(element, []);
  return profile;
}

/** The profile `default`, then those that name the user or a role, then the roles' own settings, and last the user's. */
export function profileOf(user: Entity, roles: readonly Entity[], all: readonly Entity[]): Profile {
  const names = [user, ...roles].map(({ name }) => name);
  const assigned = all.filter(({ kind, to }) => kind === 'settings profile' && to && isAmong(to, names));
  const elements = [...assigned, ...roles, user].flatMap(({ profile = [] }) => profile);
  return flattenProfile([{ name: 'default', isProfile: true }, ...elements], all);
}

export function valuesOf(profile: Profile): SettingValues {
  return Object.fromEntries(
    [...profile.values()].flatMap(({ name, value }) => (value === undefined ? [] : [[name, value]])),
  );
}

/** Fails for a setting or a value that a statement could not have either. */
export function checkElements(elements: readonly ProfileElement[]): void {
  for (const { name, isProfile, value, min, max } of elements) {
    if (isProfile) continue;
    changeSettings(QUERY_SETTINGS, QUERY_SETTINGS.honoured, { [name]: value });
    if ([min, max].some((bound) => bound !== undefined && Number.isNaN(settingNumber(bound))))
      throw new MergeTreeError('BAD_ARGUMENTS', `The bounds of the setting ${name} must be numbers`);
  }
}

function violationOf(
  { name, min, max, writability }: ProfileElement,
  value: SettingValues[string],
): string | undefined {
  if (writability === 'const') return 'should not be changed';
  const number = settingNumber(value);
  if (min !== undefined && !(number >= settingNumber(min))) return `shouldn't be less than ${min}`;
  // For a limit, 0 is none at all.
  const amount = number === 0 && name.startsWith('max_') ? Infinity : number;
  return max !== undefined && !(amount <= settingNumber(max)) ? `shouldn't be greater than ${max}` : undefined;
}

/** `given` has the values with which the profile starts a session. Under `readonly = 1`, only a view may ask for others. */
export function checkChanges(profile: Profile, given: SettingValues, values: SettingValues, isStored: boolean): void {
  for (const name of new Set([...Object.keys(values), ...profile.keys()])) {
    const value = values[name] ?? '';
    if (settingText(value) === settingText(given[name] ?? '')) continue;
    const element = profile.get(name) ?? { name };
    const isLocked =
      name === 'readonly'
        ? Number(given.readonly) > 0 && value === 0
        : given.readonly === 1 && !isStored && Object.hasOwn(QUERY_SETTINGS.honoured, name);
    if (isLocked && element.writability !== 'changeable_in_readonly')
      throw new MergeTreeError('READONLY', `Cannot modify '${name}' setting in readonly mode`);
    const violation = violationOf(element, value);
    if (violation) throw new MergeTreeError('SETTING_CONSTRAINT_VIOLATION', `Setting ${name} ${violation}`);
  }
}
