// Takes keys and passwords out of SQL that is shown. It goes by the text, as a statement that is running may not parse.
import { HIDDEN, hideNamedSecrets, STRING } from '../config/secrets.js';
import type { SecretArguments, TableEngine } from '../interfaces/table-engine.js';
import type { TableFunction } from '../interfaces/table-function.js';

const TOKEN = new RegExp(
  String.raw`${STRING}|\$(\w*)\$.*?\$\1\$|\x60[^\x60]*\x60|"[^"]*"|--[^\n]*|/\*.*?\*/|\w+|\S`,
  'gs',
);
/** ClickHouse's engines and functions for other databases have the password fifth. */
const OTHER_DATABASES = new Set(['mysql', 'postgresql', 'mongodb', 'remote', 'remotesecure']);
const PASSWORD_PLACE = 4;
const SECRET_NAME = /password|secret|token|credential|(^|_)key$/i;
const SETTING = new RegExp(String.raw`\b(\w+)(\s*=\s*)${STRING}`, 'gs');
const STARTS_STRING = /^['$]/;

type Range = [start: number, end: number];

/** Who says which arguments are secret. */
export interface SecretOwners {
  findEngine(name: string): Pick<TableEngine, 'secretArguments' | 'secretSettings'> | undefined;
  findTableFunction(name: string): Pick<TableFunction, 'secretArguments'> | undefined;
}

interface OpenCall {
  readonly name: string;
  readonly isEngine: boolean;
  /** Where each argument starts, and after the last where the call ends, plus one. */
  readonly starts: number[];
}

/** What nobody has vouched for may be a key, as in the table of a plug-in that is not loaded. */
const everyString: SecretArguments = (texts) => [...texts.keys()].filter((place) => /'|^\$/.test(texts[place]));

function ruleFor({ name, isEngine }: Omit<OpenCall, 'starts'>, owners: SecretOwners): SecretArguments | undefined {
  const owner = isEngine ? owners.findEngine(name) : owners.findTableFunction(name);
  if (owner) return owner.secretArguments ?? everyString;
  if (OTHER_DATABASES.has(name.toLowerCase())) return [PASSWORD_PLACE];
  return isEngine && name !== 'Distributed' ? everyString : undefined;
}

function secretRanges(call: OpenCall, sql: string, owners: SecretOwners): Range[] {
  const { name, starts } = call;
  const ranges = (): Range[] => starts.slice(1).map((end, place) => [starts[place], end - 1]);
  if (name.toLowerCase() === 'headers')
    return ranges().map(([start, end]) => [start + sql.slice(start, end).indexOf('=') + 1, end]);
  const rule = ruleFor(call, owners);
  if (!rule) return [];
  const places = typeof rule === 'function' ? rule(ranges().map((range) => sql.slice(...range).trim())) : rule;
  return ranges().filter((_, place) => places.includes(place));
}

/** A dictionary's QUERY is SQL inside a string. */
function holdsSecretCall(text: string, owners: SecretOwners): boolean {
  return [...text.matchAll(/\b(\w+)\s*\(/g)].some(([, name]) => {
    const rule = ruleFor({ name, isEngine: false }, owners) ?? [];
    return name.toLowerCase() === 'headers' || typeof rule === 'function' || rule.length > 0;
  });
}

function hiddenRanges(sql: string, owners: SecretOwners): Range[] {
  const open: OpenCall[] = [];
  const hidden: Range[] = [];
  let previous = '';
  let followsEngine = false;
  for (const { 0: token, index } of sql.matchAll(TOKEN)) {
    if (/^(--|\/\*)/.test(token)) continue;
    if (token === '(' || token === '[')
      open.push({
        name: previous.replace(/^[`"]|[`"]$/g, ''),
        isEngine: followsEngine && token === '(',
        starts: [index + 1],
      });
    if (',)]'.includes(token)) open.at(-1)?.starts.push(index + 1);
    const closed = token === ')' || token === ']' ? open.pop() : undefined;
    if (closed) hidden.push(...secretRanges(closed, sql, owners));
    if (STARTS_STRING.test(token) && holdsSecretCall(token, owners))
      hidden.push([index - Number(sql[index - 1] === ' '), index + token.length]);
    if (token === '=') continue;
    followsEngine = previous.toUpperCase() === 'ENGINE' && open.length === 0;
    previous = token;
  }
  // A statement that is cut short may leave a call open.
  for (const call of open)
    hidden.push(...secretRanges({ ...call, starts: [...call.starts, sql.length + 1] }, sql, owners));
  return hidden.sort(([left], [right]) => left - right);
}

function hideArguments(sql: string, owners: SecretOwners): string {
  let shown = '';
  let offset = 0;
  for (const [start, end] of hiddenRanges(sql, owners)) {
    if (start < offset) continue;
    shown += `${sql.slice(offset, start)}${sql[start - 1] === '(' ? '' : ' '}${HIDDEN}`;
    offset = end;
  }
  return shown + sql.slice(offset);
}

function hideSettings(sql: string, owners: SecretOwners): string {
  const found = /\bENGINE\s*=?\s*[`"]?(\w+)[\s\S]*?\bSETTINGS\b/i.exec(sql);
  if (!found) return sql;
  const engine = owners.findEngine(found[1]);
  const isSecret = (name: string): boolean =>
    engine?.secretSettings?.includes(name) ?? (!engine || SECRET_NAME.test(name));
  const start = found.index + found[0].length;
  const settings = sql
    .slice(start)
    .replace(SETTING, (whole, name, equals) => (isSecret(name) ? name + equals + HIDDEN : whole));
  return sql.slice(0, start) + settings;
}

export function hideSecrets(sql: string, owners: SecretOwners): string {
  return hideNamedSecrets(hideSettings(hideArguments(sql, owners), owners));
}
