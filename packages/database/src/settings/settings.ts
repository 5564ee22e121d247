import { decodeUtf8, MergeTreeError, notSupported, spellingHint } from '@mt/bytes';
import { formatExpression, type Setting } from '@mt/sql';

export type SettingValue = string | number | boolean;
export type SettingValues = Readonly<Record<string, SettingValue>>;

/** All the settings of one kind: those of queries, or those of tables. */
export interface SettingTable<Honoured extends SettingValues> {
  /** What errors call one, such as `table setting`. */
  readonly noun: string;
  /** With their defaults, which also give their types. */
  readonly honoured: Honoured;
  /** All that ClickHouse has, as in `known-settings.ts`. */
  readonly known: string;
  /** The words that some settings take. */
  readonly choices?: Readonly<Record<string, readonly string[]>>;
  /** Whether a limit that is not honoured may still be raised or lifted, which asks for nothing. */
  isCeiling?(name: string): boolean;
  /** Whether a setting that is not honoured must keep its default. If not, it is accepted with no effect. */
  isRefused(name: string, standard: string): boolean;
}

export interface SettingFacts {
  readonly name: string;
  readonly aliasFor?: string;
  /** The default, as text. */
  readonly standard: string;
  readonly support: 'honoured' | 'accepted' | 'refused';
}

/** What a user's profiles allow of a setting. */
export interface SettingBounds {
  readonly min?: SettingValue;
  readonly max?: SettingValue;
  readonly isLocked?: boolean;
}

const SIZE_PREFIXES = 'kmgt';
const NUMBER_WORDS = new Map(Object.entries({ true: 1, false: 0, auto: 0, '': Number.NaN }));

export const settingText = (value: SettingValue): string => String(typeof value === 'boolean' ? Number(value) : value);

/** A test for names, from words in which `*` stands for any text. */
export function namePatterns(words: string): RegExp {
  return new RegExp(`^(?:${words.trim().replace(/\s+/g, '|').replaceAll('*', '.*')})$`);
}

/** A search of the text, so that a process that sets a few settings never parses thousands. */
function findSetting(table: SettingTable<SettingValues>, name: string): SettingFacts | undefined {
  if (Object.hasOwn(table.honoured, name))
    return { name, standard: settingText(table.honoured[name]), support: 'honoured' };
  const found = /^\w+$/.test(name) && new RegExp(`\\s${name}([=>])(\\S*)`).exec(table.known);
  if (!found) return undefined;
  if (found[1] === '>') return { ...(findSetting(table, found[2]) as SettingFacts), name, aliasFor: found[2] };
  const standard = decodeURIComponent(found[2]);
  return { name, standard, support: table.isRefused(name, standard) ? 'refused' : 'accepted' };
}

/** ClickHouse's names, and then the few that are ours alone. */
const namesOf = ({ known, honoured }: SettingTable<SettingValues>): string[] => [
  ...new Set([...(known.match(/(?<=\s)\w+/g) ?? []), ...Object.keys(honoured)]),
];

export const hasSetting = (table: SettingTable<SettingValues>, name: string): boolean =>
  findSetting(table, name) !== undefined;

export const mainName = (table: SettingTable<SettingValues>, name: string): string =>
  findSetting(table, name)?.aliasFor ?? name;

export function describeSettings(table: SettingTable<SettingValues>): SettingFacts[] {
  return namesOf(table).flatMap((name) => findSetting(table, name) ?? []);
}

/** Sizes may have a suffix, as in `10M` or `1Gi`. NaN for text that is no number. */
export function settingNumber(value: SettingValue): number {
  const text = String(value).toLowerCase();
  const [, digits, prefix, binary] = /^(\d+)([kmgt])(i?)$/.exec(text) ?? [];
  if (digits) return Number(digits) * (binary ? 1024 : 1000) ** (SIZE_PREFIXES.indexOf(prefix) + 1);
  return NUMBER_WORDS.get(text) ?? Number(text);
}

function badValue(name: string, expected: string, value: SettingValue): MergeTreeError {
  return new MergeTreeError('BAD_ARGUMENTS', `The setting ${name} takes ${expected}, not '${value}'`);
}

function coerce(name: string, value: SettingValue, like: SettingValue): SettingValue {
  if (typeof like === 'string') return String(value);
  const number = settingNumber(value);
  if (typeof like === 'boolean' && (number === 0 || number === 1)) return number === 1;
  if (typeof like === 'number' && number >= Math.min(like, 0)) return number;
  throw badValue(name, typeof like === 'boolean' ? '0 or 1' : 'a number from 0 up', value);
}

function checkUnhonoured({ name, standard, support }: SettingFacts, value: SettingValue): SettingValue {
  // A setting that spells something out, as `bool_false_representation` does, means its case.
  const isSpelling = name.endsWith('_representation');
  const isStandard = isSpelling
    ? settingText(value) === standard
    : settingText(value).toLowerCase() === standard.toLowerCase() || settingNumber(value) === settingNumber(standard);
  if (support === 'refused' && !isStandard) throw notSupported(`The setting ${name} = ${settingText(value)}`);
  // ClickHouse would not open a table whose settings it cannot parse.
  if (/^[\d.]+$/.test(standard) && Number.isNaN(settingNumber(value))) throw badValue(name, 'a number', value);
  return value;
}

/** The values after some changes. `undefined` restores a default. */
export function changeSettings<Honoured extends SettingValues>(
  table: SettingTable<Honoured>,
  current: Honoured,
  changes: Readonly<Record<string, SettingValue | undefined>>,
): Honoured {
  if (Object.keys(changes).length === 0) return current;
  const changed: Record<string, SettingValue> = { ...current };
  for (const [given, value] of Object.entries(changes)) {
    const facts = findSetting(table, given);
    if (!facts)
      throw new MergeTreeError(
        'UNKNOWN_SETTING',
        `Unknown ${table.noun} ${given}${spellingHint(given, namesOf(table))}`,
      );
    const name = facts.aliasFor ?? given;
    const choices = table.choices?.[name];
    if (choices && value !== undefined && !choices.includes(String(value)))
      throw badValue(name, `one of ${choices.join(', ')}`, value);
    if (name === 'allow_ddl' && !current.allow_ddl && settingNumber(value ?? 1) !== 0)
      throw new MergeTreeError('QUERY_IS_PROHIBITED', 'The setting allow_ddl cannot be turned on again');
    if (facts.support === 'honoured') changed[name] = coerce(name, value ?? table.honoured[name], table.honoured[name]);
    else if (value === undefined) delete changed[name];
    else if (
      table.isCeiling?.(name) &&
      (settingNumber(value) || Infinity) >= Number(facts.standard) &&
      !Number.isNaN(settingNumber(value))
    )
      changed[name] = value;
    else changed[name] = checkUnhonoured(facts, value);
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
