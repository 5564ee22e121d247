export const HIDDEN = "'[HIDDEN]'";

export const STRING = String.raw`'(?:[^'\\]|\\.|'')*'`;

const NAMED_SECRET = new RegExp(
  String.raw`\b(access_key_id|secret_access_key|session_token)(\s*=\s*)${STRING}|\b(password)(\s+)${STRING}`,
  'gis',
);

const COMMENT = /--.*|\/\*[\s\S]*?\*\//g;
/** A password that lacks its quotes, or its last one, is hidden too. */
const AFTER_BY = new RegExp(String.raw`\b(?:BY|SALT)\b\s*(${STRING}|\$(\w*)\$.*?\$\2\$|"[^"]*"|'.*|\S+)`, 'gis');

const URL_PASSWORD = /(\w:\/\/[^\s/:'@]*:)[^\s/']*@/g;

const URL_SIGNATURE = /([?&](?:[\w-]*(?:signature|credential|token|key|password|secret)|sig)=)[^&'\s]+/gi;

/** Where a statement says how a user logs in, the places of its passwords, hashes and salts. It need not parse. */
export function passwordRanges(sql: string): [start: number, end: number][] {
  if (!/^\s*(CREATE|ALTER)\s+(OR\s+REPLACE\s+)?USER\b/i.test(sql.replace(COMMENT, ' '))) return [];
  return [...sql.matchAll(AFTER_BY)].map(({ 0: all, 1: secret, index }) => [
    index + all.length - secret.length,
    index + all.length,
  ]);
}

/** Hides the secrets that their names give away: in the arguments of a disk, in a dictionary's source and in URLs. */
export function hideNamedSecrets(sql: string): string {
  return sql
    .replace(NAMED_SECRET, `$1$2$3$4${HIDDEN}`)
    .replace(URL_PASSWORD, '$1[HIDDEN]@')
    .replace(URL_SIGNATURE, '$1[HIDDEN]');
}
