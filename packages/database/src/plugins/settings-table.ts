import type { TableContext } from '../interfaces/context.js';
import {
  describeSettings,
  type SettingFacts,
  type SettingTable,
  type SettingValues,
  settingText,
} from '../settings/settings.js';
import { listingTable, type SystemRelation } from './listing-table.js';

/** Lists settings, as `system.settings` does. */
export function settingsTable(
  table: SettingTable<SettingValues>,
  valuesIn: (context: TableContext) => SettingValues,
): SystemRelation {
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
