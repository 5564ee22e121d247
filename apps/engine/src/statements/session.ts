import { MergeTreeError } from '@mt/bytes';
import { timeZoneNamed } from '@mt/columns';
import type { SetStatement, Use } from '@mt/sql';
import { QUERY_SETTINGS } from '../settings/query-settings.js';
import { changeSettings, settingValues } from '../settings/settings.js';
import type { StatementContext } from '../statement-context.js';

export async function set({ changes }: SetStatement, { run: { session } }: StatementContext): Promise<undefined> {
  const settings = changeSettings(QUERY_SETTINGS, session.settings, settingValues(changes));
  // A zone that does not exist would fail every later statement, this one's undoing among them.
  if (settings.session_timezone) timeZoneNamed(settings.session_timezone);
  if (session.settings.readonly > 0 && settings.readonly !== session.settings.readonly)
    throw new MergeTreeError('READONLY', 'The setting readonly cannot be changed once it is set');
  session.settings = settings;
  return undefined;
}

export async function use({ database }: Use, { instance, run: { session } }: StatementContext): Promise<undefined> {
  if (database !== 'system') await instance.catalog.database(database);
  session.database = database;
  return undefined;
}
