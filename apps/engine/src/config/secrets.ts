// Takes keys and passwords out of SQL that is shown. It goes by the text, as a statement that is running may not parse.
import { builtInFormats } from '@mt/formats';

const HIDDEN = "'[HIDDEN]'";
const STRING = String.raw`'(?:[^'\\]|\\.|'')*'`;
const NAMED_SECRET = new RegExp(
  String.raw`\b(access_key_id|secret_access_key|session_token)(\s*=\s*)${STRING}|\b(password)(\s+)${STRING}`,
  'gis',
);
const TOKEN = new RegExp(
  String.raw`${STRING}|\$(\w*)\$.*?\$\1\$|\x60[^\x60]*\x60|"[^"]*"|--[^\n]*|/\*.*?\*/|\w+|\S`,
  'gs',
);
const URL_PASSWORD = /(\w:\/\/[^\s/:'@]*:)[^\s/']*@/g;
const URL_SIGNATURE = /([?&](?:[\w-]*(?:signature|credential|token|key|password|secret)|sig)=)[^&'\s]+/gi;

const FORMAT_NAMES = new Set(
  builtInFormats.flatMap(({ name, aliases = [] }) => [name, ...aliases]).map((name) => name.toLowerCase()),
);

export const isFormatName = (text: string): boolean => FORMAT_NAMES.has(text.toLowerCase());

/** How many of the arguments after an S3 URL are keys. A format in the place of one shows that there are no more. */
export function keyCountOf(texts: readonly string[]): number {
  const isKey = (text: string | undefined): boolean =>
    text !== undefined && !/^(auto|nosign)$/i.test(text) && !isFormatName(text);
  return isKey(texts[0]) && texts.length > 1 ? 2 + Number(isKey(texts[2])) : 0;
}

interface OpenCall {
  readonly name: string;
  /** Where each argument starts, and after the last where the call ends, plus one. */
  readonly starts: number[];
}

function secretRanges({ name, starts }: OpenCall, sql: string): [start: number, end: number][] {
  const ranges = starts.slice(1).map((end, place): [number, number] => [starts[place], end - 1]);
  if (name === 'headers') return ranges.map(([start, end]) => [start + sql.slice(start, end).indexOf('=') + 1, end]);
  // ClickHouse's engines for other databases have the password fifth.
  if (/^(mysql|postgresql|mongodb|remote|remotesecure)$/.test(name)) return ranges.slice(4, 5);
  if (name !== 's3') return [];
  const texts = ranges.slice(1).map(([start, end]) => sql.slice(start, end).trim().replace(/^'|'$/g, ''));
  return ranges.slice(1, 1 + keyCountOf(texts));
}

function hideArguments(sql: string): string {
  const open: OpenCall[] = [];
  const hidden: [number, number][] = [];
  let previous = '';
  for (const { 0: token, index } of sql.matchAll(TOKEN)) {
    if (token === '(' || token === '[') open.push({ name: previous.toLowerCase(), starts: [index + 1] });
    if (',)]'.includes(token)) open.at(-1)?.starts.push(index + 1);
    const closed = token === ')' || token === ']' ? open.pop() : undefined;
    if (closed) hidden.push(...secretRanges(closed, sql));
    // A dictionary's QUERY is SQL inside a string.
    if (token.startsWith("'") && /\b(s3|headers)\s*\(/i.test(token))
      hidden.push([index - Number(sql[index - 1] === ' '), index + token.length]);
    previous = token;
  }
  let shown = '';
  let offset = 0;
  for (const [start, end] of hidden.sort(([left], [right]) => left - right)) {
    if (start < offset) continue;
    shown += `${sql.slice(offset, start)} ${HIDDEN}`;
    offset = end;
  }
  return shown + sql.slice(offset);
}

export function hideSecrets(sql: string): string {
  const shown = /\b(s3|headers|mysql|postgresql|mongodb|remote\w*)\s*\(/i.test(sql) ? hideArguments(sql) : sql;
  return shown
    .replace(NAMED_SECRET, `$1$2$3$4${HIDDEN}`)
    .replace(URL_PASSWORD, '$1[HIDDEN]@')
    .replace(URL_SIGNATURE, '$1[HIDDEN]');
}
