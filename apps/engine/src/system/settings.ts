import { QUERY_SETTINGS } from '../settings/query-settings.js';
import {
  describeSettings,
  type SettingFacts,
  type SettingTable,
  type SettingValues,
  settingText,
} from '../settings/settings.js';
import { TABLE_SETTINGS } from '../settings/table-settings.js';
import type { StatementContext } from '../statement-context.js';
import { listingTable, type SystemTable } from './system-table.js';

function settingsTable(
  table: SettingTable<SettingValues>,
  valuesIn: (context: StatementContext) => SettingValues,
): SystemTable {
  return listingTable<SettingFacts & { readonly value: string }>(
    {
      name: ['String', ({ name }) => name],
      value: ['String', ({ value }) => value],
      changed: ['UInt8', ({ value, standard }) => value !== standard],
      default: ['String', ({ standard }) => standard],
      alias_for: ['String', ({ aliasFor = '' }) => aliasFor],
      support: ['String', ({ support }) => support],
    },
    (context) =>
      describeSettings(table).map((facts) => ({
        ...facts,
        value: settingText(valuesIn(context)[facts.aliasFor ?? facts.name] ?? facts.standard),
      })),
  );
}

export const settings: SystemTable = settingsTable(QUERY_SETTINGS, (context) => context.settings);
export const mergeTreeSettings: SystemTable = settingsTable(TABLE_SETTINGS, () => TABLE_SETTINGS.honoured);
