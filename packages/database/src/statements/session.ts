import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { checkTimeZoneName } from '@mt/columns';
import { formatExpression, type SetStatement, type Setting, type Use } from '@mt/sql';
import type { Instance } from '../context/instance.js';
import type { StatementContext } from '../context/statement-context.js';
import { QUERY_SETTINGS } from '../settings/query-settings.js';
import { changeSettings, type SettingValue, settingValues } from '../settings/settings.js';
import { isBuiltInDatabase } from '../syntax/names.js';

const PARAMETER_PREFIX = 'param_';

/** The value is kept as text, as its type is known only where it is used. */
function parameterEntry({ name, value }: Setting): [string, string | undefined] {
  if (value?.kind === 'identifier') return [name.slice(PARAMETER_PREFIX.length), value.parts.join('.')];
  const text =
    value?.kind === 'literal' && value.value instanceof Uint8Array
      ? decodeUtf8(value.value)
      : value && formatExpression(value);
  return [name.slice(PARAMETER_PREFIX.length), text];
}

/** The setting `profile` stands for all that the profile of that name has. */
export async function withProfileExpanded<Values extends Readonly<Record<string, SettingValue | undefined>>>(
  values: Values,
  instance: Instance,
): Promise<Values> {
  const { profile, ...others } = values;
  if (profile === undefined) return values;
  return {
    ...(await (await import('../access/accounts.js')).profileValues(instance, String(profile))),
    ...others,
  } as Values;
}

export async function set({ changes }: SetStatement, { instance, run }: StatementContext): Promise<undefined> {
  const { session, login } = run;
  const isParameter = ({ name }: Setting): boolean => name.startsWith(PARAMETER_PREFIX);
  const settings = changeSettings(
    QUERY_SETTINGS,
    session.settings,
    await withProfileExpanded(settingValues(changes.filter((change) => !isParameter(change))), instance),
  );
  login?.rights.checkSettings(login.settings, settings, false);
  // A zone that does not exist would fail every later statement, this one's undoing among them.
  if (settings.session_timezone) checkTimeZoneName(settings.session_timezone);
  if (session.settings.readonly > 0 && settings.readonly !== session.settings.readonly)
    throw new MergeTreeError('READONLY', 'The setting readonly cannot be changed once it is set');
  session.settings = settings;
  session.parameters = {
    ...session.parameters,
    ...Object.fromEntries(changes.filter(isParameter).map(parameterEntry)),
  };
  return undefined;
}

export async function use({ database }: Use, { instance, run: { session } }: StatementContext): Promise<undefined> {
  if (!isBuiltInDatabase(database)) await instance.catalog.database(database);
  session.database = database;
  return undefined;
}
