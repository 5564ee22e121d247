export const HIDDEN = "'[HIDDEN]'";

export const STRING = String.raw`'(?:[^'\\]|\\.|'')*'`;

const NAMED_SECRET = new RegExp(
  String.raw`\b(access_key_id|secret_access_key|session_token)(\s*=\s*)${STRING}|\b(password)(\s+)${STRING}`,
  'gis',
);

const URL_PASSWORD = /(\w:\/\/[^\s/:'@]*:)[^\s/']*@/g;

const URL_SIGNATURE = /([?&](?:[\w-]*(?:signature|credential|token|key|password|secret)|sig)=)[^&'\s]+/gi;

/** Hides the secrets that their names give away: in the arguments of a disk, in a dictionary's source and in URLs. */
export function hideNamedSecrets(sql: string): string {
  return sql
    .replace(NAMED_SECRET, `$1$2$3$4${HIDDEN}`)
    .replace(URL_PASSWORD, '$1[HIDDEN]@')
    .replace(URL_SIGNATURE, '$1[HIDDEN]');
}
