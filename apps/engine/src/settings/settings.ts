import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { formatExpression, type Setting } from '@mt/sql';

export type SettingValue = string | number | boolean;
export type SettingValues = Readonly<Record<string, SettingValue>>;

/** All the settings of one kind: those of queries, or those of tables. */
export interface SettingTable<Honoured extends SettingValues> {
  /** What errors call one, such as `table setting`. */
  readonly noun: string;
  /** With their defaults, which also give their types. */
  readonly honoured: Honoured;
  /** Accepted, with no effect on results. */
  readonly ignored: ReadonlySet<string>;
}

function coerce(name: string, value: SettingValue, like: SettingValue): SettingValue {
  if (typeof like === 'string') return String(value);
  const text = String(value).toLowerCase();
  const number = Number({ true: 1, false: 0, auto: 0, '': Number.NaN }[text] ?? text);
  if (typeof like === 'boolean' && (number === 0 || number === 1)) return number === 1;
  if (typeof like === 'number' && number >= 0) return number;
  throw new MergeTreeError(
    'BAD_ARGUMENTS',
    `The setting ${name} takes ${typeof like === 'boolean' ? '0 or 1' : 'a number from 0 up'}, not '${value}'`,
  );
}

/** The values after some changes. `undefined` restores a default. */
export function changeSettings<Honoured extends SettingValues>(
  table: SettingTable<Honoured>,
  current: Honoured,
  changes: Readonly<Record<string, SettingValue | undefined>>,
): Honoured {
  const changed: Record<string, SettingValue> = { ...current };
  for (const [name, value] of Object.entries(changes)) {
    if (Object.hasOwn(table.honoured, name))
      changed[name] = coerce(name, value ?? table.honoured[name], table.honoured[name]);
    else if (!table.ignored.has(name)) throw new MergeTreeError('UNKNOWN_SETTING', `Unknown ${table.noun} ${name}`);
  }
  return changed as Honoured;
}

function settingValue({ value }: Setting): SettingValue | undefined {
  if (value?.kind !== 'literal') return value && formatExpression(value);
  if (value.value instanceof Uint8Array) return decodeUtf8(value.value);
  return typeof value.value === 'bigint' ? Number(value.value) : (value.value ?? undefined);
}

/** A SETTINGS clause as a record. */
export function settingValues(clause: readonly Setting[] = []): Record<string, SettingValue | undefined> {
  return Object.fromEntries(clause.map((setting) => [setting.name, settingValue(setting)]));
}
