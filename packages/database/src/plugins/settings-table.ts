import type { TableContext } from '../interfaces/context.js';
import {
  describeSettings,
  type SettingBounds,
  type SettingFacts,
  type SettingTable,
  type SettingValue,
  type SettingValues,
  settingText,
} from '../settings/settings.js';
import { listingTable, type SystemRelation } from './listing-table.js';

/** The kind of value that a setting takes here. */
function typeOf(honoured: SettingValue | undefined, standard: string): string {
  if (typeof honoured === 'boolean') return 'Bool';
  return /^\d+$/.test(standard)
    ? 'UInt64'
    : /^-\d+$/.test(standard)
      ? 'Int64'
      : /^[\d.]+$/.test(standard)
        ? 'Float'
        : 'String';
}

/** Lists settings, as `system.settings` does. */
export function settingsTable<Context = TableContext>(
  table: SettingTable<SettingValues>,
  valuesIn: (context: Context) => SettingValues,
  boundsIn: (context: Context, name: string) => SettingBounds = () => ({}),
): SystemRelation<Context> {
  return listingTable<SettingFacts & SettingBounds & { readonly value: string }, Context>(
    {
      name: ['String', ({ name }) => name],
      value: ['String', ({ value }) => value],
      changed: ['UInt8', ({ value, standard }) => value !== standard],
      description: ['String', () => ''],
      min: ['Nullable(String)', ({ min }) => min?.toString() ?? null],
      max: ['Nullable(String)', ({ max }) => max?.toString() ?? null],
      readonly: ['UInt8', ({ isLocked = false }) => isLocked],
      type: ['String', ({ name, standard }) => typeOf(table.honoured[name], standard)],
      default: ['String', ({ standard }) => standard],
      alias_for: ['String', ({ aliasFor = '' }) => aliasFor],
      support: ['String', ({ support }) => support],
    },
    (context) =>
      describeSettings(table).map((facts) => ({
        ...facts,
        ...boundsIn(context, facts.aliasFor ?? facts.name),
        value: settingText(valuesIn(context)[facts.aliasFor ?? facts.name] ?? facts.standard),
      })),
  );
}
