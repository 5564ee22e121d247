// Takes keys and passwords out of SQL that is shown. It goes by the text, as a statement that is running may not parse.
import { MergeTreeError } from '@mt/bytes';
import { HIDDEN, hideNamedSecrets, passwordRanges, STRING } from '../config/secrets.js';
import type { SecretArguments, TableEngine } from '../interfaces/table-engine.js';
import type { TableFunction } from '../interfaces/table-function.js';
import { type Assignment, leadingTokens, outlineOf, type Range, type WrittenCall } from './outline.js';

/** ClickHouse's engines and functions for other databases have the password fifth. */
const OTHER_DATABASES = new Set(['mysql', 'postgresql', 'mongodb', 'remote', 'remotesecure']);
const PASSWORD_PLACE = 4;
/** These take a key third. */
const KEYED_FUNCTIONS = /^(hmac|(try|aes_)?(en|de)crypt(_mysql)?)$/i;
export const SECRET_NAME: RegExp = /password|secret|token|credential|(^|_)key$/i;
const STRINGS = new RegExp(STRING, 'gs');
/** What lies beyond is the rows of an INSERT. */
const MAX_SEARCHED_CHARACTERS = 2 ** 16;
const NAMED_ARGUMENT = /^[`"]?(\w+)[`"]?\s*=/;

/** Who says which arguments are secret. */
export interface SecretOwners {
  findEngine(name: string): Pick<TableEngine, 'secretArguments' | 'secretSettings'> | undefined;
  findTableFunction(name: string): Pick<TableFunction, 'secretArguments'> | undefined;
  /** Whether some engine has a secret setting of this name. */
  hasSecretSetting(name: string): boolean;
}

const hasString = (text: string): boolean => /'|\$\w*\$/.test(text);
const isSecretByName = (text: string): boolean => SECRET_NAME.test(NAMED_ARGUMENT.exec(text)?.[1] ?? '');

function placesWhere(isSecret: (text: string) => boolean): SecretArguments {
  return (texts) => [...texts.keys()].filter((place) => isSecret(texts[place]));
}

/** What nobody has vouched for may be a key. */
const everyString = placesWhere(hasString);
/** An engine that is not loaded cannot say that it has a number or a bare name for a secret. */
const everyArgument = placesWhere((text) => text !== '');
/** An unknown name after FROM may also be a view's, whose parameters go by their names. */
const unnamedStrings = placesWhere((text) => hasString(text) && (!NAMED_ARGUMENT.test(text) || isSecretByName(text)));

function ruleFor({ name, role }: Omit<WrittenCall, 'args'>, owners: SecretOwners): SecretArguments | undefined {
  const owner = role === 'engine' ? owners.findEngine(name) : owners.findTableFunction(name);
  if (owner) return owner.secretArguments ?? everyString;
  if (OTHER_DATABASES.has(name.toLowerCase())) return [PASSWORD_PLACE];
  if (KEYED_FUNCTIONS.test(name)) return [2];
  if (role === 'engine') return name === 'Distributed' ? undefined : everyArgument;
  return role === 'table' ? unnamedStrings : undefined;
}

/** A rule that fails has vouched for nothing, and must not keep the other tables from being listed. */
function secretPlaces(rule: SecretArguments, texts: readonly string[]): readonly number[] {
  try {
    return [...(typeof rule === 'function' ? rule(texts) : rule)];
  } catch {
    return [...texts.keys()];
  }
}

function secretArguments(call: WrittenCall, sql: string, owners: SecretOwners): Range[] {
  const { name, args } = call;
  const textOf = (range: Range): string => sql.slice(...range).trim();
  const valueIn = ([start, end]: Range): Range => [start + sql.slice(start, end).indexOf('=') + 1, end];
  if (name.toLowerCase() === 'headers') return args.map(valueIn);
  if (name === 'disk') return args.filter((range) => isSecretByName(textOf(range))).map(valueIn);
  const rule = ruleFor(call, owners);
  if (!rule) return [];
  const places = secretPlaces(rule, args.map(textOf));
  return args.filter((_, place) => places.includes(place));
}

/** A dictionary's QUERY is SQL inside a string. */
function holdsSecretCall(text: string, owners: SecretOwners): boolean {
  const namesOwner = [...text.matchAll(/\b(\w+)\s*\(/g)].some(([, name]) => {
    const rule = ruleFor({ name }, owners) ?? [];
    return name.toLowerCase() === 'headers' || typeof rule === 'function' || rule.length > 0;
  });
  if (namesOwner || !/SELECT/i.test(text)) return namesOwner;
  // A function that is not loaded is known only by its place.
  const query = text
    .slice(1, -1)
    .replace(/\\[nrt]/g, ' ')
    .replace(/\\'|''/g, "'");
  return outlineOf(query).calls.some(
    (call) => call.role === 'table' && secretArguments(call, query, owners).length > 0,
  );
}

/** An ALTER names no engine, so a setting there is secret if it is so to any. */
function isSecretSetting(
  { name, isString }: Assignment,
  engineName: string | undefined,
  owners: SecretOwners,
): boolean {
  const seemsSecret = isString && SECRET_NAME.test(name);
  if (engineName === undefined) return seemsSecret || owners.hasSecretSetting(name);
  const engine = owners.findEngine(engineName);
  return !engine || (engine.secretSettings?.includes(name) ?? seemsSecret);
}

function hiddenRanges(sql: string, owners: SecretOwners): Range[] {
  const { calls, strings, settings, engineName } = outlineOf(sql);
  return [
    ...calls.flatMap((call) => secretArguments(call, sql, owners)),
    ...passwordRanges(sql),
    ...strings.filter((range) => holdsSecretCall(sql.slice(...range), owners)),
    ...settings.filter((setting) => isSecretSetting(setting, engineName, owners)).map(({ value }) => value),
  ].sort(([left, leftEnd], [right, rightEnd]) => left - right || rightEnd - leftEnd);
}

/** A message may quote a piece of its statement, where nothing shows that a string is a secret any longer. */
export function hideSecretsInError(error: unknown, statement: string, owners: SecretOwners): void {
  if (!(error instanceof MergeTreeError)) return;
  const sql = leadingTokens(statement, MAX_SEARCHED_CHARACTERS);
  const secrets = new Set(hiddenRanges(sql, owners).flatMap((range) => sql.slice(...range).match(STRINGS) ?? []));
  secrets.delete("''");
  // A syntax error may cut a password short, or quote one that has no quotes.
  const excerpt = passwordRanges(sql).length > 0 ? /«.*»/.exec(error.message)?.[0] : undefined;
  if (excerpt) secrets.add(excerpt);
  if (secrets.size === 0) return;
  const hidden = (text: string): string =>
    [...secrets].reduceRight((shown, secret) => shown.replaceAll(secret, HIDDEN), text);
  for (let each: unknown = error; each instanceof MergeTreeError; each = each.cause) {
    each.stack &&= hidden(each.stack);
    each.message = hidden(each.message);
  }
}

/** A column without an alias is named by its text, which DESCRIBE and the header of each result would show. */
export function refuseSecretNames(columns: readonly { readonly name: string }[], owners: SecretOwners): void {
  const place = columns.findIndex(({ name }) => /\(SELECT |\(WITH /.test(name) && hideSecrets(name, owners) !== name);
  if (place < 0) return;
  throw new MergeTreeError('ILLEGAL_COLUMN', `Column ${place + 1} needs an alias, as its name would show a secret`);
}

export function hideSecrets(sql: string, owners: SecretOwners): string {
  let shown = '';
  let offset = 0;
  for (const [start, end] of hiddenRanges(sql, owners)) {
    if (start < offset) continue;
    shown += `${sql.slice(offset, start)}${/[(\s]/.test(sql[start - 1]) ? '' : ' '}${HIDDEN}`;
    offset = end;
  }
  return hideNamedSecrets(shown + sql.slice(offset));
}
